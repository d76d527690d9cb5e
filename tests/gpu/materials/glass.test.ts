// Glass with `specularIntensity: 0` reflects nothing, so what shows through it is the product of the tints.
import { removeEntity } from 'bitecs';
import { box, spawn, spawnCamera, spawnLens, spawnLight, spawnMirror } from 'drawbridge-gpu';
import { enableLighting, setFog, spawnReflectionProbe } from 'drawbridge-gpu/lighting';
import { expect, test, vi } from 'vitest';
import { expectRule, grey, mix, scale, times } from '../lighting/optics.ts';
import { BLACK, BLUE, inRect, Picture, RED, toLinear, WHITE } from '../picture.ts';
import { createStage } from '../stage.ts';

const CLEAR = { transmission: 1, roughness: 0, specularIntensity: 0 };
const [AMBER, TEAL] = [
  [1, 0.6, 0.2],
  [0.3, 0.8, 0.9],
];

async function glassStage(options, camera = { clearColor: WHITE }) {
  const stage = await createStage({ width: 32, height: 32, ...options });
  const { renderer } = stage;
  const glass = (color, more) => renderer.createMaterial({ ...CLEAR, color, ...more });
  return {
    ...stage,
    glass,
    camera: camera && stage.flatCamera(camera),
    pane: (pixels, z, material, more) => spawn(renderer, { ...stage.over(pixels, z), material, ...more }),
    /** How often a frame copies the picture, and at how many levels. */
    countCopies() {
      const begun = vi.spyOn(GPUCommandEncoder.prototype, 'beginRenderPass');
      renderer.render();
      const { length } = begun.mock.calls.filter(([{ label }]) => label === 'backdrop of glass');
      begun.mockRestore();
      return length;
    },
  };
}

test.for([1, 4])(
  'glass shows glass and blended things behind it, and under those before it, at %i samples',
  async (samples) => {
    const { pane, glass, unlit, capture } = await glassStage({ samples });
    const amber = glass(AMBER);
    const through = (tint) => (color) => times(color, tint);
    const layers = [
      [[2, 2, 12, 28], unlit(RED.map((part) => 0.2 + 0.6 * part)), () => [0.8, 0.2, 0.2]],
      [[4, 4, 24, 8], amber, through(AMBER)],
      [[6, 6, 4, 24], unlit([0, 0, 1, 0.5]), (color) => mix(color, BLUE, 0.5)],
      [[0, 8, 30, 10], amber, through(AMBER)],
      [[8, 10, 16, 12], amber, through(AMBER)],
      [[5, 0, 10, 26], glass([...TEAL, 0.5]), (color) => mix(color, times(color, TEAL), 0.5)],
      [[12, 9, 8, 20], unlit([1, 1, 1, 0.25]), (color) => mix(color, WHITE, 0.25)],
    ];
    for (const [z, [pixels, material]] of [...layers.entries()].reverse()) pane(pixels, z, material);
    (await capture()).expectEverywhere((x, y) =>
      layers.reduce((color, [pixels, , over]) => (inRect(x, y, pixels) ? over(color) : color), WHITE),
    );
  },
);

test('panes side by side share a copy and a draw, a deep stack has a bounded number, and no glass in sight has none', async () => {
  const { renderer, pane, glass, capture, countCopies, Transform, world } = await glassStage();
  const material = glass([0.9, 0.9, 0.9]);
  await renderer.compile();
  const panes = Array.from({ length: 16 }, (_, i) => pane([2 + 8 * (i % 4), 2 + 8 * (i >> 2), 4, 4], i, material));
  expect((await capture()).count(grey(0.9))).toBe(16 * 16);
  expect([countCopies(), renderer.stats.drawCalls]).toEqual([1, 1]);
  for (const eid of panes) Transform.x[eid] = Transform.y[eid] = 0;
  (await capture()).expect(16, 16, grey(0.9 ** 6));
  expect(countCopies()).toBe(6);
  for (const eid of panes) Transform.x[eid] = 1000;
  expect(countCopies()).toBe(0);

  const { gpuBytes } = renderer.stats;
  for (const eid of panes) removeEntity(world, eid);
  renderer.destroyMaterial(material);
  await capture();
  expect(renderer.stats.gpuBytes).toBeLessThan(gpuBytes - 2 * 32 * 32 * 8);
});

test('both walls of double-sided glass tint, a sheet tints once from either side, and what a vessel holds shows', async () => {
  const { renderer, pane, glass, unlit, capture, at } = await glassStage();
  const material = glass(TEAL, { doubleSided: true });
  spawn(renderer, { mesh: renderer.createMesh(box()), material, position: at(8, 8), scale: 12 });
  pane([20, 2, 8, 8], 0, material);
  pane([20, 20, 8, 8], 0, material, { rotation: [0, 1, 0, 0] });
  spawn(renderer, { mesh: renderer.createMesh(box()), material: glass(AMBER), position: at(8, 24), scale: 12 });
  // Nearer than the centre of its vessel.
  pane([6, 22, 4, 4], 3, unlit([0, 0, 0, 0.5]));
  const rects = [
    [[2, 2, 12, 12], times(TEAL, TEAL)],
    [[20, 2, 8, 8], TEAL],
    [[20, 20, 8, 8], TEAL],
    [[2, 18, 12, 12], AMBER],
    [[6, 22, 4, 4], scale(AMBER, 0.5)],
  ];
  (await capture()).expectRects(rects, WHITE);
});

test("a volume bends by Snell's law, colour by colour, and absorbs by Beer's over a thickness that scales with its entity", async () => {
  const { renderer, pane, glass, rect, capture } = await glassStage({ width: 64, height: 16 });
  rect([0, 0, 24, 16], BLACK, { z: -40 });
  const [tilt, ior, dispersion] = [Math.PI / 4, 1.6, 20];
  const volume = { ior, dispersion, thickness: 8, attenuationColor: [0.9, 0.8, 0.5], attenuationDistance: 16 };
  const rotation = [0, Math.sin(tilt / 2), 0, Math.cos(tilt / 2)];
  pane([0, 0, 64, 16], 0, glass(WHITE, volume), { rotation, scale: [80, 16, 4] });
  await renderer.compile();

  // The pane faces right, so rays bend to the left, and the edge behind it seems to move right.
  const edges = [-1, 0, 1].map((side) => {
    const inside = Math.asin(Math.sin(tilt) / (ior + side * (ior - 1) * 0.025 * dispersion));
    return 24 + 32 * Math.sin(tilt - inside);
  });
  const rule = (x) =>
    x > 8 && x < 56 && edges.every((edge) => Math.abs(x + 0.5 - edge) > 0.5)
      ? edges.map((edge, channel) => (x + 0.5 > edge ? volume.attenuationColor[channel] ** 2 : 0))
      : undefined;
  expect(edges[2] - edges[0]).toBeGreaterThan(4);
  expectRule(await capture(), rule, 600);
});

test('rough glass blurs more as it gets rougher, keeps the light, and takes none from the view beside it', async () => {
  const stage = await glassStage({ width: 128, height: 32 }, null);
  const { renderer, pane, glass, rect, capture, flatCamera } = stage;
  flatCamera({ viewport: { x: 0, y: 0, width: 0.5, height: 1 }, clearColor: RED, layers: 2 });
  flatCamera({ viewport: { x: 0.5, y: 0, width: 0.5, height: 1 }, clearColor: BLACK });
  rect([64, 0, 64, 32], BLUE, { z: -1 });
  const material = glass(WHITE);
  pane([0, 0, 128, 32], 0, material, { layers: 3 });
  let before = -1;
  for (const roughness of [0, 0.3, 0.6, 1]) {
    renderer.updateMaterial(material, { roughness });
    const picture = await capture();
    picture.expectEverywhere((x) => (x < 64 ? RED : undefined));
    const row = Array.from({ length: 64 }, (_, x) => picture.bytes(64 + x, 16).map(toLinear));
    expect(row.filter(([red]) => red > 0)).toEqual([]);
    expect(row.reduce((sum, [, , blue]) => sum + blue, 0) / 64).toBeCloseTo(0.5, 1);
    const soft = row.filter(([, , blue]) => blue > 0.05 && blue < 0.95).length;
    expect(soft).toBeGreaterThan(before);
    before = soft;
  }
  expect(before).toBe(64);
});

test('a small rough pane is as bright as an even picture behind it', async () => {
  const { pane, glass, capture } = await glassStage({ width: 250, height: 130 }, { clearColor: TEAL });
  pane([101, 57, 9, 7], 0, glass(AMBER, { roughness: 0.35, thickness: 3 }));
  (await capture()).expectRects([[[101, 57, 9, 7], times(AMBER, TEAL)]], TEAL);
});

test('glass tints once before and behind a lens, and shows in a mirror and in a render target', async () => {
  const stage = await glassStage({ samples: 4 });
  const { renderer, pane, glass, capture, over } = stage;
  const [amber, teal] = [glass(AMBER), glass(TEAL)];
  spawnLens(renderer, { ...over([4, 2, 24, 12], 5), inside: { clearColor: grey(0.5) } });
  pane([0, 4, 16, 8], 0, amber);
  pane([10, 6, 22, 4], 10, teal);
  spawnMirror(renderer, { ...over([4, 18, 12, 12], 5), inside: { clearColor: grey(0.8) } });
  // Its back is to the camera, so only the mirror shows it.
  pane([8, 20, 12, 4], 10, amber, { rotation: [0, 1, 0, 0] });

  const target = renderer.createRenderTarget({ width: 8, height: 8 });
  const from = { position: [0, 0, 5], projection: 'orthographic', height: 2 };
  spawnCamera(renderer, { ...from, target, layers: 2, clearColor: AMBER });
  pane([0, 0, 32, 32], 0, teal, { layers: 2 });
  pane([22, 20, 8, 8], 0, stage.unlit(WHITE, { colorMap: renderer.getTargetTexture(target) }));

  (await capture()).expectEverywhere((x, y) => {
    const tint = (pixels, color) => (inRect(x, y, pixels) ? color : WHITE);
    const tints = [
      tint([4, 2, 24, 12], grey(0.5)),
      tint([0, 4, 16, 8], AMBER),
      tint([10, 6, 22, 4], TEAL),
      tint([4, 18, 12, 12], grey(0.8)),
      tint([8, 20, 8, 4], AMBER),
      tint([22, 20, 8, 8], times(AMBER, TEAL)),
    ];
    return tints.reduce(times);
  });
});

test('clear glass adds no fog, exposure or tone mapping of its own, and comes back after a lost device', async () => {
  const { renderer, pane, glass, rect, capture } = await glassStage({ exposure: 3, toneMapping: 'aces' });
  setFog(renderer, { color: [0, 0.1, 0.2], density: 0.01 });
  rect([0, 0, 32, 32], [0.5, 0.1, 0], { z: -20 });
  const eid = pane([8, 8, 16, 16], 0, glass(WHITE));
  const picture = await capture();
  picture.expectEverywhere(() => picture.bytes(0, 0).map(toLinear), 1);

  renderer.updateMaterial(renderer.components.Material.id[eid], { color: AMBER, roughness: 0.3 });
  const tinted = await capture();
  expect(tinted.differences(picture, 3)).toBe(16 * 16);
  const { device } = renderer;
  device.destroy();
  await device.lost;
  expect((await capture()).differences(tinted)).toBe(0);
});

test('the first glass of a running game, and a first probe, come in without a fault', async () => {
  const { renderer, pane, glass, rect, capture } = await glassStage();
  rect([0, 0, 16, 32], TEAL, { z: -1 });
  await capture();
  pane([8, 0, 16, 32], 0, glass(AMBER));
  spawnReflectionProbe(renderer, { resolution: 32 });
  const copy = new OffscreenCanvas(32, 32).getContext('2d', { willReadFrequently: true });
  const expectSettled = () => {
    renderer.render();
    copy.drawImage(renderer.canvas, 0, 0);
    new Picture(copy.getImageData(0, 0, 32, 32)).expect(12, 16, times(TEAL, AMBER));
    expect(renderer.stats.views).toBe(1);
  };
  await vi.waitFor(expectSettled, { timeout: 60_000, interval: 100 });
});

test('the page shows through glass on a see-through canvas', async () => {
  const { pane, glass, capture } = await glassStage({ alphaMode: 'premultiplied' }, { clearColor: [0, 0, 0, 0] });
  pane([0, 0, 32, 32], 0, glass(grey(0.75)));
  expect((await capture()).data[3]).toBeCloseTo(0.25 * 255, -0.5);
});

test('a shadow of glass is as dark as the light that it stops', async () => {
  const { renderer, pane, glass, capture } = await glassStage({ width: 48, height: 16 });
  enableLighting(renderer);
  const direction = [0, 0, -1];
  spawnLight(renderer, { direction, shadows: { size: 256, cascades: 1, layers: 2 } });
  pane([0, 0, 48, 16], 0, renderer.createMaterial({ specularIntensity: 0 }));
  const passed = [1, 0.5, 0];
  for (const [place, share] of passed.entries()) pane([16 * place, -8, 16, 32], 5, glass(grey(share)), { layers: 2 });
  expectRule(await capture(), (x) => (x % 16 > 2 && x % 16 < 13 ? grey(passed[x >> 4]) : undefined), 400, 3);
});
