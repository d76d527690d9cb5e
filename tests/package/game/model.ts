import { createWorld } from 'bitecs';
import { createRenderer, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';

const canvas = document.body.appendChild(document.createElement('canvas'));
const renderer = await createRenderer(createWorld(), { canvas });
const model = await loadGltf(renderer, location.search.slice(1), { detail: location.hash === '#detail' });
spawnModel(renderer, model, { position: [0, -0.9, -2] });
spawnCamera(renderer);
spawnLight(renderer, { type: 'ambient', intensity: 1 });

requestAnimationFrame(function frame() {
  renderer.render();
  requestAnimationFrame(frame);
});
