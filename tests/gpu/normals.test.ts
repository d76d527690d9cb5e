import { spawn, spawnGroup, spawnLight } from 'drawbridge-gpu';
import { mat4, quat, vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { createStage } from './stage.ts';

/** A triangle about the origin that slants along every axis, and faces +Z. */
const CORNERS = [
  [-1, -1, 1],
  [2, -1, -0.5],
  [-1, 2, -0.5],
];
const turn = (...degrees) => [...quat.fromEuler([], ...degrees)];

/** Its normal is the cross product of its edges, on the side of the camera. */
function triangle(renderer, corners) {
  const [a, b, c] = corners;
  const normal = vec3.normalize([], vec3.cross([], vec3.subtract([], b, a), vec3.subtract([], c, a)));
  const isFront = normal[2] > 0;
  if (!isFront) vec3.negate(normal, normal);
  return renderer.createMesh({
    positions: (isFront ? [a, b, c] : [a, c, b]).flat(),
    normals: [normal, normal, normal].flat(),
  });
}

test('under uneven, mirrored and inherited scale a face is lit as the same face, built in place, is', async () => {
  const { renderer, flatCamera, at, capture } = await createStage({ width: 128, height: 64 });
  flatCamera();
  // A light for each axis, so that the three channels tell the normal.
  for (const [direction, color] of [
    [
      [-1, 0, -1],
      [1, 0, 0],
    ],
    [
      [0, -1, -1],
      [0, 1, 0],
    ],
    [
      [0, 0, -1],
      [0, 0, 1],
    ],
  ])
    spawnLight(renderer, { direction, color, intensity: 2 });
  const material = renderer.createMaterial({ roughness: 1, metallic: 0 });
  const mesh = triangle(renderer, CORNERS);
  const chains = [
    [{ scale: [6, 6, 1] }],
    [{ scale: [3, 7, 9], rotation: turn(0, 0, 70) }],
    [{ scale: [-3, 6, 8] }],
    [{ scale: [7, 3, 1] }, { rotation: turn(10, -15, 40) }],
  ];
  for (const [i, chain] of chains.entries()) {
    const matrix = mat4.create();
    let parent = spawnGroup(renderer, { position: at(16 + i * 32, 16) });
    for (const link of chain) {
      const { scale = [1, 1, 1], rotation = [0, 0, 0, 1] } = link;
      mat4.multiply(matrix, matrix, mat4.fromRotationTranslationScale([], rotation, [0, 0, 0], scale));
      if (link === chain.at(-1)) spawn(renderer, { ...link, parent, mesh, material });
      else parent = spawnGroup(renderer, { ...link, parent });
    }
    const built = CORNERS.map((corner) => vec3.transformMat4([], corner, matrix));
    spawn(renderer, { mesh: triangle(renderer, built), material, position: at(16 + i * 32, 48) });
  }
  const picture = await capture();
  for (const i of chains.keys()) {
    const [scaled, built] = [16, 48].map((y) => picture.bytes(16 + i * 32, y));
    expect(built[2], `case ${i} shows`).toBeGreaterThan(50);
    for (const channel of [0, 1, 2])
      expect(Math.abs(scaled[channel] - built[channel]), `case ${i}: ${scaled} against ${built}`).toBeLessThan(2);
  }
});
