// The samples, found by their file names and loaded one by one.
import type { Sample } from './sample.ts';

const modules = import.meta.glob<Sample>('../samples/*.ts', { import: 'default' });

export const sampleNames = Object.keys(modules).map((path) => path.slice('../samples/'.length, -'.ts'.length));

export async function loadSample(name: string): Promise<Sample> {
  if (!sampleNames.includes(name))
    throw new Error(`There is no sample "${name}". Choose from ${sampleNames.join(', ')}.`);
  return modules[`../samples/${name}.ts`]();
}
