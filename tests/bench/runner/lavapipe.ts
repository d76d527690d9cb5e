// The second driver: Mesa's lavapipe through Dawn for Node, with a process in place of each page.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createGuard, type Driver, type Session } from './driver.ts';
import { benchFolder } from './folders.ts';
import { installedVersion } from './packages.ts';
import { pathOf, type Site } from './site.ts';

const ICD_SETTING = 'DRAWBRIDGE_LAVAPIPE';
const dawn = join(benchFolder, 'node_modules/webgpu/index.js');

async function openProcess(site: Site): Promise<Session> {
  const icd = process.env[ICD_SETTING];
  const child = fork(join(site.folder, pathOf('current', 'dawn/main.ts')), [pathToFileURL(dawn).href], {
    execArgv: ['--expose-gc'],
    env: { ...process.env, ...(icd && { VK_ICD_FILENAMES: icd }) },
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const { fail, guard } = createGuard();
  const exited = once(child, 'exit').then(([code, signal]) => fail(new Error(`Dawn ended with ${signal ?? code}.`)));
  child.on('message', ({ error }: { error?: string }) => error && fail(new Error(error)));
  const answer = () => guard(once(child, 'message').then(([{ result }]) => result));
  async function close() {
    child.kill();
    await exited;
  }
  if (!(await answer().catch(() => false))) {
    await close();
    throw new Error(`Dawn finds no lavapipe that it can use. Install Mesa 25, or set ${ICD_SETTING} to its ICD file`);
  }
  return {
    call(method, argument) {
      child.send([method, argument], (error) => error && fail(error));
      return answer();
    },
    close,
  };
}

/** Rejects, with the reason, where Dawn or lavapipe is missing. */
export async function openLavapipe(site: Site): Promise<Driver> {
  if (!existsSync(dawn)) throw new Error('Dawn for Node is not installed. --driver lavapipe installs it');
  await (await openProcess(site)).close();
  return {
    name: 'lavapipe',
    base: pathToFileURL(site.folder).href,
    versions: { webgpu: installedVersion(benchFolder, 'webgpu') },
    open: () => openProcess(site),
    close: async () => {},
  };
}
