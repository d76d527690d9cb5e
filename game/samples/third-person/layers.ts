export const LEVEL = 1;
export const PROPS = 2;
export const WATER = 4;
/** What stops no shot and takes no mark: the player, plants and effects. */
export const TRIMMINGS = 8;
export const ALL = LEVEL | PROPS | WATER | TRIMMINGS;
