import { expect, test } from 'vitest';
import { TreeRay } from '../../engine/features/raycast/trees/bvh.ts';
import { EntityTree } from '../../engine/features/raycast/trees/entity-tree.ts';
import { seeded } from '../random.ts';

const COUNT = 4000;

function depthOf({ links, root }, node = root) {
  return links[node * 2] < 0 ? 1 : 1 + Math.max(...[0, 1].map((k) => depthOf({ links, root }, links[node * 2 + k])));
}

test.each([
  ['at one spot', () => [0, 0, 0, 1]],
  ['along a line', (eid) => [eid * 3, 0, 0, 1]],
  ['in rows', (eid) => [(eid % 64) * 3, 0, (eid >> 6) * 3, 1]],
])('entities that arrive %s make a shallow tree', (_, sphereOf) => {
  const tree = new EntityTree(COUNT + 1);
  for (let eid = 1; eid <= COUNT; eid++) tree.place(eid, Float64Array.from(sphereOf(eid)));
  expect(depthOf(tree)).toBeLessThan(40);
});

test('a ray tests few boxes after a crowd has walked through itself', () => {
  const random = seeded(1);
  const tree = new EntityTree(COUNT);
  const walkers = Array.from({ length: COUNT }, () => ({
    sphere: Float64Array.of(random.range(0, 200), 0, random.range(0, 200), 0.5),
    heading: random.range(0, 7),
  }));
  for (let step = 0; step < 200; step++) {
    for (const [eid, { sphere, heading }] of walkers.entries()) {
      sphere[0] += 0.4 * Math.cos(heading);
      sphere[2] += 0.4 * Math.sin(heading);
      tree.place(eid, sphere);
    }
  }
  let tests = 0;
  const ray = new TreeRay();
  ray.enters = (...given) => ++tests && TreeRay.prototype.enters.apply(ray, given);
  ray.direction.set([0, -1, 0]);
  for (const [eid, { sphere }] of walkers.entries()) {
    const visited = [];
    ray.origin.set([sphere[0], 9, sphere[2]]);
    tree.alongRay(ray.aim(), 20, (other, limit) => visited.push(other) && limit);
    expect(visited).toContain(eid);
  }
  // A perfect tree tests two boxes on each of 12 levels.
  expect(tests / COUNT).toBeLessThan(100);
});
