// The program whose bundle is weighed: a lit, moving crate and a lens. It is built, never run.
import { createWorld } from 'bitecs';
import { box, createRenderer, spawn, spawnCamera, spawnLens, spawnLight } from 'drawbridge-gpu';

const canvas = document.body.appendChild(document.createElement('canvas'));
const world = createWorld();
const renderer = await createRenderer(world, { canvas });
const { Transform } = renderer.components;

const mesh = renderer.createMesh(box({ size: [1, 1, 1] }));
const material = renderer.createMaterial({ color: [1, 0.2, 0.1, 1] });
const crate = spawn(renderer, { mesh, material, position: [0, 0, -5] });
spawnCamera(renderer, {});
spawnLight(renderer, { type: 'directional' });

const wire = renderer.createPipeline({ polygonMode: 'line' });
spawnLens(renderer, { mesh, position: [0.3, 0, -3], inside: { pipeline: wire } });

requestAnimationFrame(function frame(ms) {
  Transform.y[crate] = Math.sin(ms / 1000);
  renderer.render();
  requestAnimationFrame(frame);
});
