// The two commands. Each resolves to the exit status.
import { DrawbridgeError, show } from '../../core/gpu/errors.ts';
import { CHECK_FORMAT, type DeviceCheck } from '../device-check/report.ts';
import { frameBudget } from '../profile/budgets.ts';
import { compareReports } from '../profile/compare.ts';
import type { ProfileReport } from '../profile/report.ts';
import { summarizeReport } from '../profile/summary.ts';
import { comparisonTable, describeRun, metricTables, worstFramesTable } from '../profile/tables.ts';
import { withVerdict } from '../profile/verdict/verdict.ts';
import { checkBudget } from './budget.ts';
import { deviceCheckLines } from './device-check.ts';
import { badInput, EXIT, Failure } from './failure.ts';
import { defaultFolder, makeFolder, readReport, writeDeviceCheck, writeReport } from './files.ts';
import type { ReportOptions, RunOptions } from './flags.ts';
import { MANUAL_URL, manualFrom } from './manual.ts';
import { recordPage } from './record.ts';
import { print, tableLines, verdictLines, warn } from './terminal.ts';

const LABEL_WIDTH = 26;

async function present(
  recorded: ProfileReport,
  baseline: ProfileReport | undefined,
  { out, budgets }: ReportOptions,
): Promise<number> {
  const report = withVerdict(recorded, frameBudget(budgets));
  const { verdict, metrics, worstFrames, notes } = summarizeReport(report);
  print(`${report.name}: ${describeRun(report)}`, ...verdictLines(verdict, MANUAL_URL));
  print(`Adapter: ${report.environment.adapter}`, ...notes);
  for (const table of [...metricTables(metrics), worstFramesTable(worstFrames)])
    print(...tableLines(table, LABEL_WIDTH));
  if (baseline) {
    const comparison = compareReports(baseline, report);
    print(...tableLines(comparisonTable(comparison), LABEL_WIDTH), ...comparison.warnings);
  }
  const written = out ? await writeReport(out, report, { baseline, budgets, manual: manualFrom(out) }) : [];
  if (out) print('', ...written.map((path) => `Wrote ${path}`));

  const checked = budgets.map((budget) => checkBudget(budget, metrics));
  if (checked.length > 0) print('', ...checked.map(({ line }) => line));
  return checked.every(({ met }) => met) ? EXIT.ok : EXIT.overBudget;
}

async function presentDeviceCheck(
  report: DeviceCheck,
  { target, out, compare, budgets }: ReportOptions,
): Promise<number> {
  const misplaced = compare ? '--compare' : budgets.length > 0 && '--budget';
  if (misplaced) badInput(`${misplaced} is for profiles, and ${target} is a device check. Leave it out.`);
  print(...deviceCheckLines(report));
  if (out) print('', ...(await writeDeviceCheck(out, report)).map((path) => `Wrote ${path}`));
  return EXIT.ok;
}

async function readBaseline({ compare }: ReportOptions): Promise<ProfileReport | undefined> {
  const baseline = compare ? await readReport(compare) : undefined;
  if (baseline?.format === CHECK_FORMAT) badInput(`${compare} is a device check. Give --compare a run's report.json.`);
  return baseline;
}

/** Takes `localhost:5173` as a browser does. */
export function parseAddress(target: string): URL {
  const address = /^(localhost|127\.0\.0\.1|\[::1\])(:\d+)?([/?#]|$)/.test(target) ? `http://${target}` : target;
  if (/^https?:\/\//i.test(address) && URL.canParse(address)) return new URL(address);
  badInput(
    `${show(target)} is not a web address. Serve the game and give its address, such as http://localhost:5173/.`,
  );
}

/** Profiles the page at `url`. `agent` is the bundled source of agent/main.ts. */
export async function profileCommand(url: URL, options: RunOptions, agent: string): Promise<number> {
  // What can be refused is refused before the run.
  const baseline = await readBaseline(options);
  if (options.out) await makeFolder(options.out);
  const name = options.name ?? url.host + url.pathname.replace(/\/$/, '') + url.search + url.hash;
  const report = await recordPage(url, name, options, agent);
  return present(report, baseline, { ...options, out: options.out ?? defaultFolder(name) });
}

/** Prints, compares, checks or converts a stored report. */
export async function reportCommand(options: ReportOptions): Promise<number> {
  const report = await readReport(options.target);
  if (report.format === CHECK_FORMAT) return presentDeviceCheck(report, options);
  return present(report, await readBaseline(options), options);
}

/** Runs a command as the whole process: a failure becomes a message and an exit status. */
export async function exitWith(command: () => Promise<number>): Promise<void> {
  // As after `| head`. The files and the exit status are still wanted.
  process.stdout.on('error', () => {});
  try {
    process.exitCode = await command();
  } catch (error) {
    if (error instanceof Failure || error instanceof DrawbridgeError) warn(error.message);
    else console.error(error);
    if (error instanceof Failure) process.exitCode = error.exitCode;
    else process.exitCode = error instanceof DrawbridgeError ? EXIT.badInput : EXIT.runFailed;
  }
}
