import { spawn, spawnClipPlane, spawnLens, spawnLight } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage, expectError } from './stage.ts';

/** A surface function that sets the colour. The expression is on line 3 after the lines of `before`. */
const painting = (color, before = '') => `${before}fn surface(point: Surface) -> Surface {
  var out = point;
  out.color = ${color};
  return out;
}`;

const SLIDING = `fn displace(vertex: Vertex) -> Vertex {
  var out = vertex;
  out.position.x += vertex.params.x;
  out.custom = vec4f(vertex.params.yzw, 1.0);
  return out;
}
`;

async function createSheet(options) {
  const stage = await createStage(options);
  stage.flatCamera();
  return { ...stage, put: (pixels, more) => spawn(stage.renderer, { ...stage.over(pixels), ...more }) };
}

test('a surface function is lit as the built-in material of the same values is', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  spawnLight(renderer, { type: 'directional', direction: [0.3, -0.2, -1] });
  const code = `fn surface(surface: Surface) -> Surface {
    var out = surface;
    out.color = vec4f(0.9, 0.4, 0.1, 1.0);
    out.roughness = 0.4;
    out.metallic = 0.5;
    out.emissive = vec3f(0.0, 0.0, 0.2);
    return out;
  }`;
  const builtIn = { color: [0.9, 0.4, 0.1], roughness: 0.4, metallic: 0.5, emissive: [0, 0, 0.2] };
  for (const [i, options] of [{ shader: { code } }, builtIn, { ...builtIn, unlit: true }].entries()) {
    sheet.put([i * 8, 0, 8, 8], { material: renderer.createMaterial(options) });
  }
  const picture = await sheet.capture();
  expect(picture.bytes(4, 4)).toEqual(picture.bytes(12, 4));
  expect(picture.bytes(4, 4)).not.toEqual(picture.bytes(20, 4));
});

test('entities with their own values share one draw, are displaced, and are culled by where they land', async () => {
  const sheet = await createSheet();
  const material = sheet.unlit(WHITE, { shader: { code: SLIDING + painting('point.custom') }, maxDisplacement: 30 });
  const rects = Array.from({ length: 12 }, (_, i) => [
    [i * 4, i * 4, 4, 4],
    [i / 11, 1 - i / 11, 0.5],
  ]);
  const entities = rects.map(([, color], i) => sheet.put([-60, i * 4, 4, 4], { material, params: [15 + i, ...color] }));
  (await sheet.capture()).expectRects(rects);
  expect(sheet.renderer.stats.drawCalls).toBe(1);

  sheet.components.Params.x[entities[0]] = 25;
  rects[0][0][0] = 40;
  (await sheet.capture()).expectRects(rects);
});

test('a custom material goes through lenses, wide wireframes and picking, and may discard', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const code = SLIDING + painting('point.custom').replace('return', 'if (point.position.y > 20.0) { discard; } return');
  const material = sheet.unlit(WHITE, { shader: { code }, maxDisplacement: 1 });
  const eid = sheet.put([0, 8, 32, 32], { material, params: [0.5, ...GREEN] });
  const wire = renderer.createPipeline({ polygonMode: 'line', lineWidth: 2 });
  spawnLens(renderer, { ...sheet.over([32, 0, 32, 64], 10), inside: { pipeline: wire } });
  const picture = await sheet.capture();
  for (const [x, y, color] of [
    [8, 24, BLACK],
    [20, 24, GREEN],
    [20, 10, BLACK],
    [44, 24, BLACK],
    [48, 24, GREEN],
  ]) {
    picture.expect(x, y, color);
  }
  expect((await renderer.pick(20, 24))?.entity).toBe(eid);
  expect(await renderer.pick(20, 10)).toBeUndefined();
});

test('parameters of every type reach the shader, and change without a compile', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const counting = (length, first) => Array.from({ length }, (_, i) => first + i);
  const parameters = {
    level: 1,
    three: [2, 3, 4],
    signed: { type: 'i32', value: -5 },
    two: [6, 7],
    large: { type: 'u32', value: 0xfffffff8 },
    pair: { type: 'vec2u', value: [9, 10] },
    matrix: counting(16, 11),
    list: { type: 'array<vec4f, 2>', value: counting(8, 27) },
    four: new Float32Array([35, 36, 37, 38]),
    words: { type: 'vec4u', value: [39, 40, 41, 42] },
  };
  const reads = ['p.level', 'p.three.z', '-p.signed', 'p.two.y', '0u - p.large', 'p.pair.y', 'p.matrix[3][1]'];
  reads.push('p.list[1].z', 'p.four.w', 'p.words.y');
  const read = `fn read(i: u32) -> f32 { let p = parameters; return array(${reads.map((each) => `f32(${each})`)})[i]; }\n`;
  const code = painting('vec4f(read(u32(point.pixel.x)) / 50.0, 0.0, 0.0, 1.0)', read);
  const material = sheet.unlit(WHITE, { shader: { code, parameters } });
  sheet.put([0, 0, reads.length, 1], { material });
  const expectValues = async (values) =>
    (await sheet.capture()).expectRects(
      values.map((value, x) => [
        [x, 0, 1, 1],
        [value / 50, 0, 0],
      ]),
    );
  await expectValues([1, 4, 5, 7, 8, 10, 24, 33, 38, 40]);

  const { pipelinesCompiled } = renderer.stats;
  renderer.setParameters(material, { level: 50, signed: -20 });
  const set = (values) => () => renderer.setParameters(material, values);
  expectError(set({ level: 3, two: [1] }), 'invalid-option', /parameters.two is \[1\]; give 2 finite numbers/);
  expectError(set({ large: 2 ** 32 }), 'invalid-option', /parameters.large is 4294967296/);
  expectError(set({ signed: 0.5 }), 'invalid-option', /parameters.signed is 0.5/);
  expectError(set({ levl: 3 }), 'invalid-option', /"levl" is unknown/);
  await expectValues([50, 4, 20, 7, 8, 10, 24, 33, 38, 40]);
  expect(renderer.stats.pipelinesCompiled).toBe(pipelinesCompiled);
});

test('textures, buffers, override constants, own attributes and the time reach the shader', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const data = new Uint8Array([255, 0, 0, 255, 0, 255, 0, 255]);
  const swatch = renderer.createTexture({ width: 2, height: 1, data, sampler: { magFilter: 'nearest' } });
  const buffer = renderer.createBuffer({ data: new Float32Array([0, 0.25]) });
  const code = `override gain = 1.0;
    struct Item { level: f32 }
    fn displace(vertex: Vertex) -> Vertex {
      var out = vertex;
      out.position += vec3f(attribute_shift(vertex), 0.0);
      return out;
    }
    ${painting('vec4f(textureSample(swatch, swatchSampler, point.uv).rg * gain, items[1].level + view.time, 1.0)')}`;
  const buffers = { items: { buffer, type: 'array<Item>' } };
  const material = sheet.unlit(WHITE, { shader: { code, textures: { swatch }, buffers, constants: { gain: 0.5 } } });
  const mesh = renderer.createMesh({
    topology: 'triangle-strip',
    positions: [0, 0, 0, 0, -8, 0, 8, 0, 0, 8, -8, 0],
    uvs: [0, 0, 0, 1, 1, 0, 1, 1],
    attributes: { shift: { size: 2, data: [0, 0, 0, 0, 8, 0, 8, 0] } },
  });
  spawn(renderer, { mesh, material });
  const halves = (blue) => [
    [
      [32, 32, 8, 8],
      [0.5, 0, blue],
    ],
    [
      [40, 32, 8, 8],
      [0, 0.5, blue],
    ],
  ];
  (await sheet.capture(0)).expectRects(halves(0.25));
  renderer.updateBuffer(buffer, new Float32Array([0.5]), 4);
  (await sheet.capture(250)).expectRects(halves(0.75));
});

test("a game's names may be the built-in shader's, and a mesh's may be a material's", async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  spawnLight(renderer, { type: 'ambient', intensity: 1 });
  const own = 'const PI = 0.25;\nstruct Material { level: f32 }\nfn place() -> Material { return Material(PI); }\n';
  const material = renderer.createMaterial({ shader: { code: painting('vec4f(place().level, 0.0, 0.0, 1.0)', own) } });
  const code = `fn place(index: u32) -> vec3f { return vec3f(f32(index / 2u), -f32(index % 2u), 0.0) * meshParameters.side; }
    fn deform(vertex: Vertex) -> Vertex { var out = vertex; out.position = place(vertex.index); return out; }`;
  const bounds = { min: [0, -16, 0], max: [16, 0, 0] };
  const shader = { code, parameters: { side: 8 } };
  const mesh = renderer.createMesh({ topology: 'triangle-strip', vertexCount: 4, bounds, shader });
  spawn(renderer, { mesh, material });
  (await sheet.capture()).expectRects([
    [
      [32, 32, 8, 8],
      [0.25, 0, 0],
    ],
  ]);
  renderer.setParameters(mesh, { side: 16 });
  (await sheet.capture()).expectRects([
    [
      [32, 32, 16, 16],
      [0.25, 0, 0],
    ],
  ]);
});

const OWN_STAGES = {
  vertex: 'shrink',
  fragment: 'shade',
  parameters: { blue: 0.5 },
  code: `struct Between { @builtin(position) clip: vec4f, @location(0) color: vec2f }
    @vertex fn shrink(draw: DrawInput) -> Between {
      let vertex = fetchVertex(draw);
      let world = modelMatrix(vertex.entity) * vec4f(vertex.position * 0.5, 1.0);
      return Between(view.viewProjection * world, vertex.params.xy);
    }
    @fragment fn shade(in: Between) -> @location(0) vec4f { return vec4f(in.color, pipelineParameters.blue, 1.0); }`,
};

test('a full pipeline draws all its entities in one draw, with its own state', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const pipeline = renderer.createPipeline({ shader: OWN_STAGES, writeMask: 0b0101 });
  const places = Array.from({ length: 7 }, (_, i) => i * 8);
  for (const x of places) sheet.put([x, 0, 8, 8], { pipeline, params: [x / 48, 1, 0, 0] });
  renderer.setParameters(pipeline, { blue: 0.25 });
  (await sheet.capture()).expectRects(
    places.map((x) => [
      [x + 2, 2, 4, 4],
      [x / 48, 0, 0.25],
    ]),
  );
  expect(renderer.stats.drawCalls).toBe(1);
});

test("a game's fragment stage gets the built-in varyings and light, obeys clip planes if it asks, and is picked", async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  spawnLight(renderer, { type: 'ambient', intensity: 0.5 });
  const code = `@fragment fn shade(in: Varyings, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let lit = toneMap(radiance(readSurface(in, front)));
    if (isClipped(in)) { discard; }
    return vec4f(lit.r, step(0.5, in.uvs.x), in.params.x, 1.0);
  }`;
  const pipeline = renderer.createPipeline({ shader: { code, fragment: 'shade' } });
  const material = renderer.createMaterial({ color: [0.5, 0, 0], roughness: 1 });
  const eid = sheet.put([0, 0, 16, 16], { pipeline, material, params: [1, 0, 0, 0] });
  const unseen = renderer.createPipeline({ shader: { code, fragment: 'shade' }, writeMask: 0 });
  sheet.put([32, 0, 16, 16], { pipeline: unseen, material });
  spawnClipPlane(renderer, { position: sheet.at(0, 8), normal: [0, 1, 0] });
  const picture = await sheet.capture();
  picture.expect(4, 4, [0.25, 0, 1], 8);
  picture.expect(12, 4, [0.25, 1, 1], 8);
  expect(picture.covered).toBe(16 * 8);
  expect((await renderer.pick(4, 4))?.entity).toBe(eid);
});

test("a compile error names the game's own line, once, and spoils only that material until it is mended", async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const code = painting('vec4f(glow, 1.0)', '// One.\r\n// Two.\r\n');
  const broken = sheet.unlit(WHITE, { label: 'lava', shader: { code } });
  sheet.put([0, 0, 8, 8], { material: broken });
  sheet.put([0, 8, 8, 8], { material: broken, pipeline: renderer.createPipeline({ polygonMode: 'line' }) });
  sheet.put([8, 0, 8, 8], {
    material: sheet.unlit(WHITE, { shader: { code: painting('vec4f(0.0, 1.0, 0.0, 1.0)') } }),
  });
  sheet.rect([16, 0, 8, 8], BLUE);
  const others = [
    [[8, 0, 8, 8], GREEN],
    [[16, 0, 8, 8], BLUE],
  ];
  (await sheet.capture()).expectRects(others);
  await sheet.capture();
  const message = expect.stringMatching(
    /lava.*line 5, column 21: .*glow.*\n {2}out.color = vec4f\(glow, 1.0\);\n {20}\^/,
  );
  expect(sheet.takeErrors().map((error) => [error.code, error.message])).toEqual([['shader-error', message]]);

  renderer.updateMaterial(broken, { shader: { code: painting('vec4f(1.0, 0.0, 0.0, 1.0)') } });
  (await sheet.capture()).expect(4, 4, RED);
});

test('every other way for code to fail is reported by its owner, and the frame goes on', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const sound = painting('vec4f(1.0)');
  const material = (label, shader) => ({ material: sheet.unlit(WHITE, { label, shader }) });
  const buffer = renderer.createBuffer({ size: 16 });
  const many = Object.fromEntries(
    Array.from({ length: renderer.device.limits.maxStorageBuffersPerShaderStage + 1 }, (_, i) => [
      `list_${i}`,
      { buffer, type: 'array<f32>' },
    ]),
  );
  const fragment = '\n@fragment fn shade() -> @location(0) vec4f { return 1; }';
  const faults = [
    [material('open', { code: sound.slice(0, -1) }), /open.*braces/s],
    [material('signature', { code: 'fn surface() {}' }), /signature.*hooks' signatures/s],
    [
      material('attribute', { code: SLIDING.replace('vertex.params.x', 'attribute_sway(vertex)') }),
      /attribute.*line 3/,
    ],
    [material('constant', { code: sound, constants: { missing: 1 } }), /constant.*missing/s],
    [material('small', { code: painting('items[3]'), buffers: { items: { buffer, type: 'mat4x4f' } } }), /small/],
    [material('many', { code: sound, buffers: many }), /many.*storage ?buffers/is],
    [
      {
        ...material('blameless', { code: sound }),
        pipeline: renderer.createPipeline({ label: 'stage', shader: { code: fragment, fragment: 'shade' } }),
      },
      /shader of stage .*line 2/,
    ],
  ];
  sheet.rect([16, 0, 8, 8], BLUE);
  for (const [options, pattern] of faults) {
    sheet.put([0, 0, 8, 8], options);
    (await sheet.capture()).expectRects([[[16, 0, 8, 8], BLUE]]);
    const reports = sheet.takeErrors().map(({ code, message }) => [code, message]);
    expect(reports).toEqual([['shader-error', expect.stringMatching(pattern)]]);
  }
});

test('what is compiled ahead is drawn in its first frame, and nothing compiles on the main thread', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const { device } = renderer;
  const blocking = [];
  const create = device.createRenderPipeline.bind(device);
  device.createRenderPipeline = (descriptor) => {
    blocking.push(descriptor.label);
    return create(descriptor);
  };
  sheet.rect([0, 0, 8, 8], RED);
  const { mesh } = sheet.over([0, 0, 1, 1]);
  const upcoming = [
    { mesh, material: sheet.unlit(WHITE, { shader: { code: painting('vec4f(0.0, 1.0, 0.0, 1.0)') } }) },
    { mesh, material: sheet.unlit(BLUE), pipeline: renderer.createPipeline({ blend: 'additive' }) },
  ];
  await renderer.compile(upcoming);
  const { pipelinesCompiled } = renderer.stats;

  for (let y = 0; y < 48; y += 8)
    for (const [i, options] of upcoming.entries()) sheet.put([8 + i * 8, y, 8, 8], options);
  renderer.render();
  expect(renderer.stats.instances).toBe(13);
  (await sheet.capture()).expectRects([
    [[0, 0, 8, 8], RED],
    [[8, 0, 8, 48], GREEN],
    [[16, 0, 8, 48], BLUE],
  ]);
  expect(renderer.stats.pipelinesCompiled).toBe(pipelinesCompiled);
  expect(blocking).toEqual([]);
  await expect(renderer.compile([{ mesh: 12345 }])).rejects.toMatchObject({ code: 'unknown-handle' });
});

test('shaders and their parameters come back on a new device, and leave nothing behind', async () => {
  const sheet = await createSheet();
  const { renderer } = sheet;
  const shader = { code: painting('parameters.color'), parameters: { color: [1, 0, 0, 1] } };
  const material = sheet.unlit(WHITE, { shader });
  const eid = sheet.put([0, 0, 8, 8], { material });
  await sheet.capture();
  renderer.setParameters(material, { color: [0, 1, 0, 1] });
  renderer.device.destroy();
  await renderer.device.lost;
  (await sheet.capture()).expectRects([[[0, 0, 8, 8], GREEN]]);

  const objects = [];
  for (let round = 0; round < 5; round++) {
    renderer.destroyMaterial(sheet.Material.id[eid]);
    sheet.Material.id[eid] = sheet.unlit(WHITE, { shader });
    (await sheet.capture()).expect(4, 4, RED);
    objects.push(renderer.stats.gpuObjects);
  }
  expect(new Set(objects).size).toBe(1);
});
