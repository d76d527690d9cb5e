export type { FileSource } from '../../core/files/read-file.ts';
export type { SavedColumn, SavedComponent, SaveFile } from './format.ts';
export { inspectSave, type LoadedWorld, type LoadWorldOptions, loadWorld, type SaveSummary } from './load-world.ts';
export { type SaveWorldOptions, saveWorld } from './save-world.ts';
export type { SaveSchema } from './schema.ts';
