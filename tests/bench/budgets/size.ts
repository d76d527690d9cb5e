// What a game downloads, gzipped, if it bundles the built package: before it starts, and on first use.
import { writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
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

/** With all that they import statically. */
function withImports(chunks: Chunk[], roots: Chunk[]): Chunk[] {
  const found = new Set(roots);
  for (const { imports } of found) for (const chunk of chunks) if (imports.includes(chunk.name)) found.add(chunk);
  return [...found];
}

const eager = (chunks: Chunk[]) =>
  withImports(
    chunks,
    chunks.filter(({ isEntry }) => isEntry),
  );
const kilobytes = (chunks: Chunk[]) =>
  chunks.reduce((sum, { code }) => sum + gzipSync(code, { level: 9 }).length, 0) / 1000;
const figure = (target: string, kB: number): Verdict => ({
  target,
  status: 'no target',
  detail: `${kB.toFixed(1)} kB`,
});

const TARGETS = [
  { title: 'The first example, by Vite', program: 'first-example.ts', bundle: byVite, kB: 70 },
  { title: 'The first example, by esbuild', program: 'first-example.ts', bundle: byEsbuild, kB: 75 },
  { title: 'With loadGltf and spawnModel, by Vite', program: 'with-model.ts', bundle: byVite, kB: 125 },
];

/** What is fetched on first use, and the names that Vite gives its chunks. */
const FETCHED = {
  'The glTF reader': ['read-model'],
  'Its extensions': ['extensions'],
  'The animator': ['nodes'],
  Lighting: ['lighting'],
  Draco: ['draco.job', 'draco_decoder_gltf'],
  'Basis Universal': ['basis.job', 'basis_transcoder'],
  meshopt: ['meshopt.job'],
  Tangents: ['tangents.job'],
  'Detail levels': ['detail', 'simplify.job'],
  Meshlets: ['meshlets.job'],
  'The compositor': ['compositor'],
  'The OpenEXR reader': ['exr'],
  'The TIFF reader': ['tiff', 'pako.esm'],
};

/** What all of each import adds to the first example, and what may be fetched later. */
async function weighImports(aliases: Aliases): Promise<Verdict[]> {
  const sizes = new Map<string, number>();
  const weigh = async (program: string) => {
    const chunks = await byVite(program, aliases);
    const first = eager(chunks);
    // Of several with one name, the largest is meant.
    for (const chunk of chunks.toSorted((a, b) => b.code.length - a.code.length)) {
      const name = chunk.name.replace(/^assets\/|(-[\w-]{8})+\.js$/g, '');
      if (!first.includes(chunk) && !sizes.has(name)) sizes.set(name, kilobytes([chunk]));
    }
    return kilobytes(first);
  };
  const example = resolve(import.meta.dirname, 'first-example.ts');
  const base = await weigh(example);
  await weigh(resolve(import.meta.dirname, 'with-model.ts'));
  const program = resolve(dirname(aliases[0].replacement), 'program.js');
  const verdicts: Verdict[] = [];
  for (const { specifier } of aliases) {
    writeFileSync(program, `import ${JSON.stringify(example)}; import * as all from '${specifier}'; console.log(all);`);
    verdicts.push(figure(`All of ${specifier}, beyond the first example`, (await weigh(program)) - base));
  }
  for (const [title, names] of Object.entries(FETCHED)) {
    const kB = names.reduce((sum, name) => sum + (sizes.get(name) ?? Number.NaN), 0);
    verdicts.push(figure(`Fetched on first use: ${title}`, kB));
  }
  return verdicts;
}

export async function judgeSize(): Promise<Verdict[]> {
  const aliases = await buildLibrary('weighed');
  const verdicts: Verdict[] = [];
  for (const { title, program, bundle, kB } of TARGETS) {
    const size = kilobytes(eager(await bundle(resolve(import.meta.dirname, program), aliases)));
    verdicts.push(verdict(`${title}: at most ${kB} kB gzipped before start`, size <= kB, `${rounded(size)} kB`));
  }
  return [...verdicts, ...(await weighImports(aliases))];
}
