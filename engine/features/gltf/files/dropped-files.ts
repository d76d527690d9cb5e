// Files that a player has dropped or chosen, by their paths.
import type { Checks } from '../../../core/gpu/checks.ts';
import { show } from '../../../core/gpu/errors.ts';

export type Folder = Map<string, File>;

const MAX_FILES = 20_000;

/** The browser empties a DataTransfer when its event ends, so its items are taken before the first `await`. */
export async function listDropped(check: Checks, { items }: DataTransfer): Promise<Folder> {
  const queue = Array.from(items, (item) => item.webkitGetAsEntry() ?? item.getAsFile());
  const folder: Folder = new Map();
  for (const entry of queue) {
    if (queue.length > MAX_FILES) {
      check.fail('limit-exceeded', `over ${MAX_FILES} files were dropped. Drop only the model's own folder.`);
    }
    if (entry instanceof File) {
      folder.set(entry.name, entry);
    } else if (entry?.isFile) {
      const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
      folder.set(entry.fullPath.slice(1), file);
    } else if (entry) {
      const reader = (entry as FileSystemDirectoryEntry).createReader();
      const next = () => new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
      for (let batch = await next(); batch.length > 0; batch = await next()) queue.push(...batch);
    }
  }
  return folder;
}

export const listChosen = (files: File[]): Folder =>
  new Map(files.map((file) => [file.webkitRelativePath || file.name, file]));

/** The path of the one model among the files. */
export function findModel(check: Checks, folder: Folder, main: string | undefined): string {
  const paths = [...folder.keys()].sort();
  // macOS packs a `._name` beside each file.
  const models = paths.filter((path) => /\.(gltf|glb)$/i.test(path) && !baseName(path).startsWith('._'));
  if (main !== undefined) {
    const found = paths.find((path) => path === main) ?? paths.find((path) => baseName(path) === main);
    return found ?? check.reject('main', main, `one of the files: ${show(models)}`);
  }
  if (models.length === 1 || paths.length === 1) return models[0] ?? paths[0];
  if (models.length === 0) check.fail('invalid-file', `there is no .gltf or .glb among ${show(paths)}. Include one.`);
  check.fail('invalid-option', `there are several models: ${show(models)}. Give one, or name it in the main option.`);
}

/** The file that a model at `from` means by `uri`. */
export function findFile(folder: Folder, from: string, uri: string): File | undefined {
  const spellings = [decode(uri), uri].map((spelling) => resolve(from, spelling));
  // A file dialog forgets folders, and the system that the model was made on may have ignored case.
  const views = [(path: string) => path, fold, (path: string) => baseName(fold(path))];
  for (const view of views) {
    for (const spelling of spellings) {
      const matches = [...folder].filter(([path]) => view(path) === view(spelling));
      if (matches.length === 1) return matches[0][1];
    }
  }
  return undefined;
}

const baseName = (path: string) => path.slice(path.lastIndexOf('/') + 1);
const fold = (path: string) => path.normalize().toLowerCase();

/** Leaves alone a percent sign that begins no escape. */
export function decode(uri: string): string {
  return uri.replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

function resolve(from: string, relative: string): string {
  const steps = from.split('/').slice(0, -1);
  for (const step of relative.split(/[\\/]/)) {
    if (step === '..') steps.pop();
    else if (step !== '.' && step !== '') steps.push(step);
  }
  return steps.join('/');
}
