import type { Evidence } from '../evidence/evidence.ts';
import type { Advice, Bound } from '../report.ts';
import type { Finding } from './bound.ts';
import type { Hitch } from './hitches.ts';
import type { Recording } from './recording.ts';

/** All that a rule may go by. An early report has no evidence. */
export interface Facts extends Omit<Recording, 'evidence'> {
  evidence: Partial<Evidence>;
  targetMs: number;
  finding: Finding;
  hitches: readonly Hitch[];
}

export interface Proposal extends Advice {
  /** Advice that relieves what bounds the frame comes first. */
  relieves: readonly Bound[];
  /** A guess at the time that it saves in a frame. It ranks, and is too rough to show. */
  gainMs: number;
}

/** Wherever it can, a rule goes by counts, so that it gives the same advice on a fast machine and a slow one. */
export type Rule = (facts: Facts) => Proposal | Proposal[] | undefined;

/** It takes this many frames to say that something happens always, or never. */
export const LEAST_FRAMES = 10;

/** The headings of the manual that advice links to. */
export const MANUAL = {
  static: 'entities.md#entities',
  scopes: 'profiling.md#scopes',
  sorting: 'entities.md#what-shares-a-draw',
  atlases: 'textures.md#atlases',
  compiling: 'shaders.md#compiling',
  texture: 'textures.md#making-and-changing',
  buffer: 'shaders.md#what-a-shader-can-bind',
  meshes: 'entities.md#meshes',
  detail: 'culling.md#detail-levels',
  shadows: 'lighting.md#shadows',
  blending: 'performance.md#keeping-a-game-fast',
  resolution: 'post.md#dynamic-resolution',
} as const;
