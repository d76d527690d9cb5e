import { box, plane, setOutline, spawn, spawnCamera, spawnClipPlane, spawnGroup, spawnLens } from 'drawbridge-gpu';
import { describe, expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, inRect, RED, WHITE, YELLOW } from './picture.ts';
import { createStage } from './stage.ts';

describe.each([1, 4])('at %i samples', (samples) => {
  async function workshop() {
    const stage = await createStage({ samples });
    const { renderer, over, unlit } = stage;
    const [shape, material] = [box(), unlit(RED)];
    const [mesh, cavity] = [shape, { ...shape, indices: shape.indices.toReversed() }].map((g) =>
      renderer.createMesh(g),
    );
    const solid = (area, depth = 20, more = {}) =>
      spawn(renderer, { ...over(area), mesh, material, scale: [area[2], area[3], depth], ...more });
    return { ...stage, solid, cavity };
  }

  test('a clip plane cuts its layers, and moves with its entity', async () => {
    const { renderer, flatCamera, rect, capture, Transform } = await workshop();
    flatCamera();
    rect([0, 0, 64, 16], RED);
    rect([0, 16, 64, 16], GREEN, { layers: 3 });
    const cut = spawnClipPlane(renderer, { normal: [1, 0, 0], layers: 2 });
    (await capture()).expectRects([
      [[0, 0, 64, 16], RED],
      [[32, 16, 32, 16], GREEN],
    ]);
    Transform.x[cut] = 16;
    (await capture()).expectRects([
      [[0, 0, 64, 16], RED],
      [[48, 16, 16, 16], GREEN],
    ]);
  });

  test('caps close solid, hollow and overlapping bodies, also inside a lens', async () => {
    const { renderer, flatCamera, over, rect, solid, cavity, unlit, capture } = await workshop();
    flatCamera({ layers: 3 });
    solid([4, 4, 24, 24]);
    solid([12, 12, 8, 8], 10, { mesh: cavity });
    solid([32, 4, 16, 16]);
    solid([40, 12, 16, 16]);
    solid([4, 40, 16, 16], 4, { position: over([4, 40, 16, 16], -10).position });
    solid([32, 40, 16, 16], 4, { position: over([32, 40, 16, 16], 10).position });
    rect([0, 6, 64, 2], BLUE, { z: 5, layers: 2 });
    spawnClipPlane(renderer, { normal: [0, 0, -1], cap: unlit(GREEN) });
    const cut = [
      [[4, 4, 24, 24], GREEN],
      [[12, 12, 8, 8], RED],
      [[32, 4, 16, 16], GREEN],
      [[40, 12, 16, 16], GREEN],
      [[4, 40, 16, 16], RED],
      [[0, 6, 64, 2], BLUE],
    ];
    (await capture()).expectRects(cut);
    spawnLens(renderer, { ...over([16, 16, 32, 32], 30), inside: { clearColor: BLACK } });
    (await capture()).expectRects(cut);
  });

  test('the near plane is capped where it cuts a solid', async () => {
    const { renderer, solid, unlit, capture } = await workshop();
    spawnCamera(renderer, { fovY: Math.PI / 2, near: 2, position: [0, 0, 2] });
    solid([31, 31, 2, 2], 2);
    (await capture()).expectRects([]);
    spawnClipPlane(renderer, { nearPlane: true, cap: unlit(GREEN) });
    (await capture()).expectRects([[[16, 16, 32, 32], GREEN]]);
  });

  test('edges do not z-fight with their faces at a grazing angle, and hidden ones stay hidden', async () => {
    const { renderer, unlit, capture } = await workshop();
    spawnCamera(renderer, { fovY: Math.PI / 2, position: [0, 0.5, 0] });
    const pipeline = renderer.createPipeline({ edges: { color: BLACK, width: 2 } });
    const floor = renderer.createMesh(plane({ size: [4000, 400], segments: [2, 1], facing: 'y' }));
    spawn(renderer, { mesh: floor, material: unlit(WHITE), pipeline, position: [0, 0, -190] });
    const below = renderer.createMesh(plane({ size: [40, 40], segments: [40, 40], facing: 'y' }));
    spawn(renderer, { mesh: below, material: unlit(RED), pipeline, position: [0, -0.05, 0] });
    // One edge runs straight away from the eye, down the middle of the picture.
    (await capture()).expectEverywhere((x, y) => {
      if (y < 36) return undefined;
      return x === 31 || x === 32 ? BLACK : WHITE;
    }, 12);
  });

  test('an outline of exact width goes round an entity and its children', async () => {
    const { renderer, flatCamera, solid, capture } = await workshop();
    flatCamera();
    const parent = spawnGroup(renderer);
    const parts = [
      [12, 12, 20, 20],
      [24, 24, 24, 16],
    ];
    for (const area of parts) solid(area, 4, { parent });
    setOutline(renderer, parent, { color: YELLOW, width: 4 });
    const distance = (x, y, [left, top, width, height]) =>
      Math.hypot(Math.max(left - x, 0, x - left - width), Math.max(top - y, 0, y - top - height));
    (await capture()).expectEverywhere((x, y) => {
      if (parts.some((area) => inRect(x, y, area))) return RED;
      const away = Math.min(...parts.map((area) => distance(x + 0.5, y + 0.5, area)));
      if (away > 3.5 && away < 4.5) return undefined;
      return away < 4 ? YELLOW : BLACK;
    });
    setOutline(renderer, parent, null);
    expect((await capture()).count(YELLOW)).toBe(0);
  });
});
