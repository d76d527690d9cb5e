// Images that models share, that are missing, or that are too large for one frame.
import { loadTexture } from 'drawbridge-gpu';
import { spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Gltf, image, solidKtx2 } from './gltf/build.ts';
import { GREEN_PNG, PAGE, SQUARE, serve, textured, watchBitmaps } from './gltf/files.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLUE, GREEN, RED, toLinear, WHITE } from './picture.ts';

const naming = (uri) => textured(() => ({ uri })).glb();
const embedding = (bytes) => textured((file) => ({ bufferView: file.view(bytes) }));
const texturesOf = ({ renderer }) => renderer.scene.resources.textures.registry.all();

describe('models that hold one image', () => {
  test('fetch, decode and keep it once, share a draw, and free it with the last of them', async () => {
    const stage = await createModelStage();
    const { renderer } = stage;
    const openBitmaps = watchBitmaps();
    const before = stage.census();
    const asked = serve({
      'a.glb': naming('map.png'),
      'kit/b.glb': naming('../map.png'),
      'c.glb': naming('copy.png'),
      'map.png': GREEN_PNG,
      'copy.png': GREEN_PNG,
    });
    const progress = [];
    const models = await Promise.all(['a.glb', 'kit/b.glb'].map((name) => stage.load(`/models/${name}`)));
    models.push(await stage.load('/models/a.glb', { onProgress: (each) => progress.push(each) }));
    models.push(await stage.load('/models/c.glb'), await stage.load(embedding(GREEN_PNG)));
    expect(asked.filter((path) => path === 'map.png')).toHaveLength(1);
    expect(createImageBitmap).toHaveBeenCalledTimes(1);
    expect(texturesOf(stage)).toHaveLength(1);
    const size = naming('map.png').length + GREEN_PNG.length;
    expect(progress.at(-1)).toEqual({ loaded: size, total: size });

    for (const model of models) spawnModel(renderer, model);
    await stage.expectAt(0, SQUARE);
    expect(renderer.stats.drawCalls).toBe(1);
    for (const model of models.slice(0, -1)) unloadModel(renderer, model);
    renderer.device.destroy();
    await stage.expectAt(0, SQUARE);
    unloadModel(renderer, models.at(-1));
    expect({ ...stage.census(), bitmaps: openBitmaps() }).toEqual({ ...before, bitmaps: 0 });
    await stage.load('/models/a.glb');
    expect(asked.filter((path) => path === 'map.png')).toHaveLength(2);
  });

  test('keep their own samplers and colour spaces', async () => {
    const stage = await createModelStage();
    const png = await image([
      [128, 0, 0],
      [0, 0, 128],
      [128, 0, 0],
      [0, 0, 128],
    ]);
    const wrapping = (wrapS) => {
      const file = embedding(png);
      file.json.samplers[0] = { wrapS, magFilter: 9728 };
      file.json.meshes[0].primitives[0].attributes.TEXCOORD_0 = file.accessor(Array(4).fill([1.25, 0.5]), 2);
      return file;
    };
    const asData = embedding(png);
    asData.json.materials = [{ occlusionTexture: { index: 0 } }, {}];
    const data = await stage.load(asData);
    await stage.show(wrapping(10497));
    await stage.show(wrapping(33071), { position: [8, 0, 0] });
    expect(texturesOf(stage).map(({ shape }) => shape.format)).toEqual(['rgba8unorm', 'rgba8unorm-srgb']);
    unloadModel(stage.renderer, data);
    expect(texturesOf(stage)).toHaveLength(1);
    await stage.expectAt(0, [0, 0, 8, 8, [toLinear(128), 0, 0]], [8, 0, 16, 8, [0, 0, toLinear(128)]]);
  });

  test("outlive each other's aborts and failures, and each hears of a failed download in its own name", async () => {
    const stage = await createModelStage();
    const before = stage.census();
    const served = { 'a.glb': naming('map.png'), 'b.glb': naming('map.png') };
    const asked = serve(served);
    const startThree = async (...options) => {
      const { promise, resolve } = Promise.withResolvers();
      served['map.png'] = () => promise;
      const loads = options.map((each, i) => stage.load(`/models/${'abb'[i]}.glb`, each).catch((error) => error));
      await expect.poll(() => asked.at(-1)).toBe('map.png');
      await stage.load(embedding(solidKtx2([0, 0, 0]))).then((model) => unloadModel(stage.renderer, model));
      return { loads, answer: resolve };
    };

    const failing = await startThree({}, {}, {});
    failing.answer(new Response('', { status: 503 }));
    const [first, second] = await Promise.all(failing.loads);
    expect(first.message).toMatch(/^loadGltf: a.glb: images\[0\] \("map.png"\) cannot be read.*503/);
    expect(second).toMatchObject({ code: 'load-failed', message: expect.stringMatching(/^loadGltf: b.glb: /) });
    expect(stage.census()).toEqual(before);

    asked.length = 0;
    const controller = new AbortController();
    const onProgress = ({ loaded }) => loaded > served['b.glb'].length && JSON.parse('?');
    const { loads, answer } = await startThree({ signal: controller.signal }, { onProgress }, {});
    controller.abort();
    expect((await loads[0]).name).toBe('AbortError');
    answer(new Response(GREEN_PNG));
    expect(await loads[1]).toBeInstanceOf(Error);
    spawnModel(stage.renderer, await loads[2]);
    await stage.expectAt(0, SQUARE);
    expect(asked.filter((path) => path === 'map.png')).toHaveLength(1);
  });
});

test('a missing image fails the load, or is skipped with a warning; a damaged one always fails', async () => {
  const stage = await createModelStage();
  serve({ 'page.png': PAGE, 'cut.png': GREEN_PNG.slice(0, 40) });
  const options = { baseUrl: '/models/', missingImages: 'skip', onWarning: () => {} };
  await expect(stage.load(naming('gone.png'), { baseUrl: '/models/' })).rejects.toThrow(/404.*missingImages: "skip"/);
  await expect(stage.load(naming('cut.png'), options)).rejects.toThrow(/is damaged/);
  await expect(stage.load(naming('a.png'), { missingImages: true })).rejects.toThrow(/missingImages is true/);
  for (const [uri, baseUrl] of [['gone.png', '/models/'], ['page.png', '/models/'], ['unchosen.png']]) {
    const file = textured(() => ({ uri }), textured());
    file.json.nodes[1].translation = [8, 0, 0];
    file.json.materials[2].pbrMetallicRoughness.baseColorFactor = [...RED, 1];
    const model = await stage.load(new File([file.glb()], 'a.glb'), { ...options, baseUrl });
    expect(model.warnings).toEqual([expect.stringMatching(`${uri}.*skipped`)]);
    spawnModel(stage.renderer, model);
    await stage.expectAt(0, SQUARE, [8, 0, 16, 8, RED]);
    unloadModel(stage.renderer, model);
  }
});

test('a material whose emissive image is skipped does not glow all over', async () => {
  const stage = await createModelStage();
  serve({});
  const file = textured(() => ({ uri: 'gone.png' }));
  file.json.materials[0] = { emissiveFactor: WHITE.slice(0, 3), emissiveTexture: { index: 0 } };
  const model = await stage.load(file, { baseUrl: '/models/', missingImages: 'skip', onWarning: () => {} });
  const { values } = stage.renderer.scene.resources.materials.registry.get(model.materials[0].handle);
  expect(values.emissive).toEqual([0, 0, 0]);
});

test('a sound KTX2 file that is not Basis Universal is called unsupported', async () => {
  const stage = await createModelStage();
  const [VK_FORMAT, SUPERCOMPRESSION, COLOR_MODEL] = [12, 44, 164];
  const uastc = solidKtx2([1, 2, 3]);
  const files = [
    [uastc.with(VK_FORMAT, 145).with(COLOR_MODEL, 134), /Vulkan's format 145/],
    [uastc.with(COLOR_MODEL, 167), /colour model 167/],
    [uastc.with(SUPERCOMPRESSION, 3), /supercompressed by zlib/],
  ];
  for (const [bytes, kind] of files) {
    for (const load of [() => loadTexture(stage.renderer, bytes), () => stage.load(embedding(bytes))]) {
      const { message } = await load().catch((error) => error);
      expect(message).toMatch(kind);
      expect(message).toMatch(/not supported. Encode it as ETC1S or UASTC/);
      expect(message).not.toMatch(/damaged/);
    }
  }
});

describe('a large upload', () => {
  const SIDE = 2048;
  const MEGABYTE = 2 ** 20;
  const STRIPES = [RED, GREEN, BLUE, WHITE];

  async function stripedPng() {
    const canvas = new OffscreenCanvas(SIDE, SIDE * 1.5);
    const pen = canvas.getContext('2d');
    for (const [i, color] of STRIPES.entries()) {
      pen.fillStyle = `rgb(${color.map((part) => part * 255)})`;
      pen.fillRect(0, (i * canvas.height) / 4, SIDE, canvas.height / 4);
    }
    return new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer());
  }

  /** Draws frames until the load has ended. Time stands still, so that a slow machine is not taken for a paused game. */
  async function whileDrawing({ renderer }, load, eachFrame) {
    renderer.render();
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const uploads = [];
    let isDone = false;
    const loading = load().finally(() => (isDone = true));
    loading.catch(() => {});
    while (!isDone) {
      await new Promise(requestAnimationFrame);
      renderer.render();
      uploads.push(renderer.stats.bytesUploaded / MEGABYTE);
      eachFrame?.(uploads.at(-1));
    }
    vi.useRealTimers();
    return { loading, uploads };
  }

  test('is spread over frames, and whole in the first frame after the load', async () => {
    const stage = await createModelStage();
    const { renderer } = stage;
    const png = await stripedPng();
    const { loading, uploads } = await whileDrawing(stage, () => loadTexture(renderer, png, { flipY: true }));
    expect(Math.max(...uploads)).toBeLessThan(8.1);
    expect(uploads.reduce((sum, each) => sum + each)).toBeGreaterThanOrEqual(24);
    stage.rect([0, 0, 64, 64], WHITE, { material: stage.unlit(WHITE, { colorMap: await loading }) });
    const picture = await stage.capture();
    for (const [i, color] of STRIPES.toReversed().entries())
      for (const y of [2, 13]) picture.expect(32, i * 16 + y, color);
  });

  test('of meshes goes mesh by mesh, and those that are there already are not sent again', async () => {
    const stage = await createModelStage();
    await stage.show(embedding(GREEN_PNG));
    // Each has 6 MB of vertices, all at the origin.
    const file = new Gltf();
    const POSITION = file.add('accessors', { componentType: 5126, type: 'VEC3', count: MEGABYTE / 2 });
    file.node({ mesh: file.mesh(...Array(4).fill({ mode: 0, attributes: { POSITION } })) });
    const { loading, uploads } = await whileDrawing(stage, () => stage.load(file));
    await loading;
    expect(uploads.filter((size) => size > 1).map(Math.round)).toEqual([6, 6, 6, 6]);
    await stage.expectAt(0, SQUARE);
  });

  test("of a model's outlives a device loss in its middle, and an abort leaves nothing", async () => {
    const stage = await createModelStage();
    const { renderer } = stage;
    const file = textured(() => ({ uri: 'large.png' }));
    file.json.meshes[0].primitives[0].attributes.TEXCOORD_0 = file.accessor(Array(4).fill([0.5, 0.6]), 2);
    serve({ 'a.glb': file.glb(), 'large.png': await stripedPng() });
    const before = stage.census();
    const controller = new AbortController();
    const load = (options) => () => stage.load('/models/a.glb', options);
    const aborted = await whileDrawing(
      stage,
      load({ signal: controller.signal }),
      (size) => size > 4 && controller.abort(),
    );
    await expect(aborted.loading).rejects.toMatchObject({ name: 'AbortError' });
    expect(stage.census()).toEqual(before);

    const { device } = renderer;
    const { loading } = await whileDrawing(stage, load(), (size) => {
      if (size < 4) return;
      vi.useRealTimers();
      device.destroy();
    });
    spawnModel(renderer, await loading);
    await stage.expectAt(0, [0, 0, 8, 8, BLUE]);
    expect(renderer.device).not.toBe(device);
  });
});
