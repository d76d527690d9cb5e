import { plane, setOutline, spawn, spawnCamera, spawnLens, sphere } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, GREEN, inRect, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

function discTexture(renderer) {
  const data = new Uint8Array(64 * 64 * 4).fill(255);
  for (let i = 0; i < 64 * 64; i++) data[i * 4 + 3] = Math.hypot((i % 64) - 31.5, (i >> 6) - 31.5) < 20 ? 255 : 0;
  return renderer.createTexture({ data, width: 64, height: 64, mipmaps: false });
}

const DISCARD =
  'fn surface(p: Surface) -> Surface { if (distance(p.uv, vec2f(0.5)) > 20.0 / 64.0) { discard; } return p; }';
const CUT_OUTS = {
  mask: (renderer) => ({ colorMap: discTexture(renderer), alphaMode: 'mask' }),
  blend: (renderer) => ({ colorMap: discTexture(renderer), alphaMode: 'blend' }),
  discard: () => ({ shader: { code: DISCARD } }),
};

test.for([
  ['mask', 1, 3],
  ['mask', 4, 9],
  ['blend', 1, 3],
  ['discard', 4, 3],
])('the outline follows a disc cut out by %s, at %i samples and %i pixels wide', async ([kind, samples, width]) => {
  const stage = await createStage({ samples });
  const { renderer } = stage;
  stage.flatCamera();
  const card = spawn(renderer, { ...stage.over([0, 0, 64, 64]), material: stage.unlit(RED, CUT_OUTS[kind](renderer)) });
  setOutline(renderer, card, { color: GREEN, width });
  (await stage.capture()).expectEverywhere((x, y) => {
    const outside = Math.hypot(x - 31.5, y - 31.5) - 20;
    if (Math.abs(outside) < 1 || Math.abs(outside - width) < 1.2) return undefined;
    return outside < 0 ? RED : outside < width ? GREEN : BLACK;
  });
});

test.for([
  ['flat', 1],
  ['flat', 4],
  ['solid', 1],
])('under a %s magnifying lens only the magnified outline shows, at %i samples', async ([shape, samples]) => {
  const stage = await createStage({ samples });
  const { renderer } = stage;
  stage.flatCamera();
  setOutline(renderer, stage.rect([28, 28, 8, 8], RED), { color: GREEN, width: 2 });
  setOutline(renderer, stage.rect([14, 28, 2, 4], WHITE, { z: 40 }), { color: GREEN, width: 2 });
  stage.rect([0, 0, 2, 2], [1, 1, 1, 0.5]);
  const mesh = renderer.createMesh(shape === 'flat' ? plane() : sphere());
  spawnLens(renderer, { mesh, position: [0, 0, 20], scale: [44, 44, 4], inside: { magnification: 2 } });
  const picture = await stage.capture();
  picture.expectEverywhere((x, y) => (inRect(x, y, [24, 24, 16, 16]) ? RED : undefined));
  picture.expect(23, 32, GREEN);
  // What stands in front of the lens keeps its own.
  picture.expect(17, 30, GREEN);
  expect(picture.is(19, 30, GREEN)).toBe(false);
});

test.for([1, 4])(
  'a blended card is blended once, wherever it and the eye are in a sphere lens, at %i samples',
  async (samples) => {
    const stage = await createStage({ samples });
    const { renderer, Transform } = stage;
    const camera = spawnCamera(renderer, { fovY: 1 });
    const card = spawn(renderer, {
      mesh: renderer.createMesh(plane()),
      material: stage.unlit([1, 0, 0, 0.5]),
      scale: 100,
    });
    spawnLens(renderer, { mesh: renderer.createMesh(sphere()), scale: 10, inside: {} });
    for (const [eye, z] of [
      [2, 0],
      [2, -8],
      [12, 0],
      [12, 4],
      [12, 7],
      [12, -8],
    ]) {
      [Transform.z[camera], Transform.z[card]] = [eye, z];
      (await stage.capture()).expectEverywhere(() => [0.5, 0, 0]);
    }
  },
);
