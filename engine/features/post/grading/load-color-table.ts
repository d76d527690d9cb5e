import { encodingOf } from '../../../core/files/json.ts';
import { readFile } from '../../../core/files/read-file.ts';
import { Checks } from '../../../core/gpu/checks.ts';
import type { ColorTable } from './color-table.ts';
import { parseCube } from './cube-file.ts';
/** An address, a dropped file, or the bytes of a file. */
export type ColorTableSource = string | URL | Blob | ArrayBuffer | ArrayBufferView;

/** Room for the largest cube, in UTF-16. */
const MAX_FILE_BYTES = 2 ** 28;

/** Reads a `.cube` file, as Resolve and Photoshop save it, for `setColorGrading`. It belongs to no renderer. */
export async function loadColorTable(
  source: ColorTableSource,
  options: { signal?: AbortSignal } = {},
): Promise<ColorTable> {
  const check = new Checks('loadColorTable');
  const { name, bytes } = await readFile(check, source, check.options(options, ['signal']).signal, MAX_FILE_BYTES);
  return parseCube(`loadColorTable: ${name}`, new TextDecoder(encodingOf(bytes)).decode(bytes));
}
