// biome-ignore format: grouped by what is at fault
/** The kinds of reason why an entity does not show. */
export type ReasonCode =
  | 'no-entity' | 'missing-component' | 'unknown-handle' | 'hidden' | 'bad-parent' | 'not-finite' | 'stale-static'
  | 'no-frame' | 'no-camera' | 'layers' | 'lens-only'
  | 'behind-camera' | 'near-plane' | 'far-plane' | 'out-of-view' | 'scissor' | 'bounds'
  | 'zero-scale' | 'empty' | 'too-small' | 'detail' | 'condition'
  | 'compiling' | 'shader-error' | 'pipeline'
  | 'back-faces' | 'discarded' | 'clipped' | 'alpha' | 'covered' | 'no-light';

/** One reason why an entity does not show, or not as the game means it to. */
export interface Reason {
  code: ReasonCode;
  /** The entity to look at: the one asked about, or an ancestor, a part, a camera, or what covers it. */
  entity: number;
  cause: string;
  cure: string;
}

/** What `explainEntity` found. */
export interface Explanation {
  /** Whether it, or for an entity without a mesh something below it, has a pixel of the picture. */
  isDrawn: boolean;
  /** At least one unless it is drawn. One that is drawn can have `'stale-static'` and `'no-light'`. */
  reasons: Reason[];
}

/** @internal */
export const reason = (code: ReasonCode, entity: number, cause: string, cure: string): Reason => ({
  code,
  entity,
  cause,
  cure,
});
