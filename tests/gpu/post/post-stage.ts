// What the tests of post-processing share.
import { box, spawn, spawnLight } from 'drawbridge-gpu';
import { addEffect } from 'drawbridge-gpu/post';
import { vi } from 'vitest';
import { MATTE, spawnGround } from '../lighting/optics.ts';
import { toLinear } from '../picture.ts';

/** Adds an effect that returns this expression of `pixel`. */
export const effect = (renderer, expression, more) =>
  addEffect(renderer, { code: `fn effect(pixel: Pixel) -> vec4f { return ${expression}; }`, ...more });

/** The picture after so many frames of 20 ms. `move` is called before each with its number. */
export async function after({ renderer, capture }, frames, move = () => {}) {
  await renderer.compile();
  for (let frame = 0; frame < frames - 1; frame++) {
    move(frame);
    renderer.render(frame * 20);
  }
  move(frames - 1);
  return capture((frames - 1) * 20);
}

/** The labels of the render passes of one frame. */
export function passesOf(renderer) {
  const begin = vi.spyOn(GPUCommandEncoder.prototype, 'beginRenderPass');
  renderer.render();
  const labels = begin.mock.calls.map(([{ label }]) => label);
  begin.mockRestore();
  return labels;
}

export const lightAt = (picture, x, y, channel = 0) => toLinear(picture.bytes(x, y)[channel]);

export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const BOXES = [
  { position: [-0.9, 0.5, 0], size: [1, 1, 1] },
  { position: [0.6, 0.35, 0.3], size: [1, 0.7, 1.2] },
  { position: [0, 0.9, -1.2], size: [4, 1.8, 0.4] },
];

/** White boxes on white ground, in even light from all sides. */
export function spawnBoxes(stage, intensity = 0.5, more = {}) {
  const { renderer } = stage;
  spawnGround(stage, MATTE, more);
  const [mesh, material] = [renderer.createMesh(box()), renderer.createMaterial(MATTE)];
  for (const { position, size } of BOXES) spawn(renderer, { mesh, material, position, scale: size, ...more });
  return spawnLight(renderer, { type: 'ambient', intensity });
}

/** Where a ray first meets the boxes or the ground. */
export function trace({ origin, direction }) {
  let hit = direction[1] < 0 ? { distance: -origin[1] / direction[1], normal: [0, 1, 0] } : undefined;
  for (const { position, size } of BOXES) {
    let [enter, leave, face] = [0, Infinity, 0];
    for (let axis = 0; axis < 3; axis++) {
      const [a, b] = [-1, 1].map((side) => (position[axis] + (side * size[axis]) / 2 - origin[axis]) / direction[axis]);
      if (Math.min(a, b) > enter) [enter, face] = [Math.min(a, b), axis];
      leave = Math.min(leave, Math.max(a, b));
    }
    if (enter < leave && enter < (hit?.distance ?? Infinity))
      hit = { distance: enter, normal: direction.map((part, axis) => (axis === face ? -Math.sign(part) : 0)) };
  }
  return hit && { ...hit, point: origin.map((part, axis) => part + direction[axis] * hit.distance) };
}
