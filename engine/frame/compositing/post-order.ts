/** The `order` of the passes in the `'post'` slot. Each step sees the picture that the ones before it leave. */
export const POST_ORDER = {
  /** Reads the scene as it was drawn, with its jitter. */
  antialiasing: 1,
  /** Depends on the scene's depth, and on nothing that a game's effect does to the picture. */
  optics: 2,
  exposure: 3,
  effects: 4,
  bloom: 5,
  grading: 6,
} as const;
