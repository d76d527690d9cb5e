/** Entries of three numbers each, spread evenly from `min` to `max` of the input. */
export interface TableGrid {
  readonly size: number;
  readonly min: readonly number[];
  readonly max: readonly number[];
  readonly values: Float32Array;
}

/** What a `.cube` file holds: a curve for each channel, a cube of colours, or the one and then the other. */
export interface ColorTable {
  readonly title: string;
  readonly curve?: TableGrid;
  /** Red changes fastest, and blue slowest. */
  readonly cube?: TableGrid;
}

export function isColorTable(table: ColorTable): boolean {
  const fits = (grid: TableGrid | undefined, axes: number) =>
    !grid ||
    (grid.size >= 2 &&
      grid.values?.length === 3 * grid.size ** axes &&
      grid.min?.length === 3 &&
      grid.max?.length === 3);
  return Boolean(table?.curve || table?.cube) && fits(table.curve, 1) && fits(table.cube, 3);
}
