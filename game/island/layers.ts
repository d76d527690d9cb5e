/** A camera or lens draws the entities whose `layers` share a bit with its own. */
export const WORLD = 1;
/** Seen through the lens only. */
export const HIDDEN = 2;
export const MAP = 4;
/** Seen by one player only. */
export const ownLayer = (player: number) => 8 << player;
