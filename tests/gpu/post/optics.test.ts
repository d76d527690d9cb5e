// Depth of field and auto exposure.
import { removeEntity } from 'bitecs';
import { setAutoExposure, setDepthOfField } from 'drawbridge-gpu/post';
import { describe, expect, test } from 'vitest';
import { grey } from '../lighting/optics.ts';
import { BLACK, GREEN, inRect, RED, WHITE } from '../picture.ts';
import { createStage, expectError } from '../stage.ts';
import { lightAt } from './post-stage.ts';

describe('depth of field', () => {
  // The flat camera stands at z = 50, so z = 0 is in focus, and the blur is whole from z = ±20 on.
  const FOCUS = { focusDistance: 50, focusRange: 4, transition: 18, blur: 8 / 96 };
  /** The share of a disc that lies before a straight edge this far from its centre. */
  const discBefore = (distance, radius) => {
    const t = Math.min(Math.max(distance / radius, -1), 1);
    return 0.5 + (Math.asin(t) + t * Math.sqrt(1 - t * t)) / Math.PI;
  };

  test.for([
    { z: -30, radius: 8 },
    { z: -11, radius: 4 },
    { z: 30, radius: 8 },
  ])('an edge at z = $z is spread over a disc of $radius pixels', async ({ z, radius }) => {
    const stage = await createStage({ width: 96, height: 96 });
    stage.flatCamera();
    stage.rect([0, 0, 48, 96], RED, { z });
    // Behind a blurred foreground lies something sharp.
    stage.rect([48, 0, 48, 96], GREEN, { z: Math.min(z, 0) });
    setDepthOfField(stage.renderer, FOCUS);
    const picture = await stage.capture();
    for (let x = 0; x < 96; x++) {
      expect(Math.abs(lightAt(picture, x, 48) - discBefore(47.5 - x, radius))).toBeLessThan(0.08);
      expect(lightAt(picture, x, 48) + lightAt(picture, x, 48, 1)).toBeCloseTo(1, 1);
    }
  });

  test.for([1, 4])(
    'what is in focus stays sharp, and gives no halo to the blur behind, with %i samples',
    async (samples) => {
      const stage = await createStage({ width: 96, height: 96, samples });
      const SHARP = [31, 32, 24, 17];
      stage.flatCamera({ clearColor: GREEN });
      stage.rect(SHARP, RED, { z: 1 });
      setDepthOfField(stage.renderer, FOCUS);
      (await stage.capture()).expectEverywhere((x, y) => (inRect(x, y, SHARP) ? RED : GREEN), 12);
    },
  );

  test("a camera's own options leave the others sharp, and bad ones are refused", async () => {
    const stage = await createStage({ width: 96, height: 96 });
    const camera = stage.flatCamera({ scissor: { height: 0.5 } });
    stage.flatCamera({ scissor: { y: 0.5, height: 0.5 } });
    stage.rect([0, 0, 48, 96], WHITE, { z: -30 });
    setDepthOfField(stage.renderer, { ...FOCUS, camera });
    expectError(() => setDepthOfField(stage.renderer, { blur: 8 }), 'invalid-option', /blur is 8/);
    const picture = await stage.capture();
    expect(lightAt(picture, 50, 47)).toBeGreaterThan(0.2);
    picture.expectEverywhere((x, y) => (y < 48 ? undefined : x < 48 ? WHITE : BLACK));
  });
});

describe('auto exposure', () => {
  async function wall(light) {
    const stage = await createStage();
    stage.flatCamera();
    const material = stage.Material.id[stage.rect([0, 0, 64, 48], grey(light))];
    return { ...stage, setLight: (value) => stage.renderer.updateMaterial(material, { color: grey(value) }) };
  }

  test.for([0.004, 1, 30])(
    'a wall of %f starts as middle grey, whatever a lamp and empty background say',
    async (light) => {
      const stage = await wall(light);
      stage.rect([0, 0, 12, 12], grey(light * 200), { z: 1 });
      setAutoExposure(stage.renderer);
      (await stage.capture(0)).expect(32, 32, grey(0.18));
    },
  );

  test('it eases in stops, at its own pace each way, whatever the frame rate', async () => {
    const stage = await wall(0.72);
    setAutoExposure(stage.renderer, { brightenTime: 2, darkenTime: 0.5 });
    await stage.capture(0);
    stage.setLight(0.18);
    for (const time of [100, 300, 1500]) stage.renderer.render(time);
    (await stage.capture(2000)).expect(32, 32, grey(0.18 * 2 ** (-2 / Math.E)));
    await stage.capture(100_000);
    stage.setLight(0.72);
    (await stage.capture(100_500)).expect(32, 32, grey(0.18 * 2 ** (2 / Math.E)));
  });

  test("it keeps to its bounds, and compensation and the renderer's exposure scale the result", async () => {
    const { renderer, capture } = await wall(0.01);
    setAutoExposure(renderer, { max: 2, brightenTime: 0 });
    (await capture(0)).expect(32, 32, grey(0.04));
    setAutoExposure(renderer, { compensation: 1, brightenTime: 0 });
    renderer.exposure = 1.5;
    expectError(() => setAutoExposure(renderer, { min: 2, max: 1 }), 'invalid-option', /min is 2/);
    (await capture(20)).expect(32, 32, grey(0.54));
  });
});

test('a new camera does not take over the exposure of a removed one whose id it gets', async () => {
  const stage = await createStage({ width: 8, height: 8 });
  const first = stage.flatCamera({ clearColor: [8, 8, 8] });
  setAutoExposure(stage.renderer);
  await stage.capture(0);
  removeEntity(stage.world, first);
  expect(stage.flatCamera({ clearColor: [0.02, 0.02, 0.02] })).toBe(first);
  (await stage.capture(20)).expect(4, 4, [0.18, 0.18, 0.18]);
});
