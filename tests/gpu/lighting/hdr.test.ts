import { spawn, sphere } from 'drawbridge-gpu';
import { loadHdr, setEnvironment } from 'drawbridge-gpu/lighting';
import { readHdr } from 'hdrify/dist/hdr/readHdr.js';
import { expect, inject, test } from 'vitest';
import { encodeExr } from '../../exr-file.ts';
import { encodeHdr } from '../../hdr-file.ts';
import { createStage } from '../stage.ts';
import { add, dot, expectRule, grey, look, MATTE, panoramaDirection, scale } from './optics.ts';

const corpus = inject('corpus');
const ORANGE = [3, 1, 0.25];

test('a panorama loads from bytes, a file and an address, and failures name it', async () => {
  const stage = await createStage({ width: 4, height: 4, exposure: 0.25 });
  const { renderer } = stage;
  look(stage, { position: [0, 0, 0], lookAt: [1, 0, 0] });
  const bytes = encodeHdr(16, 8, () => ORANGE);
  const padded = new Uint8Array([7, ...bytes]);
  const url = URL.createObjectURL(new Blob([bytes]));
  for (const source of [bytes.buffer, padded.subarray(1), new File([bytes], 'a.hdr'), url, new URL(url)]) {
    setEnvironment(renderer, { map: await loadHdr(renderer, source), background: true });
    (await stage.capture()).expectEverywhere(() => scale(ORANGE, 0.25));
  }
  URL.revokeObjectURL(url);

  const failure = (code, pattern) => ({ code, message: expect.stringMatching(pattern) });
  const page = new File(['<!doctype html>'], 'sky.hdr');
  await expect(loadHdr(renderer, page)).rejects.toMatchObject(
    failure('invalid-file', /loadHdr: "sky.hdr" is a web page/),
  );
  await expect(loadHdr(renderer, url)).rejects.toMatchObject(failure('load-failed', /loadHdr: .* cannot be read/));
  await expect(loadHdr(renderer, 5)).rejects.toMatchObject(failure('invalid-option', /source is 5/));
  await expect(loadHdr(renderer, bytes, { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
});

test('an OpenEXR panorama shows as the same Radiance one does', async () => {
  const stage = await createStage({ width: 16, height: 16, exposure: 0.25 });
  const { renderer } = stage;
  look(stage, { position: [0, 0, 0], lookAt: [1, 0, 0.3] });
  const lightAt = (x, y) => [1 + x / 8, 1 + y / 4, 0.5];
  const [R, G, B] = [0, 1, 2].map((channel) => (x, y) => lightAt(x, y)[channel]);
  const pictures = [];
  for (const file of [encodeHdr(16, 8, lightAt), encodeExr(16, 8, { R, G, B })]) {
    setEnvironment(renderer, { map: await loadHdr(renderer, file), background: true });
    pictures.push((await renderer.capture()).data);
  }
  const [radiance, exr] = pictures;
  expect(new Set(exr).size).toBeGreaterThan(10);
  expect(Math.max(...exr.map((value, i) => Math.abs(value - radiance[i])))).toBeLessThanOrEqual(2);
});

test.skipIf(!corpus).each(['venice_sunset/venice_sunset_256.hdr', 'spiaggia_di_mondello/spiaggia_di_mondello_1k.hdr'])(
  '%s lights a matte ball by the integral over its texels',
  async (name) => {
    const exposure = 0.3;
    const stage = await createStage({ width: 16, height: 16, exposure });
    const { renderer } = stage;
    const url = `/@fs${corpus}/hdr/${name}`;
    const mesh = renderer.createMesh(sphere({ radius: 8, segments: 64, rings: 32 }));
    spawn(renderer, { mesh, material: renderer.createMaterial(MATTE) });
    stage.flatCamera();
    setEnvironment(renderer, { map: await loadHdr(renderer, url) });

    // Texels are gathered into blocks, each with the sum of its light times its solid angle.
    const { width, height, data } = readHdr(new Uint8Array(await (await fetch(url)).arrayBuffer()));
    const side = width / 128;
    const blocks = Array.from({ length: 128 * 64 }, (_, i) => {
      const [column, row] = [i % 128, i >> 7];
      let light = grey(0);
      for (let k = 0; k < side * side; k++) {
        const at = ((row * side + Math.floor(k / side)) * width + column * side + (k % side)) * 4;
        light = add(light, data.subarray(at, at + 3));
      }
      const v = (row + 0.5) / 64;
      const angle = Math.sin(v * Math.PI) * (Math.PI / height) ** 2;
      return { direction: panoramaDirection((column + 0.5) / 128, v), light: scale(light, angle) };
    });
    const rule = (x, y) => {
      const [across, up] = [(x - 7.5) / 8, (7.5 - y) / 8];
      if (across ** 2 + up ** 2 > 0.7 || (x + y) % 3 !== 0) return undefined;
      const normal = [across, up, Math.sqrt(1 - across ** 2 - up ** 2)];
      const lux = blocks.reduce(
        (sum, { direction, light }) => add(sum, scale(light, Math.max(dot(normal, direction), 0))),
        grey(0),
      );
      return scale(lux, exposure / Math.PI);
    };
    expectRule(await stage.capture(), rule, 40, 5);
  },
);
