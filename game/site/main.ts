import { readAddress } from './address.ts';
import { byId } from './dom.ts';
import { play } from './player.ts';

const page = document.documentElement.dataset;

function fail(error: unknown): void {
  console.error(error);
  page.state = 'failed';
  byId('status').textContent = error instanceof Error ? error.message : String(error);
}

async function main(): Promise<void> {
  const address = readAddress(location.search);
  document.body.classList.toggle('bare', address.bare);
  await play(address, fail);
  page.state ??= 'ready';
}

main().catch(fail);
