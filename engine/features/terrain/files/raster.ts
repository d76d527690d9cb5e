import type { Checks } from '../../../core/gpu/checks.ts';

/** A grey pixel has three equal channels. `isClear` is for one that is wholly transparent. */
export type Visit = (index: number, red: number, green: number, blue: number, isClear: boolean) => void;

/** A file that knows its size and the type of its samples. Nothing large is allocated until it is read. */
export interface Raster {
  width: number;
  height: number;
  hasColor: boolean;
  /** The value of white, in a file of unsigned integers. */
  white?: number;
  /** For a file whose samples are heights and not shades, and are scaled by this. */
  measure?(sample: number): number;
  /** The sample that the file says is a void. */
  noData?: number;
  read(visit: Visit): void | Promise<void>;
}

export type OpenRaster = (check: Checks, bytes: Uint8Array) => Raster | Promise<Raster>;

export const asStored = (sample: number) => sample;
