// Builds a world at the first visit and saves it as the page goes. A later visit only makes the resources, and loads.
import { createWorld } from 'bitecs';
import { box, createRenderer } from 'drawbridge-gpu';
import { loadGltf } from 'drawbridge-gpu/gltf';
import { loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { createSpriteSheet } from 'drawbridge-gpu/sprites';
import explorerUrl from '../../../assets/explorer.glb?url';

async function visit() {
  const errors = [];
  const onError = ({ message }) => errors.push(message);
  const renderer = await createRenderer(createWorld(), {
    canvas: document.querySelector('canvas'),
    samples: 1,
    onError,
  });
  const save = localStorage.getItem('slot');
  const data = Uint8Array.of(255, 0, 255, 255, 0, 255, 255, 255);
  const makers = Object.entries({
    cube: () => renderer.createMesh(box()),
    red: () => renderer.createMaterial({ color: [1, 0, 0] }),
    explorer: () => loadGltf(renderer, explorerUrl),
    sheet: () =>
      createSpriteSheet(renderer, { texture: renderer.createTexture({ width: 2, height: 1, data }), columns: 2 }),
  });
  const resources = {};
  for (const [name, make] of save ? makers.reverse() : makers) resources[name] = await make();

  if (save) await loadWorld(renderer, save, { resources });
  else await (await import('./populate.ts')).populate(renderer, resources);
  addEventListener('pagehide', () => localStorage.setItem('slot', saveWorld(renderer, { resources })));
  const picture = await renderer.capture(save ? 9000 : 300);
  return { hasLoaded: save !== null, pixels: [...picture.data], errors };
}

Object.assign(window, { visited: visit() });
