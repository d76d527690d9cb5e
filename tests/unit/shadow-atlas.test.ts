import { expect, test } from 'vitest';
import { Atlas } from '../../engine/features/lighting/shadows/atlas.ts';
import { seeded } from '../random.ts';

test('tiles of any mix of sizes lie inside the atlas and apart, and shrink only when they cannot fit', () => {
  const { int } = seeded(2);
  let crowdedRounds = 0;
  for (let round = 0; round < 200; round++) {
    // Packing allocates nothing, and asks the device only for its limit.
    const atlas = new Atlas({ maxTextureSize: 8192 });
    const requests = Array.from({ length: 1 + int(10) }, () => ({
      count: 1 + int(6),
      size: 64 << int(7),
      corners: [],
    }));
    const asked = requests.reduce((sum, { count, size }) => sum + count * size ** 2, 0);
    let isCrowded = false;
    atlas.pack(requests, () => {
      isCrowded = true;
    });
    expect(isCrowded).toBe(asked > 8192 ** 2);
    if (isCrowded) crowdedRounds++;

    const tiles = requests.flatMap(({ corners, size }) => corners.map(([x, y]) => ({ x, y, size })));
    const overlap = (a, b) =>
      a !== b && a.x < b.x + b.size && b.x < a.x + a.size && a.y < b.y + b.size && b.y < a.y + a.size;
    expect(tiles.some((a) => tiles.some((b) => overlap(a, b)))).toBe(false);
    expect(tiles.every(({ x, y, size }) => x + size <= atlas.width && y + size <= atlas.height)).toBe(true);
    expect(atlas.width * atlas.height).toBeLessThanOrEqual(Math.min(2 * asked, 8192 ** 2));
  }
  expect(crowdedRounds).toBeGreaterThan(20);
});
