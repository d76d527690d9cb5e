import { addComponent } from 'bitecs';
import { spawn } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLUE, RED } from './picture.ts';
import { createStage, expectError } from './stage.ts';

const code = `
  @vertex fn own(draw: DrawInput) -> @builtin(position) vec4f { return vec4f(fetchVertex(draw).position, 1.0); }
  @fragment fn shade() -> @location(0) vec4f { return vec4f(1.0); }`;
const bothStages = { code, vertex: 'own', fragment: 'shade' };
const fragmentStage = { code, fragment: 'shade' };

test('equal descriptions give one handle, which lives until each creation is destroyed', async () => {
  const { renderer } = await createStage();
  const create = (options) => renderer.createPipeline(options);
  const wide = create({ lineWidth: 2, blend: 'alpha', blendConstant: [1, 0, 0] });
  const spelledOut = {
    color: { dstFactor: 'one-minus-src-alpha', srcFactor: 'src-alpha' },
    alpha: { dstFactor: 'one-minus-src-alpha' },
  };
  expect(
    create({ blendConstant: new Float32Array([1, 0, 0, 1]), blend: spelledOut, frontFace: 'ccw', lineWidth: 2 }),
  ).toBe(wide);
  expect(create({ lineWidth: 3, blend: 'alpha', blendConstant: [1, 0, 0] })).not.toBe(wide);

  const custom = create({ shader: { ...bothStages, parameters: { a: 1, b: [1, 2] } } });
  expect(create({ shader: { parameters: { b: new Float32Array([1, 2]), a: 1 }, ...bothStages } })).toBe(custom);
  expect(create({ shader: { ...bothStages, parameters: { a: 2, b: [1, 2] } } })).not.toBe(custom);

  renderer.destroyPipeline(wide);
  renderer.destroyPipeline(wide);
  expectError(() => renderer.destroyPipeline(wide), 'unknown-handle', /destroyPipeline: pipeline/);
});

test('impossible pipelines are refused at creation, by name', async () => {
  const { renderer } = await createStage();
  const refused = {
    'unsupported-combination': [
      [{ logicOp: 'xor', blend: 'alpha' }, /logicOp cannot go with blend/],
      [{ logicOp: 'xor', targets: [{}, { blend: 'alpha' }] }, /logicOp cannot go with blend/],
      [{ blend: { color: { operation: 'min', srcFactor: 'src' } } }, /blend.color.operation "min" takes no factors/],
      [{ depthTest: false, depthWriteEnabled: true }, /depthWriteEnabled needs depthTest/],
      [{ depthTest: false, depthCompare: 'less' }, /depthCompare needs depthTest/],
      [{ provokingVertex: 'last', flatShading: false }, /provokingVertex needs flatShading/],
      [{ edges: {}, polygonMode: 'line' }, /edges .* polygonMode "line"/],
      [{ polygonMode: 'line', stencilBack: { passOp: 'invert' } }, /stencilBack cannot differ .* polygonMode "line"/],
      [{ shader: { code } }, /no entry point/],
      [{ shader: { code, vertex: 'own' } }, /shader.vertex needs shader.fragment/],
      [{ shader: bothStages, lineWidth: 2 }, /lineWidth cannot go with shader.vertex/],
      [{ shader: bothStages, pointSize: 2 }, /pointSize cannot go with shader.vertex/],
      [{ shader: bothStages, sampleShading: true }, /sampleShading cannot go with shader.vertex/],
      [{ shader: bothStages, polygonMode: 'line', cullMode: 'back' }, /cullMode with polygonMode "line"/],
      [{ shader: fragmentStage, logicOp: 'or' }, /logicOp cannot go with shader.fragment/],
      [{ shader: fragmentStage, depthBounds: [0, 1] }, /depthBounds cannot go with shader.fragment/],
      [{ shader: fragmentStage, edges: {} }, /edges cannot go with shader.fragment/],
    ],
    'invalid-option': [
      [{ polygonmode: 'line' }, /"polygonmode" is unknown/],
      [{ polygonMode: 'wire' }, /polygonMode is "wire"; give one of "fill", "line", "point"/],
      [{ lineWidth: 0 }, /lineWidth is 0/],
      [{ pointSize: Number.NaN }, /pointSize is NaN/],
      [{ depthBias: 0.5 }, /depthBias is 0.5/],
      [{ depthBounds: [0.6, 0.4] }, /depthBounds\[1\] is 0.4/],
      [{ stencilReference: 256 }, /stencilReference is 256/],
      [{ stencilFront: { passOp: 'increment' } }, /stencilFront.passOp is "increment"/],
      [{ blend: { color: { srcFactor: 'src1' } } }, /blend.color.srcFactor is "src1"/],
      [{ blend: null }, /blend is null/],
      [{ targets: [{}, {}, {}, {}, {}] }, /targets .* at most 4/],
      [{ targets: [{ writeMask: 16 }] }, /targets\[0\].writeMask is 16/],
      [{ shader: { ...fragmentStage, parameters: { a: [1, 2, 3, 4, 5] } } }, /parameters.a is/],
      [{ shader: { ...fragmentStage, parameters: { 'a b': 1 } } }, /a parameter name is "a b"/],
    ],
    'shader-error': [[{ shader: { code, fragment: 'main' } }, /shader.fragment is "main"/]],
    'unknown-handle': [[{ shader: { ...fragmentStage, textures: { map: 99 } } }, /shader.textures.map is 99/]],
  };
  for (const [errorCode, cases] of Object.entries(refused)) {
    for (const [options, pattern] of cases) expectError(() => renderer.createPipeline(options), errorCode, pattern);
  }
  expectError(
    () => renderer.createMaterial({ shader: { code: '// fn surface' } }),
    'shader-error',
    /fn surface or fn displace/,
  );
});

test('what shows only when a pipeline meets a mesh, component or target is reported once, and not drawn', async () => {
  const stage = await createStage({ features: { depthClipControl: false } });
  const { renderer, components } = stage;
  stage.flatCamera();
  const target = renderer.createRenderTarget({ width: 8, height: 8, formats: ['rg16float'], samples: 4 });
  stage.flatCamera({ target, layers: 2 });
  stage.rect([0, 0, 8, 8], BLUE);
  const paint = (state, more) => stage.rect([8, 0, 8, 8], RED, { pipeline: renderer.createPipeline(state), ...more });
  const positions = [0, 0, 0, 9, 0, 0, 0, 9, 0];
  const fans = renderer.createMesh({ positions, topology: 'triangle-fan', indices: new Uint8Array([0, 1, 2, 255, 0]) });
  const buffer = renderer.createBuffer({ data: new Uint32Array([5, 1, 0, 0, 0]) });
  const cases = [
    [() => paint({ logicOp: 'xor' }, { layers: 2 }), /logicOp needs a target of 8 bits a channel, not rg16float/],
    [() => paint({ alphaToCoverageEnabled: true }, { layers: 2 }), /alphaToCoverageEnabled needs a target with alpha/],
    [() => paint({ shader: fragmentStage, unclippedDepth: true }), /unclippedDepth needs the built-in fragment stage/],
    [() => paint({ shader: bothStages, polygonMode: 'line', depthBias: 4 }), /depth bias .* built-in vertex stage/],
    [() => addComponent(stage.world, paint({ shader: fragmentStage }), components.DepthBounds), /depth bounds/],
    [() => spawn(renderer, { mesh: fans, indirect: { buffer } }), /triangle-fan .* indirect records can restart only/],
  ];
  for (const [attempt, pattern] of cases) {
    attempt();
    renderer.render();
    (await stage.capture()).expectRects([[[0, 0, 8, 8], BLUE]]);
    const message = expect.stringMatching(pattern);
    expect(stage.takeErrors()).toMatchObject([{ code: 'unsupported-combination', message }]);
  }
});

test('targets, buffers, indirect draws and passes refuse what cannot work', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const size = { width: 8, height: 8 };
  const buffer = renderer.createBuffer({ size: 64 });
  const target = renderer.createRenderTarget(size);
  const indirect = (options) => () => stage.rect([0, 0, 1, 1], RED, { indirect: { buffer, ...options } });
  for (const [call, pattern] of [
    [() => renderer.createRenderTarget({ ...size, formats: ['rgba32float'] }), /formats\[0\] is "rgba32float"/],
    [() => renderer.createRenderTarget({ ...size, formats: [] }), /1 to 4 formats/],
    [() => renderer.createRenderTarget({ ...size, samples: 2 }), /samples is 2/],
    [() => renderer.createRenderTarget({ ...size, sampler: 'nearest' }), /sampler is "nearest"/],
    [() => renderer.createRenderTarget({ width: 0, height: 8 }), /width is 0/],
    [() => renderer.getTargetTexture(target, 1), /attachment is 1/],
    [() => renderer.createBuffer({ size: 6 }), /size is 6; give a multiple of 4/],
    [() => renderer.updateBuffer(buffer, new Uint32Array(2), 60), /data.byteLength is 8/],
    [indirect({ offset: 2 }), /offset 2; give a multiple of 4/],
    [indirect({ count: 2, stride: 16 }), /stride 16; give a multiple of 4 of at least 20/],
    [indirect({ count: 4 }), /reads up to byte 80 of a buffer of 64/],
    [() => renderer.addPass({ stage: 'middle', encode() {} }), /stage is "middle"/],
    [() => renderer.addPass({ stage: 'end', lenses: true, encode() {} }), /"lenses" is unknown/],
    [() => renderer.addPass({ stage: 'start' }), /encode is undefined/],
  ]) {
    expectError(call, 'invalid-option', pattern);
  }
  expectError(() => renderer.createBuffer({ size: 2 ** 40 }), 'limit-exceeded', /size/);
  expectError(
    () => renderer.destroyTexture(renderer.getTargetTexture(target)),
    'unsupported-combination',
    /render target/,
  );
});
