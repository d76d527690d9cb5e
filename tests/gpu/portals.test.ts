import { removeEntity } from 'bitecs';
import { plane, spawn, spawnCamera, spawnGroup, spawnLens, spawnMirror, spawnPortal } from 'drawbridge-gpu';
import { describe, expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

const ABOUT_FACE = [0, 1, 0, 0];

/** The pixels of a square of `side` at (x, y), `distance` before the room's camera. */
const seen = (x, y, distance, side) => {
  const scale = 32 / distance;
  return [32 + (x - side / 2) * scale, 32 - (y + side / 2) * scale, side * scale, side * scale];
};

describe.each([1, 4])('at %i samples', (samples) => {
  async function room(options) {
    const stage = await createStage({ samples, ...options });
    const { renderer, unlit } = stage;
    const mesh = renderer.createMesh(plane());
    const camera = spawnCamera(renderer, { fovY: Math.PI / 2 });
    const card = (position, scale, color, more) =>
      spawn(renderer, { mesh, material: unlit(color), position, scale, ...more });
    return { ...stage, mesh, camera, card };
  }

  test('a mirror shows front faces of what is before it, and nothing of its wall or what is behind', async () => {
    const { renderer, mesh, card, capture } = await room();
    card([0, 0, -4], 100, WHITE);
    card([0, 0, -6], 100, BLUE, { rotation: ABOUT_FACE });
    spawnMirror(renderer, { mesh, position: [0, 0, -4], scale: 4 });
    card([4, 2, 8], 4, RED, { rotation: ABOUT_FACE });
    card([-4, -2, 8], 4, GREEN);
    (await capture()).expectRects(
      [
        [seen(0, 0, 4, 4), BLACK],
        [seen(4, 2, 16, 4), RED],
      ],
      WHITE,
    );
  });

  test("a portal looks out of its exit, and is clipped at the exit's plane", async () => {
    const { world, renderer, mesh, card, capture, takeErrors } = await room();
    // The exit faces +X; looking that way, +Z is to the right.
    const exit = spawnGroup(renderer, { position: [100, 0, 0], rotation: [0, Math.SQRT1_2, 0, Math.SQRT1_2] });
    const facingExit = { rotation: [0, -Math.SQRT1_2, 0, Math.SQRT1_2] };
    card([104, 1, 2], 2, RED, facingExit);
    card([99, 0, 0], 50, BLUE, facingExit);
    card([0, 0, -8], 100, WHITE);
    spawnPortal(renderer, { mesh, position: [0, 0, -4], scale: 4, exit });
    (await capture()).expectRects(
      [
        [seen(0, 0, 4, 4), BLACK],
        [seen(2, 1, 8, 2), RED],
      ],
      WHITE,
    );

    removeEntity(world, exit);
    spawnGroup(renderer);
    (await capture()).expectRects([], WHITE);
    expect(takeErrors().map(({ message }) => message)).toEqual([expect.stringMatching(/Lens.exit/)]);
  });

  test.each([true, false])('the near plane does not cut a portal (depthClipControl: %s)', async (depthClipControl) => {
    const { renderer, mesh, camera, card, capture, Transform } = await room({ features: { depthClipControl } });
    const exit = spawnGroup(renderer, { position: [100, 0, 0], rotation: ABOUT_FACE });
    const beyond = card([100, 0, -4], 100, GREEN);
    card([0, 0, 0], 40, RED);
    card([0, 0, -4], 100, RED);
    // On a wall, over the left half of the view.
    spawnPortal(renderer, { mesh, position: [-2, 0, 0], scale: 4, exit });
    for (const z of [0.2, 0.12, 0.09, 0.001, -0.01]) {
      Transform.z[camera] = z;
      (await capture()).expectRects(z > 0 ? [[[0, 0, 32, 64], GREEN]] : [], RED);
      if (z === 0.09) expect((await renderer.pick(8, 32)).entity).toBe(beyond);
    }
  });

  test("a lens with a camera shows that camera's picture", async () => {
    const { renderer, mesh, card, capture } = await room();
    const camera = spawnCamera(renderer, { position: [0, 500, 0], fovY: Math.PI / 2, clearColor: BLUE });
    card([2, 500, -8], 2, RED);
    card([0, 500, -2], 50, GREEN);
    spawnLens(renderer, { mesh, position: [0, 0, -4], scale: 4, inside: { camera } });
    (await capture()).expectRects([
      [seen(0, 0, 4, 4), BLUE],
      [seen(2, 0, 8, 2), RED],
    ]);
  });

  test.each([1, 3])('a portal that sees itself repeats to a depth of %i', async (recursion) => {
    const { renderer, mesh, card, capture } = await room();
    // A corridor of length 8, with a mark at distances 4, 12, 20, 28 and so on.
    const exit = spawnGroup(renderer, { position: [0, 0, 2], rotation: ABOUT_FACE });
    spawnPortal(renderer, { mesh, position: [0, 0, -6], scale: 400, exit, recursion });
    card([3.5, 0, -4], [1, 2, 1], RED);
    const picture = await capture();
    const marks = [4, 12, 20, 28, 36].map((distance) => picture.bytes(32 + (3.5 * 32) / distance - 0.01, 32)[0] > 0);
    expect(marks.slice(0, 4)).toEqual([0, 1, 2, 3].map((depth) => depth <= recursion));
    expect(renderer.stats.views).toBe(1 + recursion);
  });
});
