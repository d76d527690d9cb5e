// `npm run bench`: runs Drawbridge and its peers side by side, and judges the targets. See README.md.
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { judgeMemory, MEMORY_MODULE } from './budgets/budgets.ts';
import { judgeSize } from './budgets/size.ts';
import { type Options, parseOptions, USAGE, UsageError } from './runner/options.ts';
import { installPeers, ownVersions } from './runner/packages.ts';
import { formatReport } from './runner/report.ts';
import { RESULTS_FORMAT, type Results, type SceneResult } from './runner/results.ts';
import { type Run, runScene } from './runner/scene.ts';
import { benchFolder, openSite } from './runner/site.ts';
import { judgeScene } from './runner/targets.ts';

async function measureAll(run: Run): Promise<Pick<Results, 'scenes' | 'budgets'>> {
  const { runs, budgets, features } = run.options;
  const scenes: SceneResult[] = [];
  for (const { scene, contenders } of runs) scenes.push(await runScene(run, scene, contenders));
  for (const [i, { scene }] of runs.entries()) scenes[i].verdicts = judgeScene(scene, scenes[i], scenes);
  const memory = budgets.includes('memory') ? await judgeMemory(run.site, features) : [];
  const size = budgets.includes('size') ? await judgeSize() : [];
  return { scenes, budgets: [...memory, ...size] };
}

async function benchmark(options: Options, command: string): Promise<void> {
  const { runs, budgets, features, baseline } = options;
  const date = new Date().toISOString().replace(/\.\d+/, '');
  const folder = options.out ?? join(benchFolder, 'results', date.replaceAll(':', '-'));
  mkdirSync(folder, { recursive: true });

  const contenders = runs.flatMap((run) => run.contenders);
  const peerVersions = contenders.some(({ kind }) => kind !== 'drawbridge' && kind !== 'limit') ? installPeers() : {};
  const modules = contenders.map(({ start }) => start.module);
  const site = await openSite(budgets.includes('memory') ? [...modules, MEMORY_MODULE] : modules);
  const adapters = new Set<string>();
  const measured = await measureAll({ site, options, folder, adapters }).finally(site.close);

  const results: Results = {
    format: RESULTS_FORMAT,
    date,
    command,
    machine: `${availableParallelism()} cores of ${cpus()[0]?.model}, ${process.platform}`,
    adapters: [...adapters],
    versions: { Chromium: site.browserVersion, ...ownVersions(), ...peerVersions },
    features,
    baseline: baseline && {
      date: baseline.date,
      machine: baseline.machine,
      adapters: baseline.adapters,
      versions: baseline.versions,
    },
    ...measured,
  };
  const report = formatReport(results);
  writeFileSync(join(folder, 'results.json'), JSON.stringify(results, null, 1));
  writeFileSync(join(folder, 'results.md'), report);
  console.log(`\n${report}\nResults and pictures are in ${folder}`);

  // An unmet target is a result; a failure or a wrong picture is a broken run.
  const rows = results.scenes.flatMap((scene) => scene.rows);
  if (rows.some(({ error, picture }) => error || picture?.matches === false)) process.exitCode = 1;
}

const args = process.argv.slice(2);
try {
  if (args.includes('--help')) console.log(USAGE);
  else await benchmark(parseOptions(args), ['npm run bench', ...(args.length > 0 ? ['--', ...args] : [])].join(' '));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}
