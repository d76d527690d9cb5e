import type { Vector3 } from '../../core/geometry/bounds.ts';
import type { TextureHandle } from '../../core/resources/handles.ts';
import type { Color } from '../../core/resources/material-options.ts';
import type { NodeOptions } from '../../core/scene/spawn-node.ts';

/** One number, or the least and the greatest, between which each particle draws its own. */
export type Spread = number | ArrayLike<number>;

/** Where particles are born. A disc lies across `direction`; with `spread` it makes a cone. */
export type EmitterShape =
  | { type: 'point' }
  | { type: 'sphere' | 'disc'; radius: number /** Only on its surface or rim. Default false. */; hollow?: boolean }
  | { type: 'box'; size: Vector3 };

/** Particles that are born at once. */
export interface Burst {
  count: number;
  /** In the emitter's own seconds. Default 0. */
  time?: number;
  /** Repeats it after so many seconds. */
  interval?: number;
  /** How often in all, with `interval`. Default: without end. */
  cycles?: number;
}

/** Cuts `colorMap` into a grid of frames, which are shown row by row from the top left. */
export interface Flipbook {
  columns: number;
  /** Default 1. */
  rows?: number;
  /** Default: all of the grid. */
  frames?: number;
  /** Loops at so many frames a second; 0 holds one. Default: once through in a particle's life. */
  fps?: number;
  /** Each particle starts at a frame of its own. Default false. */
  randomStart?: boolean;
}

/** What particles bounce off: any of the first three. */
export interface CollisionOptions {
  /** The world's y of an endless floor. */
  floor?: number;
  /** An entity from `spawnTerrain`. */
  terrain?: number;
  /** The opaque surfaces that the canvas showed in the last frame. */
  depth?: boolean;
  /** The share of its speed into the surface that a particle gets back. Default 0.5. */
  bounce?: number;
  /** The share of its speed along the surface that it loses at each touch. Default 0.1. */
  friction?: number;
  /** It ends at the first touch. Default false. */
  dies?: boolean;
}

/** What emitters and trails share. */
export interface EffectOptions extends NodeOptions {
  /** Default true. */
  emitting?: boolean;
  /** It emits for so many seconds. Default: without end. */
  duration?: number;
  /** Removes the entity, and all below it, once it has stopped emitting and its last particle has ended. */
  removeWhenDone?: boolean;
  /** An acceleration in the world, such as `[0, -9.8, 0]`. Default none. */
  gravity?: Vector3;
  /** Speed falls by a factor of e in 1 / `drag` seconds. Default 0. */
  drag?: number;
  /** Swirls: their typical acceleration, their width (default 1), and how fast they change (default 1). */
  noise?: { strength: number; size?: number; speed?: number };
  /** Its `Tint`, which multiplies the other colours. Parts above 1 glow. Default white. */
  color?: Color;
  /** Up to 8 colours with alpha, evenly spaced from birth to death. */
  colorOverLife?: readonly Color[];
  /** Default: a soft disc, or for a trail a soft band. A trail's runs from its head at the left. */
  colorMap?: TextureHandle;
  /** `'alpha'` covers what is behind, and is sorted. `'additive'` adds light, and needs no sorting. Default `'alpha'`. */
  blend?: 'alpha' | 'additive';
  /** Takes light and shadow. Default false. */
  lit?: boolean;
  /** Fades out within this distance of the surface behind it. Default 0. */
  softness?: number;
  /** A bit mask. Default 1. */
  layers?: number;
}

/** Options of `spawnEmitter`. Lengths and speeds scale with the entity; gravity and noise do not. */
export interface EmitterOptions extends EffectOptions {
  /** Particles a second. Default 10, or 0 with `bursts`. */
  rate?: number;
  bursts?: readonly Burst[];
  /** How many particles it keeps; past that it drops the oldest. Default: what `rate` and `bursts` need, at least 256. */
  capacity?: number;
  /** In seconds. Default 1. */
  lifetime?: Spread;
  /** Default: a point. */
  shape?: EmitterShape;
  /** The way that particles start, in the entity's space. Default +Y. */
  direction?: Vector3;
  /** How far from `direction` they may start, as an angle. π is all ways. Default π/8. */
  spread?: number;
  /** Along that way. Default 1. */
  speed?: Spread;
  /** Away from the shape's centre, besides. Default 0. */
  radialSpeed?: number;
  /** The share of the emitter's own velocity that they start with. Default 0. */
  inheritVelocity?: number;
  /** With `'local'`, particles move and turn with the entity, and are not left behind. Default `'world'`. */
  space?: 'world' | 'local';
  collide?: CollisionOptions;
  /** A particle's width and height. Default 0.1. */
  size?: Spread;
  /** Up to 8 factors, evenly spaced from birth to death. */
  sizeOverLife?: ArrayLike<number>;
  /** Counter-clockwise. Default 0. */
  angle?: Spread;
  /** In radians a second. Default 0. */
  spin?: Spread;
  /** `'upright'` turns only about the world's Y, and `'flat'` lies level. Default `'camera'`. */
  facing?: 'camera' | 'upright' | 'flat';
  /** Draws a particle out over the way that it goes in so many seconds, as for sparks and rain. Default 0. */
  stretch?: number;
  flipbook?: Flipbook;
  /** Equal seeds give equal particles. Default: the number of emitters before it. */
  seed?: number;
  /** It starts as if it had run for so many seconds. Default 0. */
  time?: number;
}

/** Options of `spawnTrail`: a ribbon through the places where the entity has been. */
export interface TrailOptions extends EffectOptions {
  /** In seconds. Default 1. */
  lifetime?: number;
  /** Default 0.1. */
  width?: number;
  /** Up to 8 factors, evenly spaced from head to tail. */
  widthOverLife?: ArrayLike<number>;
  /** Points a second. Default 60. */
  rate?: number;
}
