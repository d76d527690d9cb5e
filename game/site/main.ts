import { DrawbridgeError } from 'drawbridge-gpu';
import { readAddress } from './address.ts';
import { byId } from './dom.ts';
import { showGallery } from './gallery.ts';
import { pictureOf } from './pictures.ts';
import { play } from './player.ts';
import { offerControls, offerProfiler } from './tools.ts';

/** `state` becomes `ready` or `failed`: styles and scripts wait for it. */
const page = document.documentElement.dataset;

function fail(error: unknown): void {
  console.error(error);
  page.state = 'failed';
  const lacksWebGpu = error instanceof DrawbridgeError && error.code === 'no-webgpu';
  byId(lacksWebGpu ? 'no-webgpu' : 'failure').hidden = false;
  byId('failure-message').textContent ||= error instanceof Error ? error.message : String(error);
}

async function main(): Promise<void> {
  const address = readAddress(location.search);
  const isWide = matchMedia('(width >= 900px)');
  const picture = pictureOf(address.scene);
  document.body.classList.toggle('bare', address.bare);
  // Stands in until the first frame, and for good without WebGPU.
  if (picture) byId('stage').style.backgroundImage = `url("${picture}")`;
  if (!address.bare) showGallery(address.scene, isWide);
  byId('show-source').onclick = () =>
    import('./source.ts').then(({ showSource }) => showSource(address.scene)).catch(fail);

  const { renderer, gui } = await play(address, fail);
  byId('stage').style.backgroundImage = '';
  offerControls(gui, isWide.matches);
  offerProfiler(renderer, address.scene);
  page.state ??= 'ready';
}

addEventListener('keydown', ({ key }) => {
  if (key === 'Tab') page.tabbed = '';
});
main().catch(fail);
