import { spawn, spawnLight } from 'drawbridge-gpu';
import { setAmbientOcclusion } from 'drawbridge-gpu/post';
import { expect, test } from 'vitest';
import { add, cross, look, MATTE, scale, spawnGround } from '../lighting/optics.ts';
import { createStage, expectError } from '../stage.ts';
import { lightAt, mean, spawnBoxes, trace } from './post-stage.ts';

const EYE = { position: [0.4, 3.2, 3.2], lookAt: [0, 0.3, 0], fovY: 0.9 };
const RADIUS = 1;

/** The cosine-weighted share of rays that meet nothing within the radius. */
function openness({ point, normal }) {
  const across = [normal[1], normal[2], normal[0]];
  const origin = add(point, scale(normal, 1e-4));
  const rays = Array.from({ length: 128 }, (_, i) => {
    const [out, angle] = [Math.sqrt((i + 0.5) / 128), i * 2.399963];
    const sideways = add(scale(across, Math.cos(angle)), scale(cross(normal, across), Math.sin(angle)));
    return { origin, direction: add(scale(sideways, out), scale(normal, Math.sqrt(1 - out * out))) };
  });
  return mean(rays.map((ray) => Number(!(trace(ray)?.distance < RADIUS))));
}

test.for([{ samples: 1 }, { samples: 4 }, { samples: 1, height: 4.4 }, { samples: 1, halfResolution: true }])(
  'it is near to ray tracing: %o',
  async ({ samples, height, halfResolution }) => {
    const stage = await createStage({ width: 128, height: 128, samples });
    const rayOf = look(stage, { ...EYE, ...(height && { height, fovY: undefined }) });
    spawnBoxes(stage);
    const plain = await stage.capture();
    setAmbientOcclusion(stage.renderer, { radius: RADIUS, halfResolution });
    const picture = await stage.capture();
    const points = [...picture.pixels()].flatMap(([x, y]) => {
      const hit = x % 2 === 0 && y % 2 === 0 && trace(rayOf(x, y));
      return hit ? { truth: openness(hit), drawn: lightAt(picture, x, y) / lightAt(plain, x, y) } : [];
    });
    const errorOf = (some) => mean(some.map(({ truth, drawn }) => Math.abs(truth - drawn)));
    const [corners, open] = [points.filter(({ truth }) => truth < 0.75), points.filter(({ truth }) => truth === 1)];
    expect(Math.min(corners.length, open.length)).toBeGreaterThan(300);
    expect(errorOf(points)).toBeLessThan(0.04);
    // Without it, the error there would be over a quarter.
    expect(errorOf(corners)).toBeLessThan(0.08);
    expect(errorOf(open)).toBeLessThan(0.01);
  },
);

test('it leaves direct light, emission and unlit things alone', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  look(stage, EYE);
  spawnBoxes(stage, 0);
  spawnLight(renderer, { type: 'directional', direction: [1, -2, -1], intensity: 2 });
  const square = { ...stage.over([0, 0, 1, 1]), position: [1, 0.5, 1] };
  spawn(renderer, { ...square, material: stage.unlit([0.5, 0.2, 0]) });
  spawn(renderer, { ...square, position: [-1, 0.5, 1], material: renderer.createMaterial({ emissive: [0, 0.3, 0] }) });
  const plain = await stage.capture();
  setAmbientOcclusion(renderer, { intensity: 4 });
  expect(plain.covered).toBeGreaterThan(3500);
  expect((await stage.capture()).differences(plain)).toBe(0);
});

test('flat ground is open at any slant, up to the horizon', async () => {
  const stage = await createStage({ width: 128, height: 96 });
  look(stage, { position: [0, 1, 0], lookAt: [3, 0, -4] });
  spawnGround(stage, MATTE);
  spawnLight(stage.renderer, { type: 'ambient', intensity: 0.5 });
  const plain = await stage.capture();
  setAmbientOcclusion(stage.renderer, { radius: 2 });
  expect((await stage.capture()).differences(plain, 1)).toBe(0);
});

test('intensity is a power, and bad options are refused', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  look(stage, EYE);
  spawnBoxes(stage);
  const plain = await stage.capture();
  setAmbientOcclusion(renderer);
  const once = await stage.capture();
  setAmbientOcclusion(renderer, { intensity: 2 });
  expectError(() => setAmbientOcclusion(renderer, { radius: 0 }), 'invalid-option', /radius is 0/);
  expectError(() => setAmbientOcclusion(renderer, { strength: 1 }), 'invalid-option', /"strength" is unknown/);
  expect(once.differences(plain, 10)).toBeGreaterThan(300);
  (await stage.capture()).expectEverywhere((x, y) =>
    Array(3).fill(lightAt(once, x, y) ** 2 / (lightAt(plain, x, y) || 1)),
  );
});
