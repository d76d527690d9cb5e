// `npm run bench`: runs Drawbridge and its peers side by side, and judges the targets. See README.md.
import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';
import { judgeMemory, MEMORY_MODULES } from './budgets/budgets.ts';
import { judgeSize } from './budgets/size.ts';
import { openChromium } from './runner/chromium.ts';
import { type Driver, firstLine } from './runner/driver.ts';
import type { Run } from './runner/entry.ts';
import { benchFolder } from './runner/folders.ts';
import { openLavapipe } from './runner/lavapipe.ts';
import { isPeer, type Options, parseOptions, USAGE, UsageError } from './runner/options.ts';
import { installPackages, ownVersions } from './runner/packages.ts';
import { formatReport } from './runner/report.ts';
import { RESULTS_FORMAT, type Results, type SceneResult } from './runner/results.ts';
import { runScene } from './runner/scene.ts';
import { openSite, type Site } from './runner/site.ts';

function openSiteFor({ runs, budgets, commit, profile }: Options): Promise<Site> {
  const contenders = runs.flatMap((run) => run.contenders);
  const modulesOf = (isEarlier: boolean) =>
    contenders.filter(({ kind }) => (kind === 'earlier') === isEarlier).map(({ start }) => start.module);
  return openSite({
    modules: [...modulesOf(false), ...(budgets.includes('memory') ? MEMORY_MODULES : [])],
    earlier: commit && modulesOf(true).length > 0 ? { commit, modules: modulesOf(true) } : undefined,
    readable: profile,
  });
}

/** Adds to `drivers` as they open, so that the caller can close them whatever fails. */
async function openDrivers(site: Site, options: Options, drivers: Driver[]): Promise<void> {
  if (options.drivers.includes('chromium')) drivers.push(await openChromium(site));
  else if (options.budgets.includes('memory')) options.skipped.push('memory: it is measured in Chromium');
  try {
    if (options.drivers.includes('lavapipe') && options.runs.length > 0) drivers.push(await openLavapipe(site));
  } catch (error) {
    if (options.needsDrivers) throw error;
    options.skipped.push(`the second driver: ${firstLine(error)}`);
  }
}

async function measureAll(
  common: Omit<Run, 'driver'>,
  drivers: Driver[],
): Promise<Pick<Results, 'scenes' | 'budgets'>> {
  const { runs, budgets } = common.options;
  const scenes: SceneResult[] = [];
  for (const { scene, contenders } of runs) {
    for (const driver of drivers) {
      // The peers need a browser.
      const own = contenders.filter((contender) => driver.name === 'chromium' || !isPeer(contender));
      if (own.length > 0) scenes.push(await runScene({ ...common, driver }, scene, own));
    }
  }
  const driver = drivers.find(({ name }) => name === 'chromium');
  const memory = driver && budgets.includes('memory') ? await judgeMemory({ ...common, driver }) : [];
  const size = budgets.includes('size') ? await judgeSize() : [];
  return { scenes, budgets: [...memory, ...size] };
}

async function benchmark(options: Options, command: string): Promise<void> {
  const date = new Date().toISOString().replace(/\.\d+/, '');
  const folder = options.out ?? join(benchFolder, 'results', date.replaceAll(':', '-'));
  mkdirSync(folder, { recursive: true });

  const hasPeers = options.runs.some(({ contenders }) => contenders.some(isPeer));
  const peerVersions = hasPeers ? installPackages() : {};
  if (options.needsDrivers && options.drivers.includes('lavapipe')) installPackages();
  const site = await openSiteFor(options);
  const drivers: Driver[] = [];
  const adapters = new Set<string>();
  const measured = await openDrivers(site, options, drivers)
    .then(() => measureAll({ site, options, folder, adapters }, drivers))
    .finally(() => Promise.all([site, ...drivers].map((open) => open.close())));

  const results: Results = {
    format: RESULTS_FORMAT,
    date,
    command,
    seconds: performance.now() / 1000,
    machine: `${availableParallelism()} cores of ${cpus()[0]?.model}, ${process.platform}`,
    adapters: [...adapters],
    versions: Object.assign({}, ...drivers.map(({ versions }) => versions), ownVersions(), peerVersions),
    features: options.features,
    skipped: options.skipped,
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
