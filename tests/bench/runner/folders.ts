import { join } from 'node:path';

export const benchFolder = join(import.meta.dirname, '..');
export const repository = join(benchFolder, '../..');
/** Public sample files, which are not in the repository. */
export const corpusFolder = join(repository, '../shared/corpus');
/** Inside the repository, so that what is put there finds its `node_modules`. */
export const buildFolder = join(repository, 'dist/bench');
