import { box, capsule, cone, cylinder, disc, plane, sphere, torus } from 'drawbridge-gpu';
import { vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';

const { PI } = Math;
const segments = 128;

function* triangles({ positions, normals, indices }) {
  const read = (array, at) => [0, 1, 2].map((k) => array.slice(indices[at + k] * 3, indices[at + k] * 3 + 3));
  for (let at = 0; at < indices.length; at += 3) {
    const [a, b, c] = read(positions, at);
    const doubleArea = vec3.cross([], vec3.subtract([], b, a), vec3.subtract([], c, a));
    yield { corners: [a, b, c], normals: read(normals, at), doubleArea };
  }
}

test.each([
  ['box', box({ size: [1, 2, 3] }), 6],
  ['sphere', sphere({ radius: 2, segments, rings: 64 }), (4 / 3) * PI * 8],
  ['cylinder', cylinder({ radius: 2, height: 3, segments }), PI * 4 * 3],
  ['cone', cone({ radius: 2, height: 3, segments }), PI * 4],
  ['torus', torus({ radius: 3, tube: 1, segments, tubeSegments: 64 }), 2 * PI * PI * 3],
  ['capsule', capsule({ radius: 1, height: 5, segments, rings: 32 }), PI * 3 + (4 / 3) * PI],
])('a %s is closed, faces outwards and has its volume', (_, shape, volume) => {
  let sum = 0;
  let leastAgreement = 1;
  const edges = new Set();
  const name = (point) => Array.from(point, (v) => v + 0).join();
  for (const { corners, normals, doubleArea } of triangles(shape)) {
    sum += vec3.dot(corners[0], doubleArea) / 6;
    for (const normal of normals)
      leastAgreement = Math.min(leastAgreement, vec3.dot(normal, vec3.normalize([], doubleArea)));
    for (let k = 0; k < 3; k++) edges.add(`${name(corners[k])} ${name(corners[(k + 1) % 3])}`);
  }
  expect(sum / volume).toBeCloseTo(1, 2);
  expect(leastAgreement).toBeGreaterThan(0.99);
  expect([...edges].filter((edge) => !edges.has(edge.split(' ').reverse().join(' ')))).toEqual([]);
});

test.each([
  ['z', [0, 0, 12]],
  ['y', [0, 12, 0]],
])('a plane facing %s has its area on that side', (facing, expected) => {
  const all = [...triangles(plane({ size: [2, 3], segments: [4, 3], facing }))];
  expect(all.reduce((sum, { doubleArea }) => vec3.add(sum, sum, doubleArea), [0, 0, 0])).toEqual(expected);
});

test.each([
  ['z', [0, 0, 1], [0, 2, 0]],
  ['y', [0, 1, 0], [0, 0, -2]],
])('a disc facing %s has its area on that side, and its texture the right way up', (facing, normal, top) => {
  const shape = disc({ radius: 2, segments, facing });
  const all = [...triangles(shape)];
  const sum = all.reduce((total, { doubleArea }) => vec3.add(total, total, doubleArea), [0, 0, 0]);
  expect(vec3.dot(sum, normal) / (2 * PI * 4)).toBeCloseTo(1, 2);
  expect(all.every(({ normals }) => normals.every((own) => vec3.equals(own, normal)))).toBe(true);
  const highest = shape.uvs.findIndex((v, at) => at % 2 === 1 && v === 0) >> 1;
  expect(vec3.distance(shape.positions.subarray(highest * 3), top)).toBe(0);
});

test('a shape refuses sizes and counts that make no sense', () => {
  expect(() => sphere({ radius: -1 })).toThrow('sphere: radius is -1; give a finite number above 0.');
  expect(() => torus({ segments: 1e9 })).toThrow(/segments is 1000000000/);
  expect(() => capsule({ radius: 1, height: 1 })).toThrow(/height is 1/);
});
