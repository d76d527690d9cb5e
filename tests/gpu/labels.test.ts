// The peer is the browser's own 2D canvas, which draws the same text at its final size.
import { removeEntity } from 'bitecs';
import { spawnCamera } from 'drawbridge-gpu';
import { spawnLabel, updateLabel } from 'drawbridge-gpu/sprites';
import { expect, test } from 'vitest';
import { BLUE, Picture, RED, toLinear, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';

const [WIDTH, HEIGHT] = [320, 128];
const isInk = (picture, x, y) => toLinear(picture.bytes(x, y)[0]) > 0.5;

async function textStage(options = {}) {
  const stage = await createStage({ width: WIDTH, height: HEIGHT, ...options });
  stage.flatCamera();
  return { ...stage, label: (more) => spawnLabel(stage.renderer, more) };
}

/** Lines set as CSS would set them in a box at the canvas's centre. Alpha is the coverage. */
function byCanvas(lines, size, { align = 'center', direction = 'ltr', weight = 'normal' } = {}) {
  const context = new OffscreenCanvas(WIDTH, HEIGHT).getContext('2d');
  // Drawn large and scaled down, so that hinting does not move the letters.
  Object.assign(context, { font: `${weight} 200px sans-serif`, textAlign: align, direction });
  const { fontBoundingBoxAscent: ascent, fontBoundingBoxDescent: descent } = context.measureText('x');
  const widest = Math.max(...lines.map((line) => context.measureText(line).width));
  context.translate(WIDTH / 2, HEIGHT / 2);
  context.scale(size / 200, size / 200);
  for (const [i, line] of lines.entries()) {
    const x = { left: -widest / 2, center: 0, right: widest / 2 }[align];
    context.fillText(line, x, (i + 0.5 - lines.length / 2) * 240 + (ascent - descent) / 2);
  }
  return context.getImageData(0, 0, WIDTH, HEIGHT);
}

/** Intersection over union of the ink. */
function overlap(picture, { data }) {
  let [both, either] = [0, 0];
  for (const [x, y] of picture.pixels()) {
    const [ours, theirs] = [isInk(picture, x, y), data[(y * WIDTH + x) * 4 + 3] > 127];
    both += ours && theirs;
    either += ours || theirs;
  }
  return both / either;
}

test('text is set as the browser sets it: kerned, accented, joined, right to left, wrapped and aligned', async () => {
  const { renderer, label, capture } = await textStage();
  const entity = label({ size: 48, font: { weight: 'bold' } });
  expect((await capture()).covered).toBe(0);
  for (const [options, lines, peer] of [
    [{ text: 'AVATAR To' }, ['AVATAR To']],
    [{ text: 'Жук e\u0301λ' }, ['Жук e\u0301λ']],
    [{ text: 'مرحبا 12!' }, ['مرحبا 12!'], { direction: 'rtl' }],
    [{ text: 'a שלום b' }, ['a שלום b']],
    [{ text: 'Hit\r\npoints', align: 'right' }, ['Hit', 'points'], { align: 'right' }],
    [{ text: 'Go to the gate', align: 'left', maxWidth: 280 }, ['Go to the', 'gate'], { align: 'left' }],
  ]) {
    updateLabel(renderer, entity, options);
    expect(overlap(await capture(), byCanvas(lines, 48, { weight: 'bold', ...peer })), options.text).toBeGreaterThan(
      0.85,
    );
  }
});

test('an edge is one pixel wide when magnified 20 times, and small text keeps its weight', async () => {
  const { renderer, label, capture } = await textStage();
  const entity = label({ text: 'H', size: 1000, anchor: [0.2, 0.35] });
  const large = await capture();
  const row = Array.from({ length: WIDTH }, (_, x) => large.bytes(x, 0)[0]);
  expect(row.filter((byte) => byte === 255).length).toBeGreaterThan(60);
  expect(row.filter((byte) => byte > 0 && byte < 255).length).toBeLessThanOrEqual(4);

  const text = 'The quick brown fox, 0123456789';
  updateLabel(renderer, entity, { text, size: 9, anchor: [0.5, 0.5] });
  const small = await capture();
  const ink = [...small.pixels()].reduce((sum, [x, y]) => sum + toLinear(small.bytes(x, y)[0]), 0);
  // The same text at twice the size has four times the ink, and suffers less from the canvas's contrast tuning.
  const peer = byCanvas([text], 18).data.reduce((sum, byte, i) => sum + (i % 4 === 3 ? byte / 255 : 0), 0) / 4;
  expect(ink / peer).toBeGreaterThan(0.8);
  expect(ink / peer).toBeLessThan(1.2);
});

test("an outline has its width and never covers a neighbour's fill", async () => {
  const { renderer, label, capture } = await textStage();
  const entity = label({ text: 'llll', size: 100, color: RED });
  const plain = await capture();
  updateLabel(renderer, entity, { outline: { color: BLUE, width: 0.12 } });
  const outlined = await capture();
  outlined.expectEverywhere((x, y) => plain.is(x, y, RED, 0) && RED, 16);
  const firstOf = (picture) =>
    Array.from({ length: WIDTH }).findIndex((_, x) => Math.max(...picture.bytes(x, 64)) > 187);
  expect(Math.abs(firstOf(plain) - firstOf(outlined) - 12)).toBeLessThanOrEqual(1);
  updateLabel(renderer, entity, { outline: null, color: WHITE });
  expect((await capture()).count(WHITE, 0)).toBe(plain.count(RED, 0));
});

test('a label in pixels looks the same at any distance, is picked by its ink, and survives a lost device', async () => {
  const { renderer, Transform } = await createStage({ width: WIDTH, height: HEIGHT });
  const capture = async () => new Picture(await renderer.capture());
  spawnCamera(renderer, {});
  const entity = spawnLabel(renderer, { text: 'Gate', units: 'pixels', size: 60, position: [0, 0, -2] });
  const near = await capture();
  expect(overlap(near, byCanvas(['Gate'], 60))).toBeGreaterThan(0.8);
  Transform.z[entity] = -700;
  renderer.device.destroy();
  expect((await capture()).differences(near, 8)).toBeLessThan(10);
  const [x, y] = [...near.pixels()].find(([x, y]) => near.is(x, y, WHITE, 0));
  expect((await renderer.pick(x, y))?.entity).toBe(entity);
  expect(await renderer.pick(2, 2)).toBeUndefined();
});

test('labels of any fonts, colours and texts share a draw, and new numbers upload no glyphs', async () => {
  const { renderer, label, capture, at } = await textStage();
  const labels = Array.from({ length: 50 }, (_, i) =>
    label({
      text: `${i} hp`,
      position: at(i * 6, i * 2, i % 7),
      font: { family: i % 2 ? 'serif' : 'monospace' },
      outline: i % 3 ? null : { color: [i / 50, 0, 0] },
      size: 10,
      static: true,
    }),
  );
  const before = await capture();
  expect(renderer.stats).toMatchObject({ drawCalls: 1, instances: 50 });
  updateLabel(renderer, labels[21], { text: '9753 hp' });
  expect((await capture()).differences(before)).toBeGreaterThan(20);
  expect(renderer.stats.bytesUploaded).toBeLessThan(10_000);
});

test('the atlas grows under living labels, and reuses the room of removed ones', async () => {
  const { renderer, world, label, capture } = await textStage();
  label({ text: 'Kept', size: 40 });
  const before = await capture();
  const { meshes } = renderer.scene.resources;
  const meshCount = meshes.registry.all().length;
  const sizes = [];
  for (let round = 0; round < 8; round++) {
    // Shaped as a whole, so each is new to the atlas.
    const made = Array.from({ length: 8 }, (_, i) => label({ text: `שלום עולם ${round} ${i} שלום עולם` }));
    for (const entity of made) removeEntity(world, entity);
    expect((await capture()).differences(before)).toBe(0);
    sizes.push(renderer.stats.gpuBytes);
  }
  expect(sizes.at(-1)).toBe(sizes[2]);
  expect(meshes.registry.all()).toHaveLength(meshCount);
});

test('labels are set again when their web font arrives', async () => {
  const { label, capture } = await textStage();
  label({ text: 'illi', size: 60, font: { family: 'Late, sans-serif' } });
  const standIn = await capture();
  const sources = ['DejaVu Sans Mono', 'Liberation Mono', 'Menlo Regular', 'Consolas'].map(
    (name) => `local("${name}")`,
  );
  const face = new FontFace('Late', sources.join());
  document.fonts.add(face);
  await face.load();
  await expect.poll(async () => (await capture()).differences(standIn), { timeout: 10_000 }).toBeGreaterThan(200);
  document.fonts.delete(face);
});

test('a refusal names its cause and leaves the label as it was', async () => {
  const { renderer, label, capture } = await textStage();
  const entity = label({ text: 'ok', size: 40 });
  const before = await capture();
  const update = (options) => () => updateLabel(renderer, entity, options);
  expectError(update({ text: 12 }), 'invalid-option', /^updateLabel: text is 12/);
  expectError(update({ text: 'x'.repeat(5000) }), 'limit-exceeded', /text.length is 5000/);
  expectError(update({ text: 'שלום '.repeat(100) }), 'limit-exceeded', /Wrap it with maxWidth/);
  expectError(update({ font: { family: 'Press Start 2P' } }), 'invalid-option', /quotes/);
  expectError(update({ outline: { width: 0.5 } }), 'invalid-option', /outline.width is 0.5.*0.125/);
  expectError(() => updateLabel(renderer, entity + 1, {}), 'invalid-entity', /from spawnLabel/);
  expectError(() => label({ text: 'x', parent: 999 }), 'invalid-entity', /^spawnLabel: parent/);
  expect((await capture()).differences(before)).toBe(0);
});
