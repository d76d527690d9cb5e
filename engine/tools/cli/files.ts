import { mkdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../core/gpu/errors.ts';
import { reportToCsv } from '../profile/csv.ts';
import { type PageSettings, reportPage } from '../profile/html.ts';
import { parseReport } from '../profile/parse.ts';
import type { ProfileReport } from '../profile/report.ts';
import { reportToTrace } from '../profile/trace.ts';
import { badInput } from './failure.ts';

const REPORT_FILE = 'report.json';
/** Just under the longest string that V8 makes. */
const MAX_REPORT_BYTES = 500e6;

/** Reads a report, given the file or the folder of its run. */
export async function readReport(path: string): Promise<ProfileReport> {
  const unreadable = (error: NodeJS.ErrnoException) =>
    badInput(
      error.code === 'ENOENT'
        ? `${path}: there is no such file. Give a run's ${REPORT_FILE}.`
        : `${path}: cannot be read (${error.message}).`,
    );
  const entry = await stat(path).catch(unreadable);
  if (entry.isDirectory()) return readReport(join(path, REPORT_FILE));
  if (entry.size > MAX_REPORT_BYTES)
    badInput(`${path}: a report has at most ${MAX_REPORT_BYTES / 1e6} MB. Record fewer frames.`);
  return parseReport(await readFile(path).catch(unreadable), path);
}

/** A new folder for each run, so that none overwrites a baseline. */
export function defaultFolder(name: string): string {
  const slug = name
    .replace(/[^\p{L}\p{N}]+/gu, '-')
    .slice(0, 40)
    .replace(/^-|-$/g, '');
  return join('profiles', `${slug || 'run'}-${new Date().toISOString().slice(0, 19).replace(/[-:]/g, '')}`);
}

const unwritable = (folder: string) => (error: unknown) =>
  badInput(`Cannot write to ${folder} (${messageOf(error)}). Give another folder with --out.`);

export async function makeFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true }).catch(unwritable(folder));
}

/** Gives the paths that it wrote. */
export async function writeReport(folder: string, report: ProfileReport, page: PageSettings): Promise<string[]> {
  const contents = {
    [REPORT_FILE]: () => `${JSON.stringify(report)}\n`,
    'frames.csv': () => reportToCsv(report),
    'trace.json': () => reportToTrace(report),
    'report.html': () => reportPage(report, page),
  };
  await makeFolder(folder);
  for (const [file, content] of Object.entries(contents)) {
    await writeFile(join(folder, file), content()).catch(unwritable(folder));
  }
  return Object.keys(contents).map((file) => join(folder, file));
}
