// Links to the manual that is installed with this command.
import { join, relative, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/** The command lies three folders deep, built or not. */
const FOLDER = join(import.meta.dirname, '../../../docs');

/** For a terminal, where it can be clicked. */
export const MANUAL_URL = `${pathToFileURL(FOLDER).href}/`;

/** For a page in `folder`. Relative, because reports get shared and a path may name its user. */
export function manualFrom(folder: string): string {
  const path = relative(resolve(folder), FOLDER);
  // On Windows, another drive has no relative path.
  return path === resolve(path) ? MANUAL_URL : `${(path || '.').split(/[\\/]/).map(encodeURIComponent).join('/')}/`;
}
