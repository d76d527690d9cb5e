// What the frame offers to features and to games: order, reads, and hooks that stack and share a draw.
import { addComponent, query, set } from 'bitecs';
import { spawn, spawnLens } from 'drawbridge-gpu';
import { spawnModel } from 'drawbridge-gpu/gltf';
import { createSpriteSheet, spawnSprite } from 'drawbridge-gpu/sprites';
import { spawnTerrain } from 'drawbridge-gpu/terrain';
import { describe, expect, test } from 'vitest';
import { arm } from './gltf/build.ts';
import { createModelStage, pixelsOf } from './gltf/model-stage.ts';
import { grey } from './lighting/optics.ts';
import { BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { passesOf } from './post/post-stage.ts';
import { createStage, expectError } from './stage.ts';
import { loseDevice } from './stage-output.ts';

const painting = (expression, more) => ({
  code: `fn surface(point: Surface) -> Surface { var out = point; out.color = vec4f(${expression}, 1.0); return out; }`,
  ...more,
});

test('features run after those that they name, and otherwise by name, whenever they joined', async () => {
  const { renderer, flatCamera } = await createStage();
  flatCamera();
  const calls = [];
  const pass = (name, slot) => ({ slot, appliesTo: () => true, encode: () => calls.push(`${slot} ${name}`) });
  for (const [name, ...after] of [['c'], ['a', 'c'], ['b']]) {
    renderer.frame.features.add({ name, after, passes: [pass(name, 'overlay'), pass(name, 'simulate')] });
  }
  expect(passesOf(renderer)).toHaveLength(1);
  const order = calls.slice(0, 3).map((call) => call.at(-1));
  expect(order.indexOf('c')).toBeLessThan(order.indexOf('a'));
  expect(calls).toEqual(['simulate', 'overlay'].flatMap((slot) => order.map((name) => `${slot} ${name}`)));
});

test('materials with the same code share a draw, and each keeps its own numbers', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const cells = Array.from({ length: 256 }, (_, i) => [
    [(i % 16) * 4, (i >> 4) * 4, 4, 4],
    [i / 256, 1 - i / 256, 0],
  ]);
  const materials = cells.map(([rect, tone]) => {
    const material = stage.unlit(WHITE, { shader: painting('parameters.tone', { parameters: { tone } }) });
    spawn(renderer, { ...stage.over(rect), material });
    return material;
  });
  (await stage.capture()).expectRects(cells);
  expect([renderer.stats.batches, renderer.stats.drawCalls]).toEqual([1, 1]);
  renderer.setParameters(materials[200], { tone: BLUE });
  await loseDevice(renderer);
  (await stage.capture()).expectRects([...cells, [cells[200][0], BLUE]]);
});

describe("a game's hook runs after a feature's, and Params are the game's", () => {
  const SWAP = painting('point.color.gbr + point.params.yzw');
  const params = [0, 0.5, 0, 0];

  test('on painted terrain', async () => {
    const stage = await createStage();
    stage.flatCamera({ position: [0, 50, 0], lookAt: [0, 0, 0] });
    const heightmap = { width: 2, height: 2, heights: new Float32Array(4) };
    const material = stage.unlit(WHITE, { shader: SWAP });
    spawnTerrain(stage.renderer, { heightmap, size: [32, 32], material, surfaceLayers: [{ color: RED }] });
    (await stage.capture()).expectRects([[[16, 16, 32, 32], BLUE]]);
  });

  test('on a sprite', async () => {
    const stage = await createStage();
    const { renderer, Material, components } = stage;
    stage.flatCamera();
    const texture = renderer.createTexture({
      data: Uint8Array.of(255, 0, 0, 255, 255, 0, 0, 255),
      width: 2,
      height: 1,
    });
    const sprite = spawnSprite(renderer, { sheet: createSpriteSheet(renderer, { texture }), scale: 8 });
    renderer.updateMaterial(Material.id[sprite], { shader: SWAP });
    components.Params.y[sprite] = 0.5;
    components.Params.x[sprite] = Math.PI / 2;
    (await stage.capture()).expectRects([
      [
        [28, 24, 8, 16],
        [0.5, 0, 1],
      ],
    ]);
  });

  test('on a skin', async () => {
    const stage = await createModelStage();
    const { renderer, Material, Mesh } = stage;
    spawnModel(renderer, await stage.load(arm()), { animation: { clip: 'lift', time: 0.5, speed: 0 } });
    const [part] = query(stage.world, [Mesh]);
    addComponent(stage.world, part, set(stage.components.Params, { x: params[0], y: params[1], z: 0, w: 0 }));
    renderer.updateMaterial(Material.id[part], { shader: SWAP });
    (await stage.capture()).expectRects([[pixelsOf(0, 8, 24, 12), [0.5, 0, 1]]]);
  });
});

describe.for([1, 4])('reading the scene, with %i samples', (samples) => {
  const [WALL, PANE] = [
    [8, 8, 16, 32],
    [16, 16, 32, 16],
  ];
  async function wall() {
    const stage = await createStage({ samples });
    stage.flatCamera({ clearColor: BLUE });
    stage.rect(WALL, RED, { z: -10 });
    return stage;
  }

  test('glass shows the colour behind it, shifted, and blended things go over it', async () => {
    const stage = await wall();
    const { renderer } = stage;
    const material = stage.unlit(WHITE, {
      shader: painting('sceneColor(point.pixel - vec2f(4.0, 0.0)).rgb + vec3f(0.0, 1.0, 0.0)'),
    });
    const pane = spawn(renderer, { ...stage.over(PANE), material });
    spawn(renderer, {
      ...stage.over([40, 16, 8, 16], 5),
      material: stage.unlit([0, 0, 0, 0.5], { alphaMode: 'blend' }),
    });
    const rects = [
      [WALL, RED],
      [PANE, [0, 1, 1]],
      [[16, 16, 12, 16], YELLOW],
      [
        [40, 16, 8, 16],
        [0, 0.5, 0.5],
      ],
    ];
    (await stage.capture()).expectRects(rects, BLUE);
    expect((await renderer.pick(30, 20)).entity).toBe(pane);
    await loseDevice(renderer);
    (await stage.capture()).expectRects(rects, BLUE);
  });

  test('water knows how deep the scene lies behind it, in a lens too', async () => {
    const stage = await wall();
    const shader = painting('vec3f(min(sceneDepth(point.pixel) - depthOf(point.position), 40.0) / 50.0)');
    spawn(stage.renderer, { ...stage.over(PANE), layers: 3, material: stage.unlit(WHITE, { shader }) });
    const LENS = [32, 16, 8, 16];
    spawnLens(stage.renderer, { ...stage.over(LENS, 10), inside: { layers: 2 } });
    stage.rect([0, 0, 64, 64], GREEN, { z: -25, layers: 2 });
    stage.components.Camera.layers.fill(1);
    const rects = [
      [WALL, RED],
      [PANE, grey(0.8)],
      [[16, 16, 8, 16], grey(0.2)],
      [LENS, grey(0.5)],
    ];
    (await stage.capture()).expectRects(rects, BLUE);
  });

  test.for(['after-opaque', 'after-blended', 'end'])('a custom pass gets what it reads at %s', async (at) => {
    const stage = await wall();
    const { renderer } = stage;
    const results = renderer.createBuffer({ size: 64 });
    const names = ['color', 'depth', 'normal', 'motion'];
    const textures = {};
    const remove = renderer.addPass({
      stage: at,
      reads: names,
      encode: (context) => Object.assign(textures, context.textures),
    });
    const code = `@group(0) @binding(4) var<storage, read_write> out: array<vec4f>;
      ${names.map((name, i) => `@group(0) @binding(${i}) var ${name}: texture_2d<f32>;`).join('')}
      @compute @workgroup_size(1) fn read() { ${names.map((name, i) => `out[${i}] = textureLoad(${name}, vec2u(10), 0);`).join('')} }`;
    (await stage.capture()).expectRects([[WALL, RED]], BLUE);

    const { device } = renderer;
    const pipeline = device.createComputePipeline({
      layout: 'auto',
      compute: { module: device.createShaderModule({ code }) },
    });
    const resources = [...names.map((name) => textures[name].createView()), { buffer: renderer.getBuffer(results) }];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
    pass.dispatchWorkgroups(1);
    pass.end();
    device.queue.submit([encoder.finish()]);
    const read = new Float32Array(await renderer.readBuffer(results));
    const wanted = { 0: 1, 1: 0, 2: 0, 4: 60, 8: 0, 9: 0, 10: 1, 12: 0, 13: 0 };
    for (const [index, value] of Object.entries(wanted)) expect(read[index]).toBeCloseTo(value, 3);

    remove();
    expect(passesOf(renderer)).toHaveLength(1);
    expectError(() => renderer.addPass({ stage: at, reads: ['colour'], encode() {} }), 'invalid-option', /colour/);
    expectError(
      () => renderer.addPass({ stage: 'start', reads: names, encode() {} }),
      'unsupported-combination',
      /no picture to read/,
    );
  });
});
