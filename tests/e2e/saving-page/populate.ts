import { spawn, spawnCamera, spawnGroup, spawnLens, spawnLight } from 'drawbridge-gpu';
import { spawnModel } from 'drawbridge-gpu/gltf';
import { setFog } from 'drawbridge-gpu/lighting';
import { spawnEmitter } from 'drawbridge-gpu/particles';
import { setColorGrading } from 'drawbridge-gpu/post';
import { spawnLabel, spawnSprite } from 'drawbridge-gpu/sprites';

/** Draws a frame at the time 0. */
export async function populate(renderer, { cube, red, explorer, sheet }) {
  const camera = spawnCamera(renderer, { position: [0, 1, 3] });
  setFog(renderer, { density: 0.1, color: [0, 0, 1] });
  setColorGrading(renderer, { vignette: 0.8, camera });
  spawnLight(renderer, { type: 'point', position: [1, 2, 2], intensity: 30 });
  const cart = spawnGroup(renderer, { position: [-1.5, 0, 0], scale: 0.6 });
  spawn(renderer, { mesh: cube, material: red, parent: cart, position: [0, 1, 0], layers: 3 });
  spawnLens(renderer, { mesh: cube, position: [-1.1, 0.6, 1], scale: 0.4, inside: { magnification: 1.5, layers: 2 } });
  const hero = spawnModel(renderer, explorer, { animation: 'run' });
  spawnLabel(renderer, { text: 'Zoë', parent: hero, position: [0, 2, 0], size: 0.5 });
  spawnSprite(renderer, { sheet, frame: 1, position: [1.5, 0.3, 0], scale: 0.6 });
  spawnEmitter(renderer, { position: [1.5, 1.2, 0], rate: 23, size: 0.4, speed: 2, blend: 'additive' });
  await renderer.capture(0);
}
