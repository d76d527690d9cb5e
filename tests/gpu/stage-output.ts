// Reading what stages emit.
import { readOutput } from 'drawbridge-gpu/stages';
import { expect } from 'vitest';

const SIZES = { 'point-list': 1, 'line-list': 2, 'triangle-list': 3 };

export const range = (count, at) => Array.from({ length: count }, (_, i) => at(i));
export const chunks = (list, size) => range(list.length / size, (i) => [...list.slice(i * size, (i + 1) * size)]);

/** An output as a list of primitives, each a list of vertices. */
export async function readPrimitives(renderer, mesh) {
  const { topology, positions, normals, uvs, colors, custom } = await readOutput(renderer, mesh);
  const of = (numbers, size, i) => [...numbers.subarray(i * size, (i + 1) * size)];
  const vertices = range(positions.length / 3, (i) => ({
    position: of(positions, 3, i),
    normal: of(normals, 3, i),
    uv: of(uvs, 2, i),
    color: of(colors, 4, i),
    custom: of(custom, 4, i),
  }));
  return chunks(vertices, SIZES[topology]);
}

/** The same, with each vertex cut down to its x. */
export async function readXs(renderer, mesh) {
  return (await readPrimitives(renderer, mesh)).map((vertices) => vertices.map(({ position }) => position[0]));
}

export function expectClose(actual, expected, tolerance = 1e-4) {
  expect(actual.length).toBe(expected.length);
  if (expected.every((value, i) => Math.abs(value - actual[i]) <= tolerance)) return;
  expect(actual).toEqual(expected);
}

export async function loseDevice(renderer) {
  const { device } = renderer;
  device.destroy();
  await device.lost;
}
