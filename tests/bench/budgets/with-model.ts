// The second program whose bundle is weighed: a glTF model in the sun. It is built, never run.
import { createWorld } from 'bitecs';
import { createRenderer, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';

const canvas = document.body.appendChild(document.createElement('canvas'));
const renderer = await createRenderer(createWorld(), { canvas });

spawnModel(renderer, await loadGltf(renderer, 'model.glb'), { position: [0, 0, -5] });
spawnCamera(renderer, {});
spawnLight(renderer, { type: 'directional' });

requestAnimationFrame(function frame(ms) {
  renderer.render(ms);
  requestAnimationFrame(frame);
});
