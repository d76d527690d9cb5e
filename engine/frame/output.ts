import type { Attachment, Target } from '../core/resources/target.ts';
/** What a frame has made of one target's picture. Each texture is there only if a pass reads it. */
export type FrameTextures = Partial<Record<'color' | 'depth' | 'normal' | 'motion', Attachment>>;

/** The canvas or a render target, with the views of its cameras. */
export interface Output {
  readonly target: Target;
  /** What the cameras draw into: `target`, unless the picture is worked on first. */
  readonly scene: Target;
  readonly textures: FrameTextures;
  encode(encoder: GPUCommandEncoder): void;
}
