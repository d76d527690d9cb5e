import { loadTexture, lookRotation, spawn, spawnCamera, sphere } from 'drawbridge-gpu';
import { setEnvironment } from 'drawbridge-gpu/lighting';
import { encode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { image, solidKtx2 } from './gltf/build.ts';
import { BLUE, GREEN, RED, toLinear, WHITE } from './picture.ts';
import { readTexels } from './read-texture.ts';
import { createStage } from './stage.ts';

const ascii = (text) => new TextEncoder().encode(text);
const png = (texel, width = 1) =>
  encode({ width, height: 1, channels: 4, data: Uint8Array.from({ length: width * 4 }, (_, i) => texel[i % 4]) });

async function showingStage() {
  const stage = await createStage();
  stage.flatCamera();
  const expected = [];
  const show = (colorMap, color) => {
    const square = [(expected.length % 8) * 8, Math.floor(expected.length / 8) * 8, 8, 8];
    spawn(stage.renderer, { ...stage.over(square), material: stage.unlit(WHITE, { colorMap }) });
    expected.push([square, color]);
  };
  async function expectShown(tolerance = 2) {
    const picture = await stage.capture();
    for (const [[x, y], color] of expected) picture.expect(x + 4, y + 4, color, tolerance);
  }
  async function lose() {
    const { device } = stage.renderer;
    device.destroy();
    await device.lost;
  }
  return { ...stage, show, expectShown, lose };
}

test.each(['after a frame', 'before any frame', 'before the call'])(
  'a source is read in the call, and survives a device lost %s',
  async (when) => {
    const { renderer, show, expectShown, lose } = await showingStage();
    const context = new OffscreenCanvas(16, 16).getContext('2d');
    const paint = (fillStyle) => {
      Object.assign(context, { fillStyle }).fillRect(0, 0, 16, 16);
      return context.canvas;
    };
    const bitmap = await createImageBitmap(paint('blue'));
    const element = new Image();
    element.src = URL.createObjectURL(new Blob([png([0, 0, 255, 255])]));
    await element.decode();
    if (when === 'before the call') await lose();

    show(renderer.createTexture({ source: paint('red') }), RED);
    show(renderer.createTexture({ source: paint('lime') }), GREEN);
    const updated = renderer.createTexture({ source: paint('white') });
    renderer.updateTexture(updated, { source: paint('red') });
    show(updated, RED);
    const imageData = context.getImageData(0, 0, 16, 16);
    show(renderer.createTexture({ source: imageData }), RED);
    imageData.data.fill(255);
    show(renderer.createTexture({ source: bitmap }), BLUE);
    bitmap.close();
    const frame = new VideoFrame(paint('lime'), { timestamp: 0 });
    show(renderer.createTexture({ source: frame }), GREEN);
    frame.close();
    show(renderer.createTexture({ source: element }), BLUE);
    element.src = '';
    paint('white');

    if (when === 'after a frame') await expectShown();
    if (when !== 'before the call') await lose();
    await expectShown();
  },
);

/** A KTX2 file of plain sRGB texels: one for each face. */
function plainKtx2(faces) {
  const header = [43, 1, 1, 1, 0, 0, faces.length, 1, 0, 104, 16, 0, 0, 0, 0, 0, 0];
  const rest = [120, 0, faces.length * 4, 0, faces.length * 4, 0, 16, 0, 0, 0x020101];
  const words = new Uint8Array(Uint32Array.of(...header, ...rest).buffer);
  return Uint8Array.of(0xab, ...ascii('KTX 20'), 0xbb, 13, 10, 26, 10, ...words, ...faces.flat());
}

/** 2 × 2 texels of 240, 120, 20. Browsers cannot encode this format. */
const ORANGE_AVIF =
  'data:image/avif;base64,AAAAIGZ0eXBhdmlmAAAAAGF2aWZtaWYxbWlhZk1BMUEAAADrbWV0YQAAAAAAAAAhaGRscgAAAAAAAAAAcGljdAAAAAAAAAAAAAAAAAAAAAAOcGl0bQAAAAAAAQAAAB5pbG9jAAAAAEQAAAEAAQAAAAEAAAETAAAAHwAAAChpaW5mAAAAAAABAAAAGmluZmUCAAAAAAEAAGF2MDFDb2xvcgAAAABqaXBycAAAAEtpcGNvAAAAFGlzcGUAAAAAAAAAAgAAAAIAAAAQcGl4aQAAAAADCAgIAAAADGF2MUOBIAAAAAAAE2NvbHJuY2x4AAEADQAGgAAAABdpcG1hAAAAAAAAAAEAAQQBAoMEAAAAJ21kYXQSAAoHOAA2EBDQaTISEAAAAA/4mX665rCP/WFSp+tS';

describe('loadTexture', () => {
  test('reads each format from an address, a blob or bytes, and keeps them over a device loss', async () => {
    const { renderer, show, expectShown, lose } = await showingStage();
    const ORANGE = [240, 120, 20];
    const bytes = png([...ORANGE, 255]);
    const url = URL.createObjectURL(new Blob([bytes]));
    const sources = [
      ...[url, new URL(url), new File([bytes], 'a.jpg'), bytes.slice().buffer, Uint8Array.of(0, ...bytes).subarray(1)],
      ...[await image([ORANGE], 'image/jpeg'), await image([ORANGE], 'image/webp'), ORANGE_AVIF],
      ...[solidKtx2(ORANGE), plainKtx2([[...ORANGE, 255]])],
    ];
    for (const source of sources) show(await loadTexture(renderer, source), ORANGE.map(toLinear));
    const asData = await loadTexture(renderer, solidKtx2(ORANGE), { format: 'rgba8unorm', mipmaps: false });
    show(
      asData,
      ORANGE.map((byte) => byte / 255),
    );
    expect(renderer.getTexture(asData)).toMatchObject({ format: 'rgba8unorm', mipLevelCount: 1 });
    await expectShown(3);
    await lose();
    await expectShown(3);
  });

  test('leaves data as the file has it, under a gAMA chunk and a low alpha', async () => {
    const { renderer, capture, flatCamera } = await createStage();
    flatCamera();
    // A gamma of 1, with its checksum, after the 33 bytes of signature and header.
    const gamma = [0, 0, 0, 4, ...ascii('gAMA'), 0, 1, 0x86, 0xa0, 0x31, 0xe8, 0x96, 0x5f];
    for (const texel of [
      [128, 128, 255, 255],
      [128, 77, 201, 3],
      [128, 77, 201, 0],
    ]) {
      const plain = png(texel);
      const bytes = Uint8Array.of(...plain.subarray(0, 33), ...gamma, ...plain.subarray(33));
      const texture = await loadTexture(renderer, bytes, { format: 'rgba8unorm' });
      await capture();
      expect((await readTexels(renderer, texture))(0, 0)).toEqual(texel);
    }
  });

  test('turns an image over with flipY', async () => {
    const { renderer, capture } = await createStage();
    const rows = [
      [9, 8, 7, 0],
      [1, 2, 3, 255],
    ];
    const bytes = encode({ width: 1, height: 2, channels: 4, data: Uint8Array.from(rows.flat()) });
    const texture = await loadTexture(renderer, bytes, { flipY: true });
    await capture();
    const texelAt = await readTexels(renderer, texture);
    expect([texelAt(0, 1), texelAt(0, 0)]).toEqual(rows);
  });

  test("shows six images as a sky box seen from inside, and leaves createTexture's cubes as WebGPU has them", async () => {
    const { renderer, capture, Transform } = await createStage({ toneMapping: 'none' });
    const camera = spawnCamera(renderer, { position: [0, 0, 0] });
    const COLORS = [RED, GREEN, BLUE, [1, 1, 0], [0, 1, 1], [1, 0, 1]];
    // Each face has its colour, and is white in its top left quarter.
    const faces = await Promise.all(
      COLORS.map((color) =>
        image(Array.from({ length: 256 }, (_, i) => (i % 16 < 8 && i < 128 ? WHITE : color).map((part) => part * 255))),
      ),
    );
    const look = (direction) => {
      [Transform.qx[camera], Transform.qy[camera], Transform.qz[camera], Transform.qw[camera]] =
        lookRotation(direction);
      return capture();
    };
    setEnvironment(renderer, { map: await loadTexture(renderer, faces), background: true });
    // As in three.js, the first image lies towards -X.
    for (const [direction, face] of [
      [[-1, 0, 0], 0],
      [[1, 0, 0], 1],
      [[0, 0, 1], 4],
      [[0, 0, -1], 5],
    ]) {
      const picture = await look(direction);
      picture.expect(12, 12, WHITE);
      picture.expect(52, 12, COLORS[face]);
    }
    // A mirror ball shows what lies behind the camera.
    const material = renderer.createMaterial({ metallic: 1, roughness: 0 });
    spawn(renderer, { mesh: renderer.createMesh(sphere()), material, position: [3, 0, 0] });
    (await look([1, 0, 0])).expect(32, 34, RED, 40);

    const source = await Promise.all(faces.map((bytes) => createImageBitmap(new Blob([bytes]))));
    setEnvironment(renderer, { map: renderer.createTexture({ source, viewDimension: 'cube' }), background: true });
    const picture = await look([-1, 0, 0]);
    picture.expect(52, 12, WHITE);
    picture.expect(12, 12, GREEN);

    const inOneFile = plainKtx2(COLORS.map((color) => [...color, 1].map((part) => part * 255)));
    const inSixFiles = COLORS.map((color) => solidKtx2(color.map((part) => part * 255)));
    for (const files of [inOneFile, inSixFiles]) {
      setEnvironment(renderer, { map: await loadTexture(renderer, files), background: true });
      expect((await look([-1, 0, 0])).bytes(32, 32).map((byte) => Math.round(byte / 255))).toEqual(RED);
    }
  });

  test('names the file and the cause of a failure, and leaves nothing behind', async () => {
    const { renderer, show, expectShown } = await showingStage();
    const good = png([255, 0, 0, 255]);
    const jpeg = await image([[1, 2, 3]], 'image/jpeg');
    const named = (bytes) => new File([bytes], 'wall.png');
    const gone = URL.createObjectURL(new Blob([]));
    URL.revokeObjectURL(gone);
    const side = renderer.device.limits.maxTextureDimension2D + 1;
    const cases = [
      [gone, 'load-failed', gone.slice(-12)],
      [named(ascii('<!DOCTYPE html><html>')), 'invalid-file', /"wall.png" is an HTML page/],
      [named(ascii('')), 'invalid-file', /"wall.png" is empty/],
      [named(ascii('DDS |')), 'invalid-file', /"wall.png" is not in a supported format/],
      [named(good.subarray(0, 50)), 'invalid-file', /"wall.png" is a damaged PNG image \(it is cut short/],
      [named(jpeg.subarray(0, 30)), 'invalid-file', /"wall.png" is a damaged JPEG/],
      [named(ascii('RIFF0000WEBPVP8 junk')), 'invalid-file', /"wall.png" is a damaged WebP/],
      [named(solidKtx2([0, 0, 0]).subarray(0, 220)), 'invalid-file', /"wall.png" is a damaged KTX2/],
      [named(png([0, 0, 0, 0], side)), 'limit-exceeded', `"wall.png" is ${side} × 1`],
      [[good, named(png([0, 0, 0, 0], 2))], 'invalid-file', /"wall.png" \(image 1\) is 2 × 1, but .* is 1 × 1/],
      [[], 'invalid-option', /source.length is 0/],
      [5, 'invalid-option', /source is 5/],
      [good, 'invalid-option', /"mipmap" is unknown/, { mipmap: true }],
      [good, 'invalid-option', /magFilter/, { sampler: { magFilter: 'sharp' } }],
      [solidKtx2([0, 0, 0]), 'unsupported-combination', /flipY/, { flipY: true }],
      [solidKtx2([0, 0, 0]), 'unsupported-combination', /format is "r8unorm"/, { format: 'r8unorm' }],
    ];
    for (const [source, code, pattern, options] of cases) {
      const failure = { name: 'DrawbridgeError', code, message: expect.stringMatching(pattern) };
      await expect(loadTexture(renderer, source, options)).rejects.toMatchObject(failure);
    }
    const controller = new AbortController();
    const stopped = loadTexture(renderer, good, { signal: controller.signal });
    controller.abort('enough');
    await expect(stopped).rejects.toBe('enough');
    expect(renderer.scene.resources.textures.registry.all()).toEqual([]);
    show(await loadTexture(renderer, good), RED);
    await expectShown();

    const late = loadTexture(renderer, good);
    renderer.destroy();
    await expect(late).rejects.toMatchObject({ code: 'renderer-destroyed' });
  });
});
