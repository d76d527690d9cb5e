// Where things stand, for scenes that every contender lays out alike.

export type Triple = [number, number, number];

/** The place of the `index`th of `count` things, on a square grid about the origin. */
export function onGrid(index: number, count: number, spacing: number, height = 0): Triple {
  const side = Math.ceil(Math.sqrt(count));
  const along = (step: number) => (step - (side - 1) / 2) * spacing;
  return [along(index % side), height, along(Math.floor(index / side))];
}

/** A rotation about the vertical. */
export const turned = (angle: number): [number, number, number, number] => [
  0,
  Math.sin(angle / 2),
  0,
  Math.cos(angle / 2),
];
