// Far from the origin the picture is the one at the origin. Roots stand on multiples of 1/16, which 32 bits hold
// exactly up to 1,000 km; their children do not.
import {
  box,
  plane,
  setTransform,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnGroup,
  spawnLight,
  spawnMirror,
  sphere,
} from 'drawbridge-gpu';
import { enableLighting, setFog } from 'drawbridge-gpu/lighting';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { spawnLabel } from 'drawbridge-gpu/sprites';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import { expect, test } from 'vitest';
import { RED } from './picture.ts';
import { createStage } from './stage.ts';
import { heightmapOf } from './terrain-stage.ts';

test('a box that the camera holds stands still while it walks, up to 1,000 km out', async () => {
  const stage = await createStage({ width: 160, height: 120, samples: 4 });
  const { renderer } = stage;
  const camera = spawnCamera(renderer, { near: 0.01 });
  const mesh = renderer.createMesh(box());
  spawn(renderer, { mesh, material: stage.unlit(RED), parent: camera, position: [0.051, -0.033, -0.3], scale: 0.07 });
  const atOrigin = await stage.capture();
  expect(atOrigin.covered).toBeGreaterThan(500);
  for (const distance of [1e4, 1e5, 1e6]) {
    for (let step = 0; step < 4; step++) {
      const position = [distance + step * 0.37, 1.7, -distance + step * 0.11];
      setTransform(renderer, camera, { position, rotation: [0, Math.sin(step), 0, Math.cos(step)] });
      expect((await stage.capture()).differences(atOrigin), `at ${position}`).toBeLessThanOrEqual(2);
    }
  }
});

/** A yard whose parts all hang from one root, and a camera on it. */
function buildYard({ renderer }, position, viewport) {
  const parent = spawnGroup(renderer, { position });
  const [cube, ball, pane] = [box(), sphere(), plane()].map((shape) => renderer.createMesh(shape));
  const heightmap = heightmapOf(33, 33, (x, z) => 0.1 * Math.sin(x) * Math.cos(z));
  spawnTerrain(renderer, { heightmap, parent, size: [16, 16] });
  spawn(renderer, { mesh: cube, parent, position: [-0.71, 0.6, 0.13], rotation: [0, 0.3, 0, 1] });
  spawn(renderer, { mesh: ball, parent, position: [0.93, 0.8, 0.41] });
  const glass = (color) => renderer.createMaterial({ color });
  spawn(renderer, { mesh: pane, parent, material: glass([1, 0, 0, 0.5]), position: [0, 1.5, 1.2] });
  spawn(renderer, { mesh: pane, parent, material: glass([0, 0, 1, 0.5]), position: [0.2, 1.6, 1] });
  spawnMirror(renderer, { mesh: pane, parent, position: [0.03, 1.2, -2.01], scale: 2 });
  spawnLabel(renderer, { text: 'far', units: 'pixels', size: 20, parent, position: [-1.51, 2.03, 0] });
  const shadows = { size: 256 };
  spawnLight(renderer, { type: 'point', parent, position: [1.83, 1.51, 1.27], color: [1, 0.5, 0], range: 9, shadows });
  spawnLight(renderer, {
    type: 'spot',
    parent,
    position: [-2.03, 2.51, 1],
    direction: [1, -1, -0.5],
    range: 9,
    shadows,
  });
  spawnCamera(renderer, { parent, position: [0.31, 2.47, 4.03], lookAt: [0, 0.6, 0], far: 50, viewport });
  return parent;
}

test('shapes, lights, shadows, terrain, mirrors and fog are as at the origin, in two views 1,400 km apart', async () => {
  const stage = await createStage({ width: 192, height: 72 });
  const { renderer } = stage;
  enableLighting(renderer);
  enableOcclusionCulling(renderer);
  setFog(renderer, { density: 0.05, color: [0.2, 0.2, 0.3] });
  spawnLight(renderer, {
    direction: [0.4, -1, -0.3],
    intensity: 1.5,
    shadows: { size: 1024, cascades: 1, distance: 8 },
  });
  buildYard(stage, [0, 0, 0], { width: 0.5 });
  buildYard(stage, [1e6 + 0.0625, 3000, -1e6], { x: 0.5, width: 0.5 });
  const picture = await stage.capture(0);
  const differs = (x, y) => picture.bytes(x, y).some((byte, i) => Math.abs(byte - picture.bytes(x + 96, y)[i]) > 12);
  const left = [...picture.pixels()].filter(([x]) => x < 96);
  expect(new Set(left.map(([x, y]) => picture.bytes(x, y).join())).size).toBeGreaterThan(500);
  // The sun's texels fall otherwise, which moves the edges of its shadows by a fraction of a pixel.
  expect(left.filter(([x, y]) => differs(x, y)).length).toBeLessThan(left.length * 0.01);
});

test('a clip plane and its cap cut at the same place 1,000 km out', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const parent = spawnGroup(renderer);
  spawn(renderer, { mesh: renderer.createMesh(sphere()), parent, material: stage.unlit([0, 1, 0]) });
  spawnClipPlane(renderer, { parent, position: [0.013, 0, 0.11], normal: [-1, 0, -1], cap: stage.unlit(RED) });
  spawnCamera(renderer, { parent, position: [0, 0, 1.3] });
  const atOrigin = await stage.capture();
  expect(atOrigin.count(RED)).toBeGreaterThan(500);
  setTransform(renderer, parent, { position: [1e6, -1e6, 1e6] });
  expect((await stage.capture()).differences(atOrigin)).toBeLessThanOrEqual(2);
});
