import { removeEntity } from 'bitecs';
import { box, getWorldMatrix, plane, setTransform, spawn, spawnGroup, sphere, torus } from 'drawbridge-gpu';
import { getTriangles, overlapBox, overlapSphere, raycast, raycastAll } from 'drawbridge-gpu/raycast';
import { mat4, quat, vec3 } from 'gl-matrix';
import { Triangle, Vector3 } from 'three';
import { expect, test } from 'vitest';
import { seeded } from '../../random.ts';
import { expectNear } from '../gltf/figure.ts';
import { createStage } from '../stage.ts';
import { cornersOf, nearestHit, touchesBox } from './brute-force.ts';

async function createWorld(seed, count, spread) {
  const stage = await createStage();
  const { renderer, Visibility, Mesh, Parent, Transform } = stage;
  const random = seeded(seed);
  const triple = (reach) => [0, 0, 0].map(() => random.range(-reach, reach));
  const turn = () => quat.normalize([], [...triple(1), random.range(-1, 1)]);
  const place = () => ({
    position: triple(spread),
    rotation: turn(),
    scale: [0, 0, 0].map(() => random.range(0.5, 3) * (random.chance(0.2) ? -1 : 1)),
  });
  const shapes = [box(), plane(), sphere({ segments: 6 }), torus({ segments: 6 })];
  const geometries = new Map(shapes.map((shape) => [renderer.createMesh(shape), shape]));
  const meshes = [...geometries.keys()];
  const looks = [
    { sides: [1] },
    { sides: [1, -1], material: renderer.createMaterial({ doubleSided: true }) },
    { sides: [-1], pipeline: renderer.createPipeline({ cullMode: 'front' }) },
    { sides: [-1], pipeline: renderer.createPipeline({ frontFace: 'cw' }) },
  ];
  const groups = [0, 1, 2].map(() => spawnGroup(renderer, { ...place(), position: triple(2), scale: [1, -0.8, 1.1] }));
  const living = new Map();
  function add() {
    const { sides, ...look } = random.pick(looks);
    const more = { parent: random.chance(0.3) ? random.pick(groups) : 0, layers: random.pick([1, 2, 3]) };
    living.set(
      spawn(renderer, { mesh: random.pick(meshes), ...place(), ...look, ...more, static: random.chance(0.4) }),
      sides,
    );
  }
  for (let i = 0; i < count; i++) add();

  const write = (array, value) => (eid) => {
    array[eid] = value(eid);
    renderer.touch(eid);
  };
  const edits = [
    add,
    (eid) => living.delete(eid) && removeEntity(stage.world, eid),
    (eid) => setTransform(renderer, eid, place()),
    write(Transform.x, (eid) => Transform.x[eid] + random.range(-1, 1)),
    write(Visibility.visible, () => random.int(2)),
    write(Visibility.layers, () => random.pick([1, 2])),
    write(Mesh.id, () => random.pick(meshes)),
    write(Parent.id, () => random.pick([0, ...groups])),
  ];
  function edit(round) {
    for (let i = 0; i < 25; i++) random.pick(edits)(random.pick([...living.keys()]));
    if (round % 3 === 1) setTransform(renderer, random.pick(groups), { rotation: turn() });
    if (round % 5 === 2) for (const eid of living.keys()) edits[3](eid);
    if (round % 4 !== 3) return;
    const mesh = random.pick(meshes);
    const shape = random.chance(0.5) ? geometries.get(mesh) : random.pick(shapes);
    const positions = shape.positions.map((value) => value * 1.2 + random.range(-0.1, 0.1));
    if (shape === geometries.get(mesh)) renderer.updateMeshVertices(mesh, { positions });
    else renderer.updateMesh(mesh, { ...shape, positions });
    geometries.set(mesh, { ...shape, positions });
  }
  /** The shown entities, with their triangles in the world and counter-clockwise from the front. */
  const survey = () =>
    [...living].flatMap(([eid, sides]) => {
      const matrix = getWorldMatrix(renderer, eid, []);
      const triangles = cornersOf(geometries.get(Mesh.id[eid])).map((corners) => {
        const placed = corners.map((corner) => vec3.transformMat4([], corner, matrix));
        return mat4.determinant(matrix) < 0 ? [placed[0], placed[2], placed[1]] : placed;
      });
      return Visibility.visible[eid] ? { eid, sides, triangles, layers: Visibility.layers[eid] } : [];
    });
  return { renderer, random, triple, turn, edit, survey };
}

test.each([
  [1, 80, 8, 16],
  [2, 1200, 18, 3],
])('rays agree with brute force through edits (seed %i, %i entities)', async (seed, count, spread, rounds) => {
  const { renderer, random, triple, edit, survey } = await createWorld(seed, count, spread);
  let hits = 0;
  for (let round = 0; round < rounds; round++) {
    renderer.render();
    const drawn = survey();
    for (let i = 0; i < 12; i++) {
      const origin = triple(spread);
      const ray = { origin, direction: vec3.normalize([], vec3.subtract([], triple(spread / 2), origin)) };
      const options = {
        layers: random.pick([1, 2, 3]),
        maxDistance: random.pick([spread, Infinity]),
        backFaces: i < 2,
      };
      const expected = drawn
        .filter(({ layers }) => layers & options.layers)
        .map(({ eid, sides, triangles }) => ({ eid, ...nearestHit(triangles, ray, i < 2 ? [1, -1] : sides) }))
        .filter(({ distance }) => distance <= options.maxDistance)
        .sort((a, b) => a.distance - b.distance);
      const all = raycastAll(renderer, ray, options);
      expect(all.map(({ entity }) => entity)).toEqual(expected.map(({ eid }) => eid));
      for (const [k, { distance, point, normal }] of expected.entries())
        expectNear([all[k].distance, ...all[k].point, ...all[k].normal], [distance, ...point, ...normal], 1e-4);
      expect(raycast(renderer, ray, options)).toEqual(all[0]);
      hits += all.length;
    }
    // Changes add up over frames in which nothing is asked.
    edit(round);
    if (round % 2) renderer.render();
    if (round % 2) edit(round + 1);
  }
  expect(hits).toBeGreaterThan(20);
});

test('overlaps and getTriangles agree with brute force through edits', async () => {
  const { renderer, random, triple, turn, edit, survey } = await createWorld(3, 60, 8);
  let found = 0;
  for (let round = 0; round < 8; round++, edit(round)) {
    renderer.render();
    const drawn = survey();
    const where = (test) =>
      drawn.flatMap(({ eid, triangles }) => (triangles.some(test) ? eid : [])).sort((a, b) => a - b);
    for (let i = 0; i < 4; i++) {
      const [center, radius, rotation] = [triple(6), random.range(0.5, 6), turn()];
      const point = new Vector3(...center);
      const inSphere = where((corners) => {
        const triangle = new Triangle(...corners.map((corner) => new Vector3(...corner)));
        return triangle.closestPointToPoint(point, new Vector3()).distanceTo(point) <= radius;
      });
      expect(overlapSphere(renderer, { center, radius })).toEqual(inSphere);

      const half = triple(5).map(Math.abs);
      const intoBox = mat4.invert([], mat4.fromRotationTranslation([], rotation, center));
      const inBox = where((corners) =>
        touchesBox(
          corners.map((corner) => vec3.transformMat4([], corner, intoBox)),
          half,
        ),
      );
      expect(overlapBox(renderer, { center, rotation, size: half.map((side) => side * 2) })).toEqual(inBox);
      found += Math.min(inSphere.length, inBox.length);
    }
    const { eid, triangles } = random.pick(drawn);
    expectNear(cornersOf(getTriangles(renderer, eid)).flat(2), triangles.flat(2), 1e-4);
  }
  expect(found).toBeGreaterThan(20);
});
