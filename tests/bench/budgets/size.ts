// What a game loads before it starts, if it bundles the built package: its entry chunk and all that imports statically.
import { relative, resolve } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import { build, type Rolldown } from 'vite';
import { buildLibrary } from '../../../scripts/build-library.ts';
import { rounded, type Verdict, verdict } from '../runner/results.ts';

type Aliases = Awaited<ReturnType<typeof buildLibrary>>;

interface Chunk {
  name: string;
  code: string;
  isEntry: boolean;
  imports: string[];
}

async function byVite(input: string, alias: Aliases): Promise<Chunk[]> {
  const { output } = (await build({
    configFile: false,
    logLevel: 'error',
    resolve: { alias },
    build: { write: false, rolldownOptions: { input } },
  })) as Rolldown.RolldownOutput;
  return output
    .filter((file) => file.type === 'chunk')
    .map(({ fileName, code, isEntry, imports }) => ({ name: fileName, code, isEntry, imports }));
}

async function byEsbuild(input: string, aliases: Aliases): Promise<Chunk[]> {
  const { metafile, outputFiles } = await esbuild.build({
    entryPoints: [input],
    bundle: true,
    minify: true,
    splitting: true,
    format: 'esm',
    outdir: 'unwritten',
    write: false,
    metafile: true,
    alias: Object.fromEntries(aliases.map(({ specifier, replacement }) => [specifier, replacement])),
  });
  return Object.entries(metafile.outputs).map(([name, { entryPoint, imports }]) => ({
    name,
    code: outputFiles.find(({ path }) => relative(path, name) === '')?.text ?? '',
    isEntry: entryPoint !== undefined && resolve(entryPoint) === input,
    imports: imports.filter(({ kind }) => kind === 'import-statement').map(({ path }) => path),
  }));
}

function eagerBytes(chunks: Chunk[]): number {
  const eager = new Set(chunks.filter(({ isEntry }) => isEntry));
  for (const { imports } of eager) for (const chunk of chunks) if (imports.includes(chunk.name)) eager.add(chunk);
  return [...eager].reduce((sum, { code }) => sum + gzipSync(code, { level: 9 }).length, 0);
}

const TARGETS = [
  { title: 'The first example, by Vite', program: 'first-example.ts', bundle: byVite, kB: 70 },
  { title: 'The first example, by esbuild', program: 'first-example.ts', bundle: byEsbuild, kB: 75 },
  { title: 'With loadGltf and spawnModel, by Vite', program: 'with-model.ts', bundle: byVite, kB: 125 },
];

export async function judgeSize(): Promise<Verdict[]> {
  const aliases = await buildLibrary('weighed');
  const verdicts: Verdict[] = [];
  for (const { title, program, bundle, kB } of TARGETS) {
    const size = eagerBytes(await bundle(resolve(import.meta.dirname, program), aliases)) / 1000;
    verdicts.push(verdict(`${title}: at most ${kB} kB gzipped before start`, size <= kB, `${rounded(size)} kB`));
  }
  return verdicts;
}
