// The ways in which a model arrives, and those in which it fails to.
import { DrawbridgeError } from 'drawbridge-gpu';
import { loadGltf, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { expect, test, vi } from 'vitest';
import { seeded } from '../random.ts';
import { arm, bytesOf, solidKtx2 } from './gltf/build.ts';
import { GREEN_PNG, PAGE, SQUARE, serve, textured, watchBitmaps } from './gltf/files.ts';
import { createModelStage } from './gltf/model-stage.ts';

test('a model comes from a URL, bytes, a blob, chosen files or a drop, whatever its names and encoding', async () => {
  const stage = await createModelStage();
  const parts = textured(() => ({ uri: 'maps/草 100%.png' }));
  const text = parts.text('my%20data%20%C3%A9 #1.bin');
  const files = {
    'a b/模型.gltf': `\uFEFF${text}`,
    'a b/my data é #1.bin': Uint8Array.from(parts.binary),
    'a b/maps/草 100%.png': GREEN_PNG,
  };
  serve(files);
  // A file dialog forgets folders, and some systems decompose accents.
  const chosen = Object.entries(files).map(([path, body]) => new File([body], path.split('/').at(-1).normalize('NFD')));
  const drop = new DataTransfer();
  for (const file of chosen) drop.items.add(file);
  const glb = textured().glb();
  const utf16 = Uint16Array.from(`\uFEFF${textured().text()}`, (letter) => letter.charCodeAt(0));

  const sources = [
    ['/models/a b/模型.gltf'],
    [new URL('/models/a%20b/模型.gltf?v=2', location.href)],
    [bytesOf(text), { baseUrl: '/models/a b/' }],
    [glb.buffer],
    [Uint8Array.from([9, ...glb, 9]).subarray(1, -1)],
    [new Blob([glb])],
    [utf16],
    [chosen],
    [drop.files],
    [drop],
    [[new File([PAGE], 'other.glb'), new File([glb], 'this.glb')], { main: 'this.glb' }],
  ];
  for (const [source, options] of sources) {
    const model = await loadGltf(stage.renderer, source, options);
    spawnModel(stage.renderer, model);
    await stage.expectAt(0, SQUARE);
    unloadModel(stage.renderer, model);
  }
});

test('a dropped folder is walked, and a path picks between files of one name', async () => {
  const stage = await createModelStage();
  const file = (fullPath, body) => ({ isFile: true, fullPath, file: (resolve) => resolve(new File([body], 'name')) });
  // A page cannot put a folder on a DataTransfer. The browser hands entries out in batches, as this does.
  const folder = (...entries) => ({
    createReader: () => ({ readEntries: (resolve) => resolve(entries.splice(0, 1)) }),
  });
  const model = file('/kit/models/tree.glb', textured(() => ({ uri: '..\\summer\\leaf.png' })).glb());
  const kit = folder(
    folder(file('/kit/autumn/leaf.png', PAGE)),
    folder(model),
    folder(file('/kit/summer/leaf.png', GREEN_PNG)),
  );
  await stage.show(Object.defineProperty(new DataTransfer(), 'items', { value: [{ webkitGetAsEntry: () => kit }] }));
  await stage.expectAt(0, SQUARE);
});

test('a faulty file gets a message that names it and the cause, and leaks nothing', async () => {
  const stage = await createModelStage();
  const openBitmaps = watchBitmaps();
  const edited = (edit) => {
    const file = textured(undefined, arm());
    edit(file.json, file);
    return file.glb();
  };
  const withImage = (uri) => textured(() => ({ uri }), textured()).glb();
  const glb = textured().glb();
  const hugePng = GREEN_PNG.slice();
  new DataView(hugePng.buffer).setUint32(16, 2 ** 30);
  const vastPng = GREEN_PNG.slice();
  for (const at of [16, 20]) new DataView(vastPng.buffer).setUint32(at, 8192);
  const tooMany = { componentType: 5126, type: 'VEC3', count: 2 ** 31 };
  const meshopt = { buffer: 0, byteLength: 4, count: 2 ** 30, byteStride: 12, mode: 'ATTRIBUTES' };
  const faults = [
    [undefined, 'load-failed', /answers 404 Not Found/],
    [() => Promise.reject(new TypeError('Failed to fetch')), 'load-failed', /Failed to fetch/],
    [PAGE, 'invalid-file', /the file is an HTML or XML page/],
    ['version https://git-lfs.github.com/spec/v1\n', 'invalid-file', /Git LFS pointer/],
    [new Uint8Array(), 'invalid-file', /empty/],
    ['Kaydara FBX Binary', 'invalid-file', /not glTF: it begins with "Kaydara/],
    ['{"name":"package"}', 'invalid-file', /without asset.version/],
    [glb.slice(0, 200), 'invalid-file', new RegExp(`truncated: it has 200 of ${glb.length} bytes`)],
    [textured().text().slice(0, 90), 'invalid-file', /truncated/],
    [textured().text('short.bin'), 'invalid-file', /"short.bin"\) is truncated: it has 3 of/],
    [textured().text('gone.bin'), 'load-failed', /buffers\[0\] \("gone.bin"\) cannot be read.*404/],
    [textured().text('page.bin'), 'invalid-file', /"page.bin"\) is an HTML/],
    [withImage('gone.png'), 'load-failed', /images\[1\] \("gone.png"\) cannot be read.*404/],
    [withImage('cut.png'), 'invalid-file', /"cut.png"\) is damaged/],
    [withImage('cut.ktx2'), 'invalid-file', /"cut.ktx2"\) is damaged/],
    [withImage('short.bin'), 'invalid-file', /"short.bin"\) is not a PNG/],
    [withImage('vast.png'), 'limit-exceeded', /"vast.png"\) is 8192 × 8192, more than/],
    [withImage('huge.png'), 'limit-exceeded', /"huge.png"\) is 1073741824 × 1/],
    ['{"asset":{"version":"1.0"},"meshes":{}}', 'invalid-file', /is glTF 1.0. Convert it/],
    [glb.with(4, 1), 'invalid-file', /is glTF 1.0. Convert it/],
    [
      edited((json) => Object.assign(json.nodes[2], { children: [0] })),
      'invalid-file',
      /node 0 \("rig"\) is its own ancestor/,
    ],
    [
      edited((json) => Object.assign(json.nodes[0], { mesh: 9 })),
      'invalid-file',
      /nodes\[0\].mesh is 9, but the file has 2 meshes/,
    ],
    [edited((_, file) => file.use('ACME_sparkle', true)), 'invalid-file', /requires the extension "ACME_sparkle"/],
    [edited((json) => json.skins[0].joints.pop()), 'invalid-file', /names joint 1, but skin 0 has 1/],
    [
      edited((json) => json.accessors[0].count++),
      'invalid-file',
      /accessors\[0\] ends at byte 192, but bufferView 0 has 128/,
    ],
    [edited((json) => json.accessors.push(tooMany)), 'limit-exceeded', /needs 24577 MB/],
    [
      edited((json, file) =>
        json.bufferViews.push({ buffer: 0, ...file.extension('EXT_meshopt_compression', meshopt) }),
      ),
      'limit-exceeded',
      /MB/,
    ],
    [
      edited((json, file) =>
        Object.assign(json.meshes[1].primitives[0], { indices: file.accessor(Uint8Array.of(0, 1, 7), 1) }),
      ),
      'invalid-file',
      /primitive 0 of mesh 1.*indices\[2\] is 7/,
    ],
  ];
  const served = {
    'short.bin': 'abc',
    'page.bin': PAGE,
    'cut.png': GREEN_PNG.slice(0, 40),
    'cut.ktx2': solidKtx2([0, 0, 0]).slice(0, 160),
    'huge.png': hugePng,
    'vast.png': vastPng,
  };
  serve(served);
  const before = stage.census();
  for (const [body, code, pattern] of faults) {
    served['crate.glb'] = body;
    const error = await stage.load('/models/crate.glb').catch((thrown) => thrown);
    expect
      .soft({ code: error.code, message: error.message })
      .toEqual({ code, message: expect.stringMatching(pattern) });
    expect.soft(error.message).toMatch(/^loadGltf: crate.glb[: ]/);
  }
  const alone = new File([textured().text('data.bin')], 'tree.gltf');
  await expect(stage.load(alone)).rejects.toThrow(
    /tree.gltf: buffers\[0\] \("data.bin"\) is missing. Drop or choose it/,
  );
  await expect(stage.load([alone, new File([glb], 'b.glb')])).rejects.toThrow(/several models/);
  await expect(stage.load(42)).rejects.toThrow(/source is 42/);
  expect({ ...stage.census(), bitmaps: openBitmaps() }).toEqual({ ...before, bitmaps: 0 });
  await stage.show(glb);
  await stage.expectAt(0, SQUARE);
});

test('an optional extension that is not supported gets one warning', async () => {
  const stage = await createModelStage();
  const file = textured(undefined, textured());
  for (const material of file.json.materials) material.extensions.ACME_sparkle = {};
  file.json.extensionsUsed.push('ACME_sparkle', 'ACME_sparkle');
  const onWarning = vi.fn();
  spawnModel(stage.renderer, await stage.load(new File([file.glb()], 'gem.glb'), { onWarning }));
  expect(onWarning.mock.calls).toEqual([[expect.stringMatching(/gem.glb: the optional extension "ACME_sparkle"/)]]);
  await stage.expectAt(0, SQUARE);
});

test('names in a legacy code page get a warning', async () => {
  const stage = await createModelStage();
  const latin1 = Uint8Array.from('{"asset":{"version":"2.0"},"nodes":[{"name":"Tür"}]}', (letter) =>
    letter.charCodeAt(0),
  );
  expect((await stage.load(latin1, { onWarning: () => {} })).warnings).toEqual([expect.stringMatching(/not UTF-8/)]);
});

test('progress counts every file, and an abort stops the downloads', async () => {
  const stage = await createModelStage();
  const file = textured(() => ({ uri: 'map.png' }));
  const served = { 'a.gltf': file.text('a.bin'), 'a.bin': Uint8Array.from(file.binary), 'map.png': GREEN_PNG };
  serve(served);
  const reports = [];
  unloadModel(stage.renderer, await stage.load('/models/a.gltf', { onProgress: (progress) => reports.push(progress) }));
  const size = Object.values(served).reduce((sum, { length }) => sum + length, 0);
  expect(reports.at(-1)).toEqual({ loaded: size, total: size });
  expect(reports.every(({ loaded, total }, i) => loaded <= total && loaded >= (reports[i - 1]?.loaded ?? 0))).toBe(
    true,
  );

  const before = stage.census();
  const controller = new AbortController();
  served['map.png'] = ({ signal }) =>
    new Promise((_, reject) => {
      signal.onabort = () => reject(signal.reason);
      controller.abort();
    });
  await expect(stage.load('/models/a.gltf', { signal: controller.signal })).rejects.toMatchObject({
    name: 'AbortError',
  });
  expect(stage.census()).toEqual(before);
});

test('a load outlives a device loss, and ends cleanly with its renderer', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const openBitmaps = watchBitmaps();
  const lose = vi.fn().mockImplementationOnce(() => renderer.device.destroy());
  spawnModel(renderer, await stage.load(new Blob([textured().glb()]), { onProgress: lose }));
  await stage.expectAt(0, SQUARE);
  await expect(stage.load(textured(), { onProgress: () => renderer.destroy() })).rejects.toMatchObject({
    code: 'renderer-destroyed',
  });
  expect(openBitmaps()).toBe(0);
});

test('a mutated file gives a model or a DrawbridgeError, quickly, and leaks nothing', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const openBitmaps = watchBitmaps();
  const random = seeded(6);
  const oddities = [
    null,
    undefined,
    -1,
    0,
    1,
    2,
    0.5,
    255,
    2 ** 31,
    1e39,
    '',
    'length',
    '__proto__',
    true,
    [],
    [0, 0],
    {},
    [null],
  ];
  const everything = () => {
    const file = textured(undefined, arm());
    const [primitive] = file.json.meshes[1].primitives;
    const sparse = {
      count: 1,
      indices: { bufferView: file.view(Uint8Array.of(1)), componentType: 5121 },
      values: { bufferView: file.view([1, 2, 3]) },
    };
    primitive.targets = [{ POSITION: file.add('accessors', { componentType: 5126, type: 'VEC3', count: 4, sparse }) }];
    file.clip('puff', [4, 'weights', [0, 1], [0, 0, 0, 0, 1, 0], 'CUBICSPLINE']);
    file.node({
      mesh: 1,
      weights: [1],
      ...file.extension('EXT_mesh_gpu_instancing', { attributes: { SCALE: file.accessor([1, 1, 1], 3) } }),
    });
    Object.assign(
      file.json,
      file.extension('KHR_lights_punctual', { lights: [{ type: 'spot', range: 5, spot: { outerConeAngle: 1 } }] }),
    );
    const camera = file.add('cameras', { type: 'perspective', perspective: { yfov: 1, znear: 1 } });
    file.node({ camera, ...file.extension('KHR_lights_punctual', { light: 0 }) });
    return file;
  };
  const placesIn = (holder) =>
    Object.entries(holder).flatMap(([key, value]) => [
      [holder, key],
      ...(typeof value === 'object' ? placesIn(value) : []),
    ]);
  const withOddity = () => {
    const file = everything();
    const [holder, key] = random.pick(placesIn(file.json));
    holder[key] = structuredClone(random.pick(oddities));
    return file.glb();
  };
  /** Changes bytes from `from` on. */
  const scratched = (bytes, from) => {
    const copy = bytes.slice();
    for (let i = random.int(4); i >= 0; i--) copy[from + random.int(copy.length - from)] = random.int(256);
    return copy;
  };
  const sound = everything().glb();
  const draco = new Uint8Array(await (await fetch('/assets/explorer-draco.glb')).arrayBuffer());
  const binaryOf = (glb) => 28 + new DataView(glb.buffer).getUint32(12, true);
  const makers = [
    [700, withOddity],
    [80, () => scratched(sound, 0)],
    [120, () => scratched(sound, binaryOf(sound))],
    [20, () => sound.slice(0, random.int(sound.length))],
    [20, () => scratched(draco, binaryOf(draco))],
    [30, () => textured((file) => ({ bufferView: file.view(scratched(solidKtx2([1, 2, 3]), 12)) })).glb()],
  ];

  // Without a camera the copies are still posed, and no variant of a pipeline is compiled.
  stage.Visibility.visible[stage.camera] = 0;
  const before = stage.census();
  const outcomes = { loaded: 0, refused: 0 };
  for (const [rounds, make] of makers) {
    for (let round = 0; round < rounds; round++) {
      const model = await stage.load(make(), { onWarning: () => {} }).catch((error) => error);
      outcomes[model instanceof Error ? 'refused' : 'loaded']++;
      if (model instanceof Error) {
        expect(model, model.stack).toBeInstanceOf(DrawbridgeError);
        continue;
      }
      for (const clip of model.clips) spawnModel(renderer, model, { animation: { clip, time: 0.4 } });
      if (round % 20 === 0) renderer.render(round);
      unloadModel(renderer, model);
    }
    expect({ ...stage.census(), bitmaps: openBitmaps() }).toEqual({ ...before, bitmaps: 0 });
  }
  expect(Math.min(outcomes.loaded, outcomes.refused)).toBeGreaterThan(150);
  expect(stage.takeErrors().filter(({ code }) => code !== 'invalid-entity')).toEqual([]);
  expect((await stage.load(draco)).clips, 'the decoder has survived').toHaveLength(4);
});

test('Draco data that is called a strip is drawn as the list of triangles that it decodes to', async () => {
  const { load, renderer } = await createModelStage();
  const glb = new Uint8Array(await (await fetch('/assets/explorer-draco.glb')).arrayBuffer());
  const length = new DataView(glb.buffer).getUint32(12, true);
  const json = JSON.parse(new TextDecoder().decode(glb.subarray(20, 20 + length)));
  json.buffers[0].uri = 'data.bin';
  for (const primitive of json.meshes.flatMap(({ primitives }) => primitives)) primitive.mode = 5;
  const { nodes } = await load([
    new File([JSON.stringify(json)], 'a.gltf'),
    new File([glb.subarray(28 + length)], 'data.bin'),
  ]);
  const [{ mesh }] = nodes.flatMap(({ parts }) => parts);
  expect(renderer.scene.resources.meshes.registry.get(mesh).batchKey.pattern.topology).toBe('triangle-list');
});
