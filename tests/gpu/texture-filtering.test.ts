import { loadTexture, plane, spawn, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { createSpriteSheet, spawnLabel, spawnSprite } from 'drawbridge-gpu/sprites';
import { describe, expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, toLinear, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

/** `texelAt` gives four bytes. */
function pixels(width, height, texelAt) {
  const data = new Uint8ClampedArray(width * height * 4);
  for (let i = 0; i < width * height; i++) data.set(texelAt(i % width, Math.floor(i / width)), i * 4);
  return { data, width, height };
}

/** The mean of the red channel over a square, in linear light. */
function meanOf(picture, [left, top, side]) {
  let sum = 0;
  for (let i = 0; i < side * side; i++)
    sum += toLinear(picture.bytes(left + (i % side), top + Math.floor(i / side))[0]);
  return sum / side ** 2;
}

describe('clear texels lend their colour to no edge', () => {
  function disc() {
    const context = new OffscreenCanvas(32, 32).getContext('2d');
    context.fillStyle = 'white';
    context.arc(16, 16, 11, 0, 7);
    context.fill();
    return context;
  }
  const imageData = () => disc().getImageData(0, 0, 32, 32);
  const TEXTURES = {
    canvas: (renderer) => renderer.createTexture({ source: disc().canvas }),
    bitmap: async (renderer) => renderer.createTexture({ source: await createImageBitmap(disc().canvas) }),
    ImageData: (renderer) => renderer.createTexture({ source: imageData() }),
    data: (renderer) => renderer.createTexture({ data: imageData().data, width: 32, height: 32 }),
    file: async (renderer) => loadTexture(renderer, await disc().canvas.convertToBlob()),
  };

  test('from any source, magnified and minified, blended and masked, on meshes and sprites', async () => {
    const { renderer, flatCamera, rect, over, at, unlit, capture } = await createStage({ width: 320, height: 400 });
    flatCamera();
    const wall = rect([0, 0, 320, 400], WHITE, { z: -1 });
    const pipeline = renderer.createPipeline({ blend: 'alpha' });
    for (const [column, make] of Object.values(TEXTURES).entries()) {
      const colorMap = await make(renderer);
      const sheet = createSpriteSheet(renderer, { texture: colorMap });
      const looks = [
        { material: unlit(WHITE, { colorMap, alphaMode: 'blend' }) },
        { material: unlit(WHITE, { colorMap, alphaCutoff: 0.3 }) },
        { material: unlit(WHITE, { colorMap }), pipeline },
      ];
      for (const [top, side] of [
        [0, 60],
        [62, 21],
        [85, 7],
      ]) {
        for (const [row, look] of looks.entries()) {
          spawn(renderer, { ...over([column * 64, row * 100 + top, side, side]), ...look });
        }
        spawnSprite(renderer, { sheet, position: at(column * 64 + 32, 300 + top + side / 2), scale: side });
      }
    }
    (await capture()).expectEverywhere(() => WHITE);
    renderer.components.Transform.x[wall] = 1000;
    const discs = 20 * Math.PI * (11 / 32) ** 2 * (60 ** 2 + 21 ** 2 + 7 ** 2);
    expect((await capture()).covered / discs).toBeCloseTo(1.1, 0.5);
  });

  test('after updates, also of a texture that began without texels', async () => {
    const { renderer, flatCamera, rect, over, unlit, capture } = await createStage();
    flatCamera();
    rect([0, 0, 64, 64], GREEN, { z: -1 });
    const colorMap = renderer.createTexture({ width: 2, height: 1, sampler: { addressModeU: 'clamp-to-edge' } });
    spawn(renderer, { ...over([0, 0, 64, 64]), material: unlit(WHITE, { colorMap, alphaMode: 'blend' }) });
    await capture();
    renderer.updateTexture(colorMap, { data: Uint8Array.of(255, 0, 0, 255, 0, 0, 255, 0) });
    const share = (32.5 - 16) / 32;
    (await capture()).expect(32, 32, [1 - share, share, 0]);
    renderer.updateTextureRegion(colorMap, { data: Uint8Array.of(0, 0, 255, 255), width: 1, height: 1 });
    (await capture()).expect(32, 32, [0, share, 1 - share]);
    renderer.device.queue.writeTexture({ texture: renderer.getTexture(colorMap) }, new Uint8Array(4), {}, [1, 1]);
    (await capture()).expect(32, 32, GREEN);
  });

  test('but an opaque or premultiplied surface shows the colour under them, at any size', async () => {
    const { renderer, flatCamera, over, unlit, capture } = await createStage();
    flatCamera();
    const colorMap = renderer.createTexture(pixels(32, 32, (x) => (x % 2 ? [255, 0, 0, 255] : [0, 0, 255, 0])));
    const blended = unlit(WHITE, { colorMap, alphaMode: 'blend' });
    const pipeline = renderer.createPipeline({ blend: 'premultiplied' });
    spawn(renderer, { ...over([0, 0, 8, 8]), material: blended });
    spawn(renderer, { ...over([8, 0, 8, 8]), material: unlit(WHITE, { colorMap }) });
    spawn(renderer, { ...over([16, 0, 8, 8]), material: unlit(WHITE, { colorMap, alphaCutoff: 0 }) });
    spawn(renderer, { ...over([24, 0, 8, 8]), material: blended, pipeline });
    (await capture()).expectRects([
      [
        [0, 0, 8, 8],
        [0.5, 0, 0],
      ],
      [
        [8, 0, 24, 8],
        [0.5, 0, 0.5],
      ],
    ]);
  });
});

describe('a mask keeps its cover', () => {
  const scatter = (x, y) => Math.abs(Math.sin(x * 127.1 + y * 311.7) * 43758.5453) % 1;
  const ALPHAS = {
    leaves: (x, y) => Number(scatter(x >> 2, y >> 2) < 0.3),
    fence: (x) => Number(x % 16 < 5),
    'soft leaves': (x, y) => Math.max(0, 1.3 - Math.hypot((x % 10) - 4.5, (y % 10) - 4.5) / 4),
    haze: () => 0.6,
  };
  function card(renderer, name, side = 256) {
    const image = pixels(side, side, (x, y) => [255, 255, 255, ALPHAS[name](x, y) * 255]);
    const alphas = [...image.data.filter((_, i) => i % 4 === 3)].map((byte) => byte / 255);
    const cover = (cutoff) => alphas.filter((alpha) => alpha >= cutoff).length / alphas.length;
    return { colorMap: renderer.createTexture(image), cover, mean: alphas.reduce((a, b) => a + b) / alphas.length };
  }

  test.each(Object.keys(ALPHAS))('at any size and cutoff, while blending keeps the mean: %s', async (name) => {
    const { renderer, flatCamera, over, unlit, capture } = await createStage({ width: 200, height: 400 });
    flatCamera();
    const { colorMap, cover, mean } = card(renderer, name, name === 'soft leaves' ? 250 : 256);
    const cards = [0.15, 0.5, 0.85, undefined].flatMap((alphaCutoff, row) =>
      [
        [0, 90],
        [100, 37],
        [140, 16],
        [160, 8],
      ].map(([left, side]) => {
        const material = unlit(WHITE, { colorMap, alphaCutoff, alphaMode: alphaCutoff ? 'mask' : 'blend' });
        spawn(renderer, { ...over([left, row * 100, side, side]), material });
        return { square: [left, row * 100, side], expected: alphaCutoff ? cover(alphaCutoff) : mean };
      }),
    );
    const picture = await capture();
    for (const { square, expected } of cards) {
      // Few pixels can only come near a share.
      const tolerance = name === 'haze' ? 0.01 : 0.04 + 0.6 / square[2];
      expect.soft(Math.abs(meanOf(picture, square) - expected), `${square}`).toBeLessThan(tolerance);
    }
  });

  test('as one frame of a sheet whose others are solid', async () => {
    const { renderer, flatCamera, at, capture } = await createStage();
    flatCamera();
    const texture = renderer.createTexture(
      pixels(512, 256, (x) => [255, 255, 255, x < 256 ? 255 * ALPHAS.fence(x) : 255]),
    );
    const sheet = createSpriteSheet(renderer, { texture, columns: 2, anchor: [0, 0], alphaMode: 'mask' });
    spawnSprite(renderer, { sheet, position: at(0, 0), scale: 16 });
    expect(meanOf(await capture(), [0, 0, 16])).toBeCloseTo(5 / 16, 1);
  });

  test('and a large shape keeps a clean outline', async () => {
    const { renderer, flatCamera, over, unlit, capture } = await createStage();
    flatCamera();
    const depthAt = (x, y) => 220 - Math.hypot(x - 256, y - 256);
    const colorMap = renderer.createTexture(
      pixels(512, 512, (x, y) => [255, 255, 255, 255 * depthAt(x + 0.5, y + 0.5) + 128]),
    );
    spawn(renderer, { ...over([0, 0, 50, 50]), material: unlit(WHITE, { colorMap, alphaCutoff: 0.5 }) });
    (await capture()).expectEverywhere((x, y) => {
      const depth = depthAt((x + 0.5) * 10.24, (y + 0.5) * 10.24);
      return Math.abs(depth) < 1 ? undefined : depth > 0 ? WHITE : BLACK;
    });
  });

  test('in its shadow', async () => {
    const { renderer, flatCamera, over, capture } = await createStage();
    flatCamera();
    enableLighting(renderer);
    spawnLight(renderer, {
      type: 'directional',
      direction: [-1, 0, -1],
      intensity: 3,
      shadows: { size: 256, cascades: 1 },
    });
    spawn(renderer, { ...over([0, 0, 64, 64]), material: renderer.createMaterial({ roughness: 1 }) });
    const SHADOW = [4, 20, 24];
    const lit = meanOf(await capture(), SHADOW);
    const { colorMap, cover } = card(renderer, 'fence', 1024);
    const material = renderer.createMaterial({ colorMap, alphaCutoff: 0.5, doubleSided: true });
    const leaves = spawn(renderer, { ...over([32, 16, 32, 32], 32), material });
    const dappled = meanOf(await capture(), SHADOW);
    renderer.updateMaterial(renderer.components.Material.id[leaves], { colorMap: null });
    const dark = meanOf(await capture(), SHADOW);
    expect(dark).toBeLessThan(lit / 2);
    expect((lit - dappled) / (lit - dark)).toBeCloseTo(cover(0.5), 1);
  });
});

describe('an atlas never bleeds', () => {
  // Mesa 22's lavapipe, which Firefox draws with here, spreads its taps even where a shader names the level.
  const maxAnisotropy = navigator.userAgent.includes('Firefox/') ? 1 : 8;
  const SAMPLERS = [{}, { magFilter: 'nearest', minFilter: 'nearest', mipmapFilter: 'nearest' }, { maxAnisotropy }];

  test.each([1, 4])('into sprites, their own materials, or maps that pick a tile, with %i samples', async (samples) => {
    const { renderer, flatCamera, at, unlit, capture } = await createStage({ width: 256, height: 256, samples });
    flatCamera();
    const mesh = renderer.createMesh(plane());
    let count = 0;
    for (const tile of [16, 13]) {
      const isMiddle = (x, y) => Math.floor(x / tile) === 1 && Math.floor(y / tile) === 1;
      const image = pixels(tile * 3, tile * 3, (x, y) => (isMiddle(x, y) ? [0, 255, 0, 255] : [255, 0, 0, 255]));
      for (const sampler of SAMPLERS) {
        const texture = renderer.createTexture({ ...image, sampler });
        const sheet = createSpriteSheet(renderer, { texture, columns: 3, rows: 3 });
        const own = unlit(BLACK, { emissive: WHITE, emissiveMap: texture });
        const picked = unlit(WHITE, { colorMap: { texture, offset: [1 / 3, 1 / 3], scale: [1 / 3, 1 / 3] } });
        for (const scale of [
          [17.5, 17.5, 1],
          [13.2, 13.2, 1],
          [5.3, 5.3, 1],
          [1.7, 1.7, 1],
          [15, 3.1, 1],
        ]) {
          const next = () => ({
            scale,
            position: at(12.37 + (count % 12) * 20.13, 12.61 + Math.floor(count++ / 12) * 20.29),
          });
          spawnSprite(renderer, { sheet, frame: 4, ...next() });
          spawnSprite(renderer, { sheet, frame: 4, angle: 0.3, material: own, ...next() });
          spawn(renderer, { mesh, material: picked, ...next() });
        }
      }
    }
    const picture = await capture();
    expect([...picture.pixels()].filter(([x, y]) => picture.bytes(x, y)[0] > 0)).toEqual([]);
    expect(picture.count(GREEN)).toBeGreaterThan(7000);
  });

  test('and a frame is still filtered within itself', async () => {
    const { renderer, flatCamera, at, capture } = await createStage();
    flatCamera();
    const texture = renderer.createTexture(
      pixels(64, 32, (x) => (x >= 32 ? [0, 0, 255, 255] : [x % 2 ? 255 : 0, 0, 0, 255])),
    );
    const sheet = createSpriteSheet(renderer, { texture, columns: 2, anchor: [0, 0] });
    spawnSprite(renderer, { sheet, position: at(0, 0), scale: 32 });
    spawnSprite(renderer, { sheet, position: at(32, 0), scale: 11 });
    spawnSprite(renderer, { sheet, frame: 1, position: at(32, 32), scale: 11 });
    const stripes = Array.from({ length: 16 }, (_, i) => [[i * 2 + 1, 0, 1, 32], RED]);
    (await capture()).expectRects([
      ...stripes,
      [
        [32, 0, 11, 11],
        [0.5, 0, 0],
      ],
      [[32, 32, 11, 11], BLUE],
    ]);
  });

  test('into tiny labels', async () => {
    const pictureBeside = async (neighbour) => {
      const { renderer, flatCamera, at, capture } = await createStage({ samples: 4 });
      flatCamera();
      spawnLabel(renderer, { text: `o${neighbour}`, visible: false });
      for (let i = 0; i < 36; i++) {
        const position = at(6 + (i % 6) * 10.17, 6 + Math.floor(i / 6) * 10.13);
        spawnLabel(renderer, { text: 'o', size: 1 + i / 12, position, outline: { color: RED, width: 0.12 } });
      }
      return capture();
    };
    const alone = await pictureBeside('');
    expect(alone.covered).toBeGreaterThan(36);
    expect((await pictureBeside('nmu')).differences(alone)).toBe(0);
  });
});
