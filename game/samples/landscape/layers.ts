/** A camera draws the entities whose `layers` share a bit with its own. */
export const AUTUMN = 1;
export const WINTER = 2;
export const MAP = 4;
/** What the lake reflects. */
export const MIRRORED = 8;
export const SEASONS = AUTUMN | WINTER;
