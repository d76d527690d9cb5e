import { expect, test } from 'vitest';
import { Arena } from '../../engine/core/gpu/arena.ts';
import { seeded } from '../random.ts';

test('spans never overlap, freed space is reused, and an emptied arena ends at 0', () => {
  const random = seeded(1);
  const arena = new Arena();
  const spans = [];
  for (let step = 0; step < 5000; step++) {
    if (spans.length === 50) arena.free(spans.splice(random.int(50), 1)[0]);
    const span = arena.allocate(1 + random.int(100));
    expect(spans.some(({ start, length }) => start < span.start + span.length && span.start < start + length)).toBe(
      false,
    );
    spans.push(span);
    expect(arena.end).toBeLessThan(50 * 100);
  }
  for (const span of spans) arena.free(span);
  expect(arena.end).toBe(0);
});
