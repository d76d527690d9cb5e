import { existsSync } from 'node:fs';
import { mkdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Checks } from '../../core/gpu/checks.ts';
import { messageOf } from '../../core/gpu/errors.ts';
import { deviceCheckToHtml } from '../device-check/html.ts';
import { isDeviceCheck, readDeviceCheck } from '../device-check/parse.ts';
import type { DeviceCheck } from '../device-check/report.ts';
import { reportToCsv } from '../profile/csv.ts';
import { type PageSettings, reportPage } from '../profile/html.ts';
import { readProfile } from '../profile/parse.ts';
import { readJson } from '../profile/readers.ts';
import type { ProfileReport } from '../profile/report.ts';
import { reportToTrace } from '../profile/trace.ts';
import { badInput } from './failure.ts';

const REPORT_FILE = 'report.json';
const CHECK_FILE = 'device-check.json';
/** Just under the longest string that V8 makes. */
const MAX_REPORT_BYTES = 500e6;

/** Reads a report of either kind, given the file or the folder that it was written to. */
export async function readReport(path: string): Promise<ProfileReport | DeviceCheck> {
  const unreadable = (error: NodeJS.ErrnoException) =>
    badInput(
      error.code === 'ENOENT'
        ? `${path}: there is no such file. Give a run's ${REPORT_FILE}, or a ${CHECK_FILE}.`
        : `${path}: cannot be read (${error.message}).`,
    );
  const entry = await stat(path).catch(unreadable);
  if (entry.isDirectory()) {
    const files = [REPORT_FILE, CHECK_FILE].map((file) => join(path, file));
    return readReport(files.find(existsSync) ?? files[0]);
  }
  if (entry.size > MAX_REPORT_BYTES)
    badInput(`${path}: a report has at most ${MAX_REPORT_BYTES / 1e6} MB. Record fewer frames.`);
  const checks = new Checks(path);
  const json = readJson(await readFile(path).catch(unreadable), checks);
  return isDeviceCheck(json) ? readDeviceCheck(json, checks) : readProfile(json, checks);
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
async function writeFiles(folder: string, contents: Record<string, () => string>): Promise<string[]> {
  await makeFolder(folder);
  for (const [file, content] of Object.entries(contents)) {
    await writeFile(join(folder, file), content()).catch(unwritable(folder));
  }
  return Object.keys(contents).map((file) => join(folder, file));
}

export function writeDeviceCheck(folder: string, report: DeviceCheck): Promise<string[]> {
  return writeFiles(folder, {
    [CHECK_FILE]: () => `${JSON.stringify(report, null, 1)}\n`,
    'device-check.html': () => deviceCheckToHtml(report),
  });
}

export function writeReport(folder: string, report: ProfileReport, page: PageSettings): Promise<string[]> {
  return writeFiles(folder, {
    [REPORT_FILE]: () => `${JSON.stringify(report)}\n`,
    'frames.csv': () => reportToCsv(report),
    'trace.json': () => reportToTrace(report),
    'report.html': () => reportPage(report, page),
  });
}
