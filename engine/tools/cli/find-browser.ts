import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';

export const BROWSER_SETTING = 'DRAWBRIDGE_BROWSER';

const COMMAND_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable', 'chrome', 'chrome.exe'];

const inEach = (folders: string[], paths: string[]) =>
  folders.flatMap((folder) => paths.map((path) => join(folder, path)));

const onPath = (names: string[]) => names.flatMap((name) => inEach((process.env.PATH ?? '').split(delimiter), [name]));

const macApp = (name: string) => `${name}.app/Contents/MacOS/${name}`;

interface Places {
  chrome: string[];
  edge: string[];
  /** The folder in which Playwright has its own, and where the program lies in one of its downloads. */
  cache: string;
  inDownload: string[];
}

function usualPlaces(): Places {
  const { env, platform } = process;
  if (platform === 'darwin') {
    const folders = ['/Applications', join(homedir(), 'Applications')];
    return {
      chrome: inEach(folders, ['Google Chrome', 'Chromium'].map(macApp)),
      edge: inEach(folders, [macApp('Microsoft Edge')]),
      cache: join(homedir(), 'Library/Caches'),
      inDownload: ['Google Chrome for Testing', 'Chromium'].map(macApp),
    };
  }
  if (platform === 'win32') {
    const folders = ['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].flatMap((name) => env[name] ?? []);
    return {
      chrome: inEach(folders, ['Google/Chrome/Application/chrome.exe', 'Chromium/Application/chrome.exe']),
      edge: inEach(folders, ['Microsoft/Edge/Application/msedge.exe']),
      cache: env.LOCALAPPDATA || join(homedir(), 'AppData/Local'),
      inDownload: ['chrome.exe'],
    };
  }
  return {
    chrome: ['/usr/bin/chromium', '/opt/google/chrome/chrome', '/snap/bin/chromium'],
    edge: [...onPath(['microsoft-edge', 'microsoft-edge-stable']), '/opt/microsoft/msedge/msedge'],
    cache: env.XDG_CACHE_HOME || join(homedir(), '.cache'),
    inDownload: ['chrome'],
  };
}

/** The highest version first. A folder that cannot be read has none. */
function foldersIn(folder: string, pattern: RegExp): string[] {
  try {
    const names = readdirSync(folder).filter((name) => pattern.test(name));
    return names.sort((a, b) => b.localeCompare(a, 'en', { numeric: true })).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function playwrightDownloads({ cache, inDownload }: Places): string[] {
  const { PLAYWRIGHT_BROWSERS_PATH: setting, INIT_CWD: project = '' } = process.env;
  const chosen = setting === '0' ? 'node_modules/playwright-core/.local-browsers' : setting;
  const downloads = foldersIn(chosen ? resolve(project, chosen) : join(cache, 'ms-playwright'), /^chromium-\d+$/);
  const builds = downloads.flatMap((download) => foldersIn(download, /^chrome-/));
  return inEach(builds, inDownload);
}

/** The browser named by the setting; else Chrome or Chromium on PATH, in a usual place or from Playwright; else Edge. */
export function findBrowser(): string | undefined {
  const chosen = process.env[BROWSER_SETTING];
  if (chosen) {
    if (existsSync(chosen)) return resolve(chosen);
    throw new Error(`${BROWSER_SETTING} is "${chosen}", which does not exist. Set it to Chrome's or Chromium's path.`);
  }
  const places = usualPlaces();
  const paths = [...onPath(COMMAND_NAMES), ...places.chrome, ...playwrightDownloads(places), ...places.edge];
  return paths.find((path) => existsSync(path));
}
