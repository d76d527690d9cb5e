import { removeEntity } from 'bitecs';
import { box, plane, spawn, spawnLens, sphere, torus } from 'drawbridge-gpu';
import { describe, expect, test } from 'vitest';
import { INSPECTOR } from '../../engine/frame/inspection.ts';
import { BLACK, BLUE, GREEN, inRect, RED, WHITE, YELLOW } from './picture.ts';
import { readWords } from './read-words.ts';
import { createStage } from './stage.ts';

const ALL = [0, 0, 64, 64];

describe.each([1, 4])('at %i samples', (samples) => {
  async function lensStage() {
    const stage = await createStage({ samples });
    const lens = (area, z, inside, more) => spawnLens(stage.renderer, { ...stage.over(area, z), inside, ...more });
    return { ...stage, lens, camera: stage.flatCamera() };
  }

  test('a lens shows another material or other layers inside, and the ordinary scene outside', async () => {
    const { world, rect, lens, unlit, capture, Transform } = await lensStage();
    rect([0, 0, 64, 32], RED);
    rect([0, 16, 64, 32], BLUE, { layers: 2 });
    const painted = lens([8, 8, 16, 48], 10, { material: unlit(GREEN) });
    lens([40, 8, 16, 48], 10, { layers: 2, clearColor: WHITE });
    const others = [
      [[0, 0, 64, 32], RED],
      [[40, 8, 16, 48], WHITE],
      [[40, 16, 16, 32], BLUE],
    ];
    (await capture()).expectRects([...others, [[8, 8, 16, 24], GREEN]]);
    Transform.x[painted] += 4;
    (await capture()).expectRects([...others, [[12, 8, 16, 24], GREEN]]);
    removeEntity(world, painted);
    (await capture()).expectRects(others);
  });

  test('a wireframe lens shows edges inside and faces outside', async () => {
    const { renderer, rect, lens, capture } = await lensStage();
    rect([8, 8, 48, 48], RED);
    lens([0, 0, 24, 24], 10, { pipeline: renderer.createPipeline({ polygonMode: 'line', lineWidth: 2 }) });
    // The square's diagonal runs from its bottom left to its top right, clear of the lens.
    (await capture()).expectEverywhere((x, y) => {
      if (!inRect(x, y, [0, 0, 24, 24])) return inRect(x, y, [8, 8, 48, 48]) ? RED : BLACK;
      if (x === 7 && y === 7) return undefined;
      return inRect(x, y, [7, 7, 50, 2]) || inRect(x, y, [7, 7, 2, 50]) ? RED : BLACK;
    });
  });

  test('a lens of any shape has the same mask when it is mirrored or faces away', async () => {
    const { world, renderer, rect, unlit, capture } = await lensStage();
    rect(ALL, RED, { z: -30 });
    const inside = { material: unlit(GREEN) };
    const ring = renderer.createMesh(torus({ radius: 20, tube: 6, segments: 64 }));
    const square = renderer.createMesh(plane({ size: [20, 20] }));
    const upright = [Math.SQRT1_2, 0, 0, Math.SQRT1_2];
    const inRing = (x, y) => {
      const off = Math.abs(Math.hypot(x - 31.5, y - 31.5) - 20);
      return Math.abs(off - 6) < 1 ? undefined : off < 6 ? GREEN : RED;
    };
    const inSquare = (x, y) => (inRect(x, y, [22, 22, 20, 20]) ? GREEN : RED);
    const cases = [
      [{ mesh: ring, rotation: upright }, inRing],
      [{ mesh: ring, rotation: upright, scale: [-1, 1, 1] }, inRing],
      [{ mesh: square, scale: [1, -1, 1] }, inSquare],
      [{ mesh: square, rotation: [0, 1, 0, 0] }, inSquare],
      [{ mesh: renderer.createMesh(box()), scale: 20 }, inSquare],
    ];
    for (const [shape, rule] of cases) {
      const eid = spawnLens(renderer, { ...shape, inside });
      (await capture()).expectEverywhere(rule);
      removeEntity(world, eid);
    }
  });

  test('nearer things hide a lens in the world, but not one on the screen', async () => {
    const { renderer, over, rect, lens, unlit, capture } = await lensStage();
    rect(ALL, RED);
    rect([0, 24, 64, 16], BLUE, { z: 20 });
    const inside = { material: unlit(GREEN) };
    lens([8, 8, 16, 48], 10, inside);
    const { mesh } = over(ALL);
    spawnLens(renderer, { mesh, space: 'screen', position: [0.75, 0.5, 0], scale: [0.25, 0.75, 1], inside });
    const expected = [
      [[8, 8, 16, 48], GREEN],
      [[0, 24, 64, 16], BLUE],
      [[40, 8, 16, 48], GREEN],
    ];
    (await capture()).expectRects(expected, RED);
  });

  test('20 lenses overlap by depth, then by order', async () => {
    const { components, rect, lens, unlit, capture } = await lensStage();
    rect(ALL, WHITE);
    const lenses = Array.from({ length: 20 }, (_, i) => {
      const [area, color, z, order] = [[2 * i, 2 * i, 20, 20], [i / 20, (i % 4) / 4, 0], 10 + (i % 2), (i * 7) % 20];
      return { area, color, z, order, eid: lens(area, z, { material: unlit(color) }, { order }) };
    });
    const expected = () =>
      lenses.toSorted((a, b) => a.z - b.z || a.order - b.order).map(({ area, color }) => [area, color]);
    (await capture()).expectRects(expected(), WHITE);
    for (const each of lenses) components.Lens.order[each.eid] = each.order *= -1;
    (await capture()).expectRects(expected(), WHITE);
  });

  test('a nested lens shows only inside its outer one, and adds to its changes', async () => {
    const { rect, lens, unlit, capture } = await lensStage();
    rect(ALL, RED);
    rect([0, 0, 64, 32], BLUE, { layers: 2 });
    const outer = lens([8, 8, 32, 48], 20, { layers: 2 });
    lens([24, 16, 32, 32], 10, { material: unlit(GREEN) }, { within: outer, layers: 2 });
    (await capture()).expectRects(
      [
        [[8, 8, 32, 48], BLACK],
        [[8, 8, 32, 24], BLUE],
        [[24, 16, 16, 16], GREEN],
      ],
      RED,
    );
  });

  test('a farther near plane looks through walls, and magnification enlarges about the centre', async () => {
    const { rect, lens, capture } = await lensStage();
    rect([0, 0, 32, 64], RED, { z: 10 });
    rect([12, 0, 4, 64], GREEN);
    rect([48, 28, 4, 4], YELLOW);
    lens([8, 8, 16, 16], 20, { near: 45 });
    lens([36, 20, 24, 24], 20, { magnification: 2 });
    const xRay = [
      [[8, 8, 16, 16], BLACK],
      [[12, 8, 4, 16], GREEN],
    ];
    (await capture()).expectRects([[[0, 0, 32, 64], RED], ...xRay, [[48, 24, 8, 8], YELLOW]]);
  });

  test('blended entities behind and in front of a lens are each blended once', async () => {
    const { rect, lens, capture } = await lensStage();
    rect(ALL, RED);
    rect(ALL, GREEN, { layers: 2 });
    rect([0, 0, 64, 16], [0, 0, 1, 0.5], { z: 5, layers: 3 });
    rect([0, 16, 64, 16], [0, 0, 1, 0.5], { z: 5 });
    rect([0, 32, 64, 16], [0, 0, 1, 0.5], { z: 20, layers: 3 });
    lens([32, 0, 32, 64], 10, { layers: 2 });
    const teal = [0, 0.5, 0.5];
    const inside = [
      [[32, 0, 32, 64], GREEN],
      [[32, 0, 32, 16], teal],
      [[32, 32, 32, 16], teal],
    ];
    (await capture()).expectRects(
      [
        [
          [0, 0, 32, 48],
          [0.5, 0, 0.5],
        ],
        ...inside,
      ],
      RED,
    );
  });

  test('stencil effects are the same in each viewport, and in a texture target as on the canvas', async () => {
    const { renderer, components, camera, flatCamera, over, rect, lens, unlit, capture } = await lensStage();
    rect(ALL, RED);
    lens([16, 16, 32, 16], 10, { material: unlit(GREEN) });
    const target = renderer.createRenderTarget({ width: 32, height: 32, samples });
    flatCamera({ target });
    components.Viewport.width[camera] = components.Viewport.height[camera] = 0.5;
    flatCamera({ viewport: { x: 0.5, width: 0.5, height: 0.5 }, scissor: { width: 0.75 } });
    flatCamera({ layers: 4, clearColor: null });
    const material = unlit(WHITE, { colorMap: renderer.getTargetTexture(target) });
    spawn(renderer, { ...over([0, 32, 32, 32]), material, layers: 4 });
    const copy = (x, y) => [
      [[x, y, 32, 32], RED],
      [[x + 8, y + 8, 16, 8], GREEN],
    ];
    (await capture()).expectRects([...copy(0, 0), ...copy(32, 0), [[48, 0, 16, 32], BLACK], ...copy(0, 32)]);
  });
});

test('a lens culls to its own part of the screen, and one out of sight draws nothing', async () => {
  const { renderer, flatCamera, over, at, unlit, capture, Transform } = await createStage();
  flatCamera();
  const [mesh, material] = [renderer.createMesh(sphere({ segments: 4, rings: 2 })), unlit(RED)];
  for (let i = 0; i < 64; i++) spawn(renderer, { mesh, material, position: at((i % 8) * 8 + 4, (i >> 3) * 8 + 4) });
  const lens = spawnLens(renderer, { ...over([8, 8, 16, 24], 10), inside: { material: unlit(GREEN) } });
  await capture();

  const inspector = renderer[INSPECTOR];
  const { visibleCountOffset } = inspector.listDraws().find(({ view }) => view.includes('lens'));
  expect((await readWords(renderer.device, inspector.indirectBuffer))[visibleCountOffset / 4]).toBe(6);
  Transform.x[lens] = 100;
  await capture();
  expect(renderer.stats).toMatchObject({ views: 1, drawCalls: 1 });
});
