// The built command line, run as a user runs it, on a game served here.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, preview } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';

const root = join(import.meta.dirname, '../..');
const configFile = join(root, 'vite.config.ts');
let folder = '';
let server = null;

const node = (args, cwd) =>
  new Promise((resolve) => {
    execFile(process.execPath, args, { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
const cli = (...args) => node([join(folder, 'cli/bin.js'), ...args], folder);
const profile = (page, flags) => cli('profile', server.resolvedUrls.local[0] + page, ...flags.split(' '));
const reportIn = (out) => JSON.parse(readFileSync(join(folder, out, 'report.json'), 'utf8'));
const visibleCounts = (out) => reportIn(out).frames.map(({ counts }) => counts.visibleInstances);

const SHORT = '--frames 20 --warmup 4 --step 50';
let first = null;

beforeAll(async () => {
  // Outside the project, because the command must need no other package.
  folder = mkdtempSync(join(tmpdir(), 'drawbridge-profile-'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  for (const mode of ['cli', 'agent'])
    await build({ root, mode, logLevel: 'error', build: { outDir: join(folder, 'cli') } });
  const game = {
    root: join(root, 'tests/fixtures/profile-game'),
    configFile,
    appType: 'mpa',
    logLevel: 'error',
    build: { outDir: join(folder, 'game') },
    preview: { host: '127.0.0.1', port: 0 },
  };
  await build(game);
  server = await preview(game);
  first = await profile('', `${SHORT} --out first --budget drawCalls.max=50`);
}, 120_000);

afterAll(async () => {
  await server?.close();
  rmSync(folder, { recursive: true, force: true });
});

test('a run prints its figures and writes four files', () => {
  expect(first).toMatchObject({ status: 0, stderr: expect.stringMatching(/\[#+-*\] measuring/) });
  expect(first.stderr).not.toMatch(/Error/);
  expect(readdirSync(join(folder, 'first')).sort()).toEqual(['frames.csv', 'report.html', 'report.json', 'trace.json']);
  const { frames, environment } = reportIn('first');
  expect(first.stdout).toMatch(/^.*\n\nVerdict: /);
  expect(Object.keys(reportIn('first')).slice(0, 3)).toEqual(['format', 'version', 'verdict']);
  expect(first.stdout).toContain(`Adapter: ${environment.adapter}`);
  expect(first.stdout).toMatch(/p50 +p95 +p99[\s\S]*physics[\s\S]*Worst frames[\s\S]*Budget met/);
  expect(frames.map(({ frame }) => frame)).toEqual(Array.from({ length: 20 }, (_, i) => i + 5));
  for (const { scopes, frameMs, mainMs, renderMs, counts } of frames) {
    expect(scopes.map(({ name }) => name)).toEqual(['requestAnimationFrame', 'physics', 'step 50']);
    expect(mainMs).toBeGreaterThan(renderMs + 1.9);
    expect(frameMs).toBeGreaterThan(mainMs);
    expect(counts.instances).toBe(400);
  }
  const { whole, scissored, empty } = reportIn('first').evidence.scissorTest;
  for (const { gpuMs } of [whole, scissored, empty]) expect(gpuMs).toBeGreaterThan(0);
});

test('the same seed plays the same frames, a slower game is called slower, and a budget fails it', async () => {
  const run = await profile(
    '?mode=slow',
    `${SHORT} --out slow --compare first/report.json --budget scope:physics.p50=8`,
  );
  expect(run.stdout).toMatch(/scope:physics p50 .* slower/);
  expect(run.stdout).toMatch(/Budget failed: scope:physics p50/);
  expect(run.status).toBe(1);
  expect(new Set(visibleCounts('first')).size).toBeGreaterThan(2);
  expect(visibleCounts('slow')).toEqual(visibleCounts('first'));
  expect(run.stdout).toMatch(/^[\d.:]+\?mode=slow: 20 frames/);
  expect(run.stdout).toContain('Address differs: / before, /?mode=slow now.');
  expect(run.stdout).toMatch(/Make the game's "physics" cheaper\n.*file:.*\/docs\/profiling\.md#scopes/s);
  expect(readFileSync(join(folder, 'slow/report.html'), 'utf8')).toMatch(
    /href="[^"]*docs\/profiling\.md#scopes".*Budgets: 0 of 1 met.*Compared with/s,
  );
});

test('a game on a timer, with a profiler of its own, is recorded from its own camera at its own pace', async () => {
  const run = await profile('?mode=timer', '--frames 10 --warmup 2 --camera game --out timer');
  expect(run).toMatchObject({ status: 0, stdout: expect.stringContaining('time step was not fixed') });
  expect(new Set(visibleCounts('timer').filter((count) => count !== null)).size).toBe(1);
});

test('a game that stops with its last measured frame goes without a scissor test', async () => {
  expect(await profile('?mode=stops', '--frames 3 --warmup 0 --out stops')).toMatchObject({ status: 0 });
  expect(reportIn('stops').evidence).not.toHaveProperty('scissorTest');
});

test.each([
  ['?mode=broken', '--timeout 3', /the level is missing[\s\S]*made no Drawbridge renderer/],
  ['?mode=stops', '--timeout 6', /stopped drawing after frame 3/],
  ['absent.html', '--frames 1', /answered 404/],
])('the page "%s" fails the run with its cause', async (page, flags, message) => {
  expect(await profile(page, flags)).toMatchObject({ status: 3, stdout: '', stderr: expect.stringMatching(message) });
});

test.skipIf(process.platform === 'win32').each([
  ['SIGINT', 130],
  ['SIGTERM', 3],
])('%s in mid-run leaves no browser and no file behind', async (signal, status) => {
  const temporary = mkdtempSync(join(tmpdir(), 'run-'));
  onTestFinished(() => rmSync(temporary, { recursive: true }));
  const browsers = () =>
    execFileSync('ps', ['-Aww', '-o', 'args'], { encoding: 'utf8' })
      .split('\n')
      .filter((line) => line.includes(temporary));
  const args = ['cli/bin.js', 'profile', `${server.resolvedUrls.local[0]}?mode=broken`];
  const command = spawn(process.execPath, args, { cwd: folder, env: { ...process.env, TMPDIR: temporary } });
  await new Promise((loaded) => command.stderr.on('data', (text) => text.includes('level is missing') && loaded()));
  expect(browsers()).not.toEqual([]);
  command.kill(signal);
  expect(await once(command, 'exit')).toEqual([status, null]);
  await expect.poll(browsers).toEqual([]);
  expect(readdirSync(temporary)).toEqual([]);
});

test('a wrong flag or a damaged baseline is refused before the run', async () => {
  writeFileSync(join(folder, 'cut.json'), readFileSync(join(folder, 'first/report.json')).subarray(0, 999));
  for (const [flags, message] of [
    ['--frams 3', /^--frams is unknown.*\n$/],
    ['--compare cut.json', /^cut\.json: the report is cut short.*\n$/],
    ['--compare absent.json', /^absent\.json: there is no such file.*\n$/],
    ['--out cut.json/x', /^Cannot write to.*\n$/],
  ]) {
    expect(await profile('', flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  }
});

test('a stored report gives the same figures and files again', async () => {
  const again = await cli('report', 'first', '--out', 'again', '--budget', 'drawCalls.max=50');
  expect(again.stdout.replaceAll('again', 'first')).toBe(first.stdout);
  expect(reportIn('again')).toEqual(reportIn('first'));
});

test('npm run profile records a sample scene, and lists the scenes for a wrong one', async () => {
  const script = (...args) => node(['--import', 'tsx', 'scripts/profile.ts', ...args], root);
  expect(await script('nowhere')).toMatchObject({ status: 2, stderr: expect.stringMatching(/no scene.*shapes/) });
  const run = await script('shapes', ...'--frames 2 --warmup 1 --size 64x64 --out'.split(' '), join(folder, 'scene'));
  expect(run).toMatchObject({ status: 0, stdout: expect.stringMatching(/^shapes: 2 frames at 64 × 64/) });
  expect(Math.min(...visibleCounts('scene'))).toBeGreaterThan(0);
});
