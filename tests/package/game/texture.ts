import { createWorld } from 'bitecs';
import { createRenderer, loadTexture, plane, spawn, spawnCamera } from 'drawbridge-gpu';

const canvas = document.body.appendChild(document.createElement('canvas'));
const renderer = await createRenderer(createWorld(), { canvas });
const material = renderer.createMaterial({ unlit: true, colorMap: await loadTexture(renderer, 'card.ktx2') });
spawn(renderer, { mesh: renderer.createMesh(plane()), material });
spawnCamera(renderer, { position: [0, 0, 2] });

requestAnimationFrame(function frame() {
  renderer.render();
  requestAnimationFrame(frame);
});
