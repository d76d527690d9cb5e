import { blit, clearRect, spawn, spawnLens } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { createStage } from './stage.ts';

const rectOf = ([x, y, width, height]) => ({ x, y, width, height });

/** Red and green over blue and white. */
function createSwatch(renderer) {
  const data = new Uint8Array([RED, GREEN, BLUE, WHITE].flatMap((color) => [...color, 1].map((c) => c * 255)));
  return renderer.createTexture({ width: 2, height: 2, data, mipmaps: false });
}

test('passes run at their places in the frame, in one submit, until they are taken out', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const onCanvas = stage.flatCamera();
  const inTexture = stage.flatCamera({ target: renderer.createRenderTarget({ width: 8, height: 8 }) });
  const log = [];
  const removers = ['end', 'after-blended', 'after-opaque', 'before-canvas', 'start'].map((name) =>
    renderer.addPass({ stage: name, encode: ({ camera = '' }) => log.push(`${name} ${camera}`.trim()) }),
  );
  const { queue } = renderer.device;
  const submit = queue.submit.bind(queue);
  queue.submit = (buffers) => {
    log.push('submit');
    submit(buffers);
  };
  renderer.render();
  const inView = (camera) => [`after-opaque ${camera}`, `after-blended ${camera}`];
  expect(log.splice(0)).toEqual(['start', ...inView(inTexture), 'before-canvas', ...inView(onCanvas), 'end', 'submit']);
  for (const remove of removers) remove();
  renderer.render();
  expect(log).toEqual(['submit']);
});

test('a compute pass, dispatched indirectly, fills a texture that a material shows in the same frame', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const { device } = renderer;
  stage.flatCamera();
  const texture = renderer.createTexture({
    width: 4,
    height: 1,
    format: 'rgba8unorm',
    sampler: { magFilter: 'nearest', minFilter: 'nearest' },
  });
  const groups = renderer.createBuffer({ data: new Uint32Array([3, 1, 1]) });
  const copy = renderer.createBuffer({ data: new Uint32Array([7, 7, 7, 7]) });
  const code = `@group(0) @binding(0) var image: texture_storage_2d<rgba8unorm, write>;
    @compute @workgroup_size(1) fn paint(@builtin(workgroup_id) id: vec3u) {
      textureStore(image, id.xy, vec4f(vec3f(id.xxx == vec3u(0, 1, 2)), 1.0));
    }`;
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  renderer.addPass({
    stage: 'start',
    encode({ encoder }) {
      const pass = encoder.beginComputePass();
      const entries = [{ binding: 0, resource: renderer.getTexture(texture).createView() }];
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroupsIndirect(renderer.getBuffer(groups), 0);
      pass.end();
      encoder.clearBuffer(renderer.getBuffer(copy), 12);
      encoder.copyBufferToBuffer(renderer.getBuffer(groups), 0, renderer.getBuffer(copy), 0, 8);
    },
  });
  spawn(renderer, { ...stage.over([0, 0, 32, 8]), material: stage.unlit(WHITE, { colorMap: texture }) });
  (await stage.capture()).expectRects([RED, GREEN, BLUE].map((color, i) => [[i * 8, 0, 8, 8], color]));
  expect([...new Uint32Array(await renderer.readBuffer(copy))]).toEqual([3, 1, 7, 0]);
});

test("a game's own bundle is drawn among the scene, inside a lens too, and its state does not leak", async () => {
  const stage = await createStage({ samples: 4 });
  const { renderer } = stage;
  stage.flatCamera();
  stage.rect([0, 0, 64, 8], RED, { z: 5 });
  stage.rect([0, 8, 64, 8], BLUE, { z: -5 });
  stage.rect([0, 16, 64, 8], [0, 0, 1, 0.5], { z: 5 });
  spawnLens(renderer, { ...stage.over([32, 0, 32, 64], 20), inside: { layers: 2 } });
  function encode({ device, pass, viewProjection, colorFormats, depthFormat, samples, stencilLevel }) {
    const code = `@vertex fn corner(@builtin(vertex_index) i: u32) -> @builtin(position) vec4f {
        return mat4x4f(${viewProjection.join()}) * vec4f(f32(i / 2u) * 32.0 - 16.0, f32(i % 2u) * 32.0, 0.0, 1.0);
      }
      @fragment fn shade() -> @location(0) vec4f { return vec4f(${stencilLevel ? 1 : 0}, 1.0, 0.0, 1.0); }`;
    const module = device.createShaderModule({ code });
    const face = { compare: 'equal' };
    const stencil = { stencilFront: face, stencilBack: face, stencilReadMask: 0xe0 };
    const bundle = device.createRenderBundleEncoder({
      colorFormats,
      depthStencilFormat: depthFormat,
      sampleCount: samples,
    });
    bundle.setPipeline(
      device.createRenderPipeline({
        layout: 'auto',
        vertex: { module },
        fragment: { module, targets: colorFormats.map((format) => ({ format })) },
        primitive: { topology: 'triangle-strip' },
        multisample: { count: samples },
        depthStencil: { format: depthFormat, depthCompare: 'greater', depthWriteEnabled: true, ...stencil },
      }),
    );
    bundle.draw(4);
    pass.executeBundles([bundle.finish()]);
    pass.setScissorRect(0, 0, 1, 1);
    pass.setViewport(0, 0, 1, 1, 0, 0);
  }
  renderer.addPass({ stage: 'after-opaque', lenses: true, encode });
  (await stage.capture()).expectRects([
    [[0, 8, 32, 8], BLUE],
    [
      [0, 16, 32, 8],
      [0, 0, 0.5],
    ],
    [[16, 0, 16, 32], GREEN],
    [[0, 0, 32, 8], RED],
    [
      [16, 16, 16, 8],
      [0, 0.5, 0.5],
    ],
    [[32, 0, 16, 32], YELLOW],
  ]);
});

test.each([1, 4])(
  'a rectangle is cleared inside the pass: colour, depth and stencil, each alone (%d samples)',
  async (samples) => {
    const stage = await createStage({ samples });
    const { renderer } = stage;
    stage.flatCamera({ scissor: { height: 0.5 } });
    stage.rect([0, 0, 64, 64], BLUE);
    renderer.addPass({
      stage: 'after-opaque',
      encode(context) {
        clearRect(context, { rect: rectOf([-8, 24, 16, 100]), color: [0.5, 0.25, 0] });
        clearRect(context, { rect: rectOf([8, 0, 8, 32]), depth: 1 });
        clearRect(context, { rect: rectOf([16, 0, 8, 32]), depth: 0.55 });
        clearRect(context, { rect: rectOf([24, 0, 8, 32]), stencil: 200 });
        clearRect(context, { rect: rectOf([70, 0, 8, 8]), color: WHITE });
      },
    });
    const later = (state) => renderer.createPipeline({ order: 1, ...state });
    stage.rect([0, 0, 64, 8], RED, { z: -10, pipeline: later() });
    stage.rect([0, 8, 64, 8], RED, { z: -2, pipeline: later() });
    stage.rect([0, 16, 64, 8], GREEN, {
      pipeline: later({ stencilFront: { compare: 'equal' }, stencilReference: 200 }),
    });
    (await stage.capture()).expectRects([
      [[0, 0, 64, 32], BLUE],
      [
        [0, 24, 8, 8],
        [0.5, 0.25, 0],
      ],
      [[8, 0, 8, 16], RED],
      [[16, 8, 8, 8], RED],
      [[24, 16, 8, 8], GREEN],
    ]);
  },
);

test("a clear inside a lens keeps to the lens's shape", async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const positions = [stage.at(0, 0), stage.at(0, 64), stage.at(64, 64)].flat();
  spawnLens(renderer, { mesh: renderer.createMesh({ positions }), inside: { layers: 2 } });
  const encode = (context) => context.stencilLevel && clearRect(context, { color: GREEN, depth: 1, stencil: 255 });
  renderer.addPass({ stage: 'after-blended', lenses: true, encode });
  (await stage.capture()).expectEverywhere((x, y) => (x === y ? undefined : x < y ? GREEN : BLACK));
});

test('a blit scales, filters, flips and keeps to its rectangles', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera({ clearColor: YELLOW });
  const swatch = createSwatch(renderer);
  const average = renderer.createTexture({ width: 1, height: 1, format: 'rgba16float' });
  renderer.addPass({
    stage: 'before-canvas',
    encode: (context) => blit(context, renderer.getTexture(swatch), renderer.getTexture(average)),
  });
  spawn(renderer, { ...stage.over([48, 0, 8, 8]), material: stage.unlit(WHITE, { colorMap: average }) });
  renderer.addPass({
    stage: 'end',
    encode(context) {
      const source = renderer.getTexture(swatch);
      blit(context, source, 'canvas', { filter: 'nearest', to: rectOf([0, 0, 16, 16]) });
      blit(context, source, 'canvas', { filter: 'nearest', from: rectOf([1, 2, 1, -2]), to: rectOf([24, 0, 8, 16]) });
    },
  });
  const rects = [
    [[0, 0, 8, 8], RED],
    [[8, 0, 8, 8], GREEN],
    [[0, 8, 8, 8], BLUE],
    [[8, 8, 8, 8], WHITE],
    [[24, 0, 8, 8], WHITE],
    [[24, 8, 8, 8], GREEN],
    [
      [48, 0, 8, 8],
      [0.5, 0.5, 0.5],
    ],
  ];
  (await stage.capture()).expectRects(rects, YELLOW);
});

test('the end of the frame has the finished picture and its depth, and can time itself', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const { device } = renderer;
  stage.flatCamera();
  stage.rect([0, 0, 64, 1], RED, { z: 25 });
  const [colors, depths, times] = [256, 256, 256].map((size) => renderer.createBuffer({ size }));
  const querySet = device.createQuerySet({ type: 'timestamp', count: 2 });
  renderer.addPass({
    stage: 'end',
    encode({ encoder, canvas }) {
      encoder.copyTextureToBuffer({ texture: canvas.texture }, { buffer: renderer.getBuffer(colors) }, [1, 1]);
      const code = `@group(0) @binding(0) var depth: texture_depth_2d;
        @group(0) @binding(1) var<storage, read_write> out: f32;
        @compute @workgroup_size(1) fn read() { out = textureLoad(depth, vec2u(), 0); }`;
      const pipeline = device.createComputePipeline({
        layout: 'auto',
        compute: { module: device.createShaderModule({ code }) },
      });
      const resources = [canvas.depth.createView({ aspect: 'depth-only' }), { buffer: renderer.getBuffer(depths) }];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      const pass = encoder.beginComputePass({
        timestampWrites: { querySet, beginningOfPassWriteIndex: 0, endOfPassWriteIndex: 1 },
      });
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(1);
      pass.end();
      encoder.resolveQuerySet(querySet, 0, 2, renderer.getBuffer(times), 0);
    },
  });
  renderer.render();
  // The canvas's own channel order depends on the system.
  expect([...new Uint8Array(await renderer.readBuffer(colors), 0, 3)].sort()).toEqual([0, 0, 255]);
  expect(new Float32Array(await renderer.readBuffer(depths))[0]).toBeCloseTo(0.75, 5);
  expect(new BigUint64Array(await renderer.readBuffer(times))[1]).toBeGreaterThan(0n);
});

test('a mistaken blit or clear is refused by name; a pass that throws is removed, and the frame is drawn', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  stage.rect([0, 0, 8, 8], RED);
  const swatch = renderer.getTexture(createSwatch(renderer));
  const faults = [
    ['start', (context) => blit(context, swatch, 'canvas'), /"end" stage only/],
    ['start', (context) => blit(context, swatch, swatch), /source is also the destination/],
    ['after-opaque', (context) => clearRect(context, { depth: 2 }), /clearRect: depth is 2/],
    ['end', (context) => blit(context, context.canvas.texture, swatch), /TEXTURE_BINDING/],
    ['end', (context) => blit(context, context.canvas.depth, 'canvas'), /source.format is "depth/],
    ['end', (context) => blit(context, swatch, 'canvas', { to: rectOf([60, 0, 8, 8]) }), /to.width is 8/],
    ['end', (context) => blit(context, swatch, 'canvas', 'nearest'), /options is "nearest"/],
    ['end', () => renderer.render(), /cannot start inside another/],
  ];
  for (const [name, encode] of faults) renderer.addPass({ stage: name, label: 'mine', encode });
  (await stage.capture()).expectRects([[[0, 0, 8, 8], RED]]);
  await stage.capture();
  expect(stage.takeErrors().map(({ message }) => message)).toEqual(
    faults.map(([, , pattern]) => expect.stringMatching(pattern)),
  );
});
