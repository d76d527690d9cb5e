import { lookRotation, plane, spawnCamera, spawnGroup, spawnLens, spawnLight, spawnMirror } from 'drawbridge-gpu';
import { createSpriteSheet, spawnSprite } from 'drawbridge-gpu/sprites';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { createStage, expectError } from './stage.ts';

const QUARTERS = [RED, GREEN, BLUE, YELLOW];

/** Four texels: red and green above, blue and yellow below. */
function quarters(renderer, magFilter = 'nearest') {
  const data = new Uint8Array(QUARTERS.flatMap((color) => [...color, 1].map((channel) => channel * 255)));
  return renderer.createTexture({ data, width: 2, height: 2, mipmaps: false, sampler: { magFilter } });
}

/** The rectangles that the whole texture fills when it covers these pixels. */
const quartered = ([x, y, width, height], colors = QUARTERS) =>
  colors.map((color, i) => [[x + ((i % 2) * width) / 2, y + ((i >> 1) * height) / 2, width / 2, height / 2], color]);

async function wholeSheet(options = {}, sheetOptions = {}) {
  const stage = await createStage(options);
  const sheet = createSpriteSheet(stage.renderer, { texture: quarters(stage.renderer), ...sheetOptions });
  return { ...stage, sheet, sprite: (more) => spawnSprite(stage.renderer, { sheet, ...more }) };
}

test('frames of a filtered atlas share a draw, do not bleed, and change by a write to Mesh.id', async () => {
  const { renderer, flatCamera, at, capture, Mesh } = await createStage({ samples: 4 });
  flatCamera();
  const texture = quarters(renderer, 'linear');
  const sheet = createSpriteSheet(renderer, { texture, columns: 2, rows: 2, anchor: [0, 0] });
  const sprites = [0, 1, 2, 3].map((frame) =>
    spawnSprite(renderer, { sheet, frame, position: at(frame * 16, 4), scale: 12 }),
  );
  const shows = (colors) => colors.map((color, i) => [[i * 16, 4, 12, 12], color]);
  (await capture()).expectRects(shows(QUARTERS));
  expect(renderer.stats.drawCalls).toBe(1);
  Mesh.id[sprites[0]] = sheet.frames[3];
  (await capture()).expectRects(shows([YELLOW, GREEN, BLUE, YELLOW]));
});

test('a texture that is one frame does not wrap at its edges, under its own material or one that repeats', async () => {
  const { renderer, flatCamera, at, capture, unlit } = await createStage();
  flatCamera();
  const texture = quarters(renderer, 'linear');
  const sheet = createSpriteSheet(renderer, { texture, anchor: [0, 0] });
  for (const [i, material] of [undefined, unlit(WHITE, { colorMap: texture })].entries())
    spawnSprite(renderer, { sheet, material, position: at(i * 32, 0), scale: 32 });
  const picture = await capture();
  for (const left of [0, 32])
    for (const [i, color] of QUARTERS.entries()) picture.expect(left + (i % 2) * 31, (i >> 1) * 31, color);
});

test('named frames keep their proportions and anchors; angle, offset, tint and a negative scale apply', async () => {
  const frames = {
    all: { x: 0, y: 0, width: 2, height: 2 },
    top: { x: 0, y: 0, width: 2, height: 1, anchor: [0.5, 1] },
  };
  const { flatCamera, at, capture, sprite } = await wholeSheet({}, { frames, texelsPerUnit: 0.25 });
  flatCamera();
  sprite({ frame: 'top', position: at(8, 8) });
  sprite({ position: at(24, 8), angle: Math.PI / 2 });
  sprite({ position: at(40, 8), scale: [-1, 1, 1] });
  sprite({ position: at(8, 40), offset: [10, 4], tint: [1, 0, 1] });
  // Its anchor is out of sight, and it must not be culled for that.
  sprite({ position: at(-30, 56), offset: [40, 0] });
  (await capture()).expectRects([
    [[4, 4, 4, 4], RED],
    [[8, 4, 4, 4], GREEN],
    ...quartered([20, 4, 8, 8], [GREEN, YELLOW, RED, BLUE]),
    ...quartered([36, 4, 8, 8], [GREEN, RED, YELLOW, BLUE]),
    ...quartered([14, 32, 8, 8], [RED, BLACK, BLUE, RED]),
    ...quartered([6, 52, 8, 8]),
  ]);
});

test.each([
  // A camera that looks down by 60° sees an upright thing at half its height; from the side, a fixed one is edge on.
  ['camera', [16, 16, 16]],
  ['upright', [16, 16, 8]],
  ['fixed', [16, 0, 8]],
])('a sprite facing %s is turned for each of three views', async (facing, heights) => {
  const { renderer, capture, sprite } = await wholeSheet({ width: 96, height: 32 }, { alphaMode: 'mask' });
  for (const [i, direction] of [
    [0, 0, -1],
    [-1, 0, 0],
    [0, -Math.sqrt(0.75), -0.5],
  ].entries()) {
    spawnCamera(renderer, {
      projection: 'orthographic',
      height: 32,
      position: direction.map((axis) => -40 * axis),
      rotation: lookRotation(direction),
      viewport: { x: i / 3, y: 0, width: 1 / 3, height: 1 },
    });
  }
  const parent = spawnGroup(renderer, { scale: 2, rotation: facing === 'fixed' ? undefined : lookRotation([1, 2, 3]) });
  sprite({ facing, parent, scale: 8 });
  (await capture()).expectRects(heights.flatMap((height, i) => quartered([i * 32 + 8, 16 - height / 2, 16, height])));
});

test('a sprite in pixels has one size at any distance, and is picked at it', async () => {
  const { renderer, capture, sprite } = await wholeSheet();
  spawnCamera(renderer, { fovY: Math.PI / 2 });
  const near = sprite({ units: 'pixels', scale: 12, position: [-1, 0, -2] });
  const far = sprite({ units: 'pixels', scale: 12, position: [250, 0, -500] });
  sprite({ units: 'pixels', position: [0, 5, -10] });
  sprite({ units: 'pixels', scale: 12, position: [0, 0, 5] });
  (await capture()).expectRects([
    ...quartered([10, 26, 12, 12]),
    ...quartered([42, 26, 12, 12]),
    ...quartered([31, 15, 2, 2]),
  ]);
  const picks = await Promise.all(
    [
      [10, 26],
      [53, 37],
      [54, 37],
    ].map(([x, y]) => renderer.pick(x, y)),
  );
  expect(picks.map((pick) => pick?.entity)).toEqual([near, far, undefined]);
});

test('a mirror on the floor shows a billboard upside down, and one on the wall shows it reversed', async () => {
  for (const [normal, reflection] of [
    [[0, 1, 0], quartered([28, 40, 8, 8], [BLUE, YELLOW, RED, GREEN])],
    [[-1, 0, 0], quartered([44, 24, 8, 8], [GREEN, RED, YELLOW, BLUE])],
  ]) {
    const { renderer, capture, sprite } = await wholeSheet();
    spawnCamera(renderer, { fovY: Math.PI / 2 });
    // At this depth a unit is 4 pixels. Each mirror is one unit from the eye, or two.
    sprite({ position: [0, 1, -8], scale: 2 });
    const position = normal[1] ? [0, -1, -8] : [2, 0, -8];
    const rotation = lookRotation(normal.map((axis) => -axis));
    spawnMirror(renderer, { mesh: renderer.createMesh(plane()), position, rotation, scale: 15 });
    (await capture()).expectRects([...quartered([28, 24, 8, 8]), ...reflection]);
  }
});

test("a billboard stays one under a lens's own material, and a lit one is lit as it faces", async () => {
  const { renderer, capture, sprite, unlit, flatCamera, over } = await wholeSheet({}, { unlit: false });
  flatCamera();
  spawnLight(renderer, { type: 'directional', direction: [0, 0, -1] });
  sprite({ scale: 16, rotation: lookRotation([1, 0, 0]) });
  spawnLens(renderer, { ...over([32, 0, 32, 64], 20), inside: { material: unlit(WHITE) } });
  const picture = await capture();
  expect(picture.count(WHITE)).toBe(8 * 16);
  const [red, green] = picture.bytes(26, 26);
  expect(red).toBeGreaterThan(240);
  expect(green).toBeLessThan(60);
});

test('wrong options are refused by name, and a destroyed sheet leaves nothing', async () => {
  const { renderer, sheet, sprite } = await wholeSheet();
  const texture = quarters(renderer);
  const make = (options) => () => createSpriteSheet(renderer, { texture, ...options });
  expectError(make({ frames: [{ x: 1, y: 0, width: 2, height: 1 }] }), 'invalid-option', /frames.0.width is 2/);
  expectError(make({ frames: {}, rows: 2 }), 'unsupported-combination', /frames cannot go with/);
  expectError(make({ texture: sheet.material }), 'unknown-handle', /^createSpriteSheet: texture/);
  expectError(() => sprite({ frame: 'constructor' }), 'invalid-option', /frame is "constructor"/);
  expectError(() => sprite({ position: [0, 0] }), 'invalid-option', /^spawnSprite: position/);
  const { meshes, materials } = renderer.scene.resources;
  const living = () => meshes.registry.all().length + materials.registry.all().length;
  // The first atlas leaves the empty mesh that keeps its shader.
  make({ columns: 2 })().destroy();
  const before = living();
  make({ columns: 2 })().destroy();
  expect(living()).toBe(before);
  sheet.destroy();
  expectError(() => sprite({}), 'unknown-handle', /not been destroyed/);
});
