import { getAllEntities, removeEntity } from 'bitecs';
import * as core from 'drawbridge-gpu';
import { createSpriteSheet, spawnLabel, spawnSprite } from 'drawbridge-gpu/sprites';
import { expect, test } from 'vitest';
import { mutate, rawException } from '../mutate.ts';
import { seeded } from '../random.ts';
import { GREEN } from './picture.ts';
import { createStage } from './stage.ts';

const ROUNDS = 400;
const SURFACE = 'fn surface(point: Surface) -> Surface { return point; }';

/** For each call: a valid argument, how to call it, and how to undo what it made. */
function callsOf({ renderer, world, unlit }) {
  const pixels = { data: new Uint8Array(16), width: 2, height: 2 };
  const texture = renderer.createTexture(pixels);
  const buffer = renderer.createBuffer({ size: 64 });
  const [mesh, spareMesh] = [1, 2].map(() => renderer.createMesh(core.plane()));
  const [material, spareMaterial] = [unlit([1, 0, 0]), unlit([1, 0, 0])];
  const sheet = createSpriteSheet(renderer, { texture });
  const parent = core.spawnGroup(renderer);
  const node = {
    position: [0, 0, -3],
    rotation: [0, 0, 0, 1],
    scale: [1, 1, 1],
    parent,
    visible: true,
    static: false,
    layers: 2,
  };
  const rectangle = { x: 0, y: 0, width: 0.5, height: 0.5 };
  const geometry = {
    ...core.plane(),
    colors: new Float32Array(16),
    attributes: { heat: { size: 1, data: [1, 2, 3, 4] } },
  };
  const strip = {
    positions: [0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0],
    indices: new Uint16Array([0, 1, 2, 65535, 1, 2, 3]),
    topology: 'triangle-strip',
    primitiveRestart: true,
    vertexOffset: 0,
    firstIndex: 0,
    indexCount: 7,
    bounds: { min: [0, 0, 0], max: [1, 1, 1] },
  };
  const shader = {
    code: SURFACE,
    parameters: { gain: 1, steps: { type: 'u32', value: 2 }, ramp: { type: 'array<vec4f, 1>', value: [0, 0, 0, 0] } },
    textures: { noise: texture },
    buffers: { table: { buffer, type: 'array<f32>' } },
    constants: {},
  };
  const sampler = { magFilter: 'linear', maxAnisotropy: 2, lodMaxClamp: 4 };
  const colorMap = { texture, uv: 0, offset: [0, 0], scale: [1, 1], rotation: 0, sampler };
  const look = {
    label: 'a',
    color: [1, 1, 1, 1],
    emissive: [0, 0, 0],
    metallic: 0,
    alphaMode: 'mask',
    colorMap,
    shader,
  };
  const factors = { srcFactor: 'one', dstFactor: 'one', operation: 'add' };
  const state = {
    polygonMode: 'line',
    lineWidth: 2,
    order: 1,
    depthBias: 1,
    depthBounds: [0, 1],
    sampleMask: 1,
    blendConstant: [0, 0, 0, 0],
    stencilFront: { compare: 'equal', passOp: 'keep' },
    stencilReference: 1,
    targets: [{ blend: { color: factors, alpha: factors }, writeMask: 15 }],
  };
  const resource = (kind, valid) => [
    valid,
    (options) => renderer[`create${kind}`](options),
    (handle) => renderer[`destroy${kind}`](handle),
  ];
  const entity = (make, valid) => [valid, (options) => make(renderer, options), (eid) => removeEntity(world, eid)];
  return {
    createMesh: resource('Mesh', geometry),
    'createMesh of a strip': resource('Mesh', strip),
    createMaterial: resource('Material', look),
    createPipeline: resource('Pipeline', state),
    createTexture: resource('Texture', { ...pixels, format: 'rgba8unorm', mipmaps: true, layers: 1, sampler }),
    'createTexture of an image': resource('Texture', { source: new ImageData(2, 2), flipY: true, viewDimension: '2d' }),
    createRenderTarget: resource('RenderTarget', {
      width: 4,
      height: 4,
      formats: ['rgba16float'],
      samples: 4,
      sampler,
    }),
    createBuffer: resource('Buffer', { label: 'b', size: 16, data: new Float32Array(4) }),
    updateMesh: [geometry, (options) => renderer.updateMesh(spareMesh, options)],
    updateMeshVertices: [
      [{ positions: [0, 0, 0] }, 1],
      (list) => renderer.updateMeshVertices(spareMesh, list?.[0], list?.[1]),
    ],
    updateMaterial: [look, (options) => renderer.updateMaterial(spareMaterial, options)],
    updateTextureRegion: [
      { ...pixels, x: 0, y: 0, layer: 0 },
      (options) => renderer.updateTextureRegion(texture, options),
    ],
    spawn: entity(core.spawn, {
      ...node,
      mesh,
      material,
      tint: [1, 1, 1],
      params: [0, 0, 0, 0],
      indirect: { buffer, count: 1 },
    }),
    spawnCamera: entity(core.spawnCamera, {
      layers: 2,
      fovY: 1,
      near: 1,
      far: 9,
      aspect: 1,
      order: -1,
      clearColor: [0, 0, 0],
      viewport: rectangle,
      scissor: rectangle,
    }),
    spawnLight: entity(core.spawnLight, { type: 'directional', color: [1, 1, 1], intensity: 1, direction: [0, -1, 0] }),
    spawnLens: entity(core.spawnLens, {
      ...node,
      mesh,
      space: 'world',
      order: 1,
      inside: { material, layers: 1, near: 1, magnification: 2 },
    }),
    spawnPortal: entity(core.spawnPortal, {
      ...node,
      mesh,
      exit: parent,
      recursion: 2,
      inside: { clearColor: [0, 0, 0] },
    }),
    createSpriteSheet: [
      { texture, frames: { a: { x: 0, y: 0, width: 1, height: 1, anchor: [0, 0] } }, anchor: [0, 1], texelsPerUnit: 2 },
      (options) => createSpriteSheet(renderer, options),
      (made) => made.destroy(),
    ],
    spawnSprite: entity(spawnSprite, {
      ...node,
      sheet,
      frame: 0,
      facing: 'upright',
      units: 'pixels',
      angle: 1,
      offset: [0, 0],
    }),
    spawnLabel: entity(spawnLabel, {
      ...node,
      text: 'a a',
      size: 1,
      maxWidth: 1,
      anchor: [0, 0],
      font: { family: 'serif', weight: 400 },
      outline: { width: 0.1 },
    }),
    sphere: [{ radius: 1, segments: 4 }, core.sphere],
    box: [{ size: [1, 1, 1] }, core.box],
  };
}

test('damaged geometry and descriptors give a result or a DrawbridgeError, and a refusal leaves nothing behind', async () => {
  const stage = await createStage();
  const { world } = stage;
  stage.flatCamera();
  stage.rect([40, 40, 8, 8], GREEN);
  const calls = callsOf(stage);
  const entities = getAllEntities(world).length;
  const raw = new Map();
  for (const [name, [valid, call, undo]] of Object.entries(calls)) {
    const attempt = (options) => {
      const made = call(options);
      undo?.(made);
    };
    attempt(valid);
    const random = seeded(name.length);
    for (let round = 0; round < ROUNDS; round++) {
      const exception = rawException(() => attempt(mutate(valid, random)));
      if (exception) raw.set(exception, `${name}, round ${round}: ${exception}`);
    }
  }
  expect([...raw.values()]).toEqual([]);
  expect(getAllEntities(world)).toHaveLength(entities);
  (await stage.capture()).expectRects([[[40, 40, 8, 8], GREEN]]);
});

test('damaged geometry, textures and pipelines that pass their checks are valid on the GPU', async () => {
  const stage = await createStage();
  const { renderer, world, unlit, over } = stage;
  stage.flatCamera();
  const calls = callsOf(stage);
  const material = unlit([1, 0, 0]);
  const uses = {
    'createMesh of a strip': [30, (mesh) => ({ mesh, material })],
    createTexture: [30, (colorMap) => ({ ...over([0, 0, 8, 8]), material: unlit([1, 1, 1], { colorMap }) })],
    'createTexture of an image': [
      30,
      (colorMap) => ({ ...over([0, 0, 8, 8]), material: unlit([1, 1, 1], { colorMap }) }),
    ],
    createPipeline: [12, (pipeline) => ({ ...over([0, 0, 8, 8]), material, pipeline })],
  };
  for (const [name, [wanted, use]] of Object.entries(uses)) {
    const [valid, call, undo] = calls[name];
    const random = seeded(3);
    for (let drawn = 0; drawn < wanted; ) {
      const exception = rawException(() => {
        const made = call(mutate(valid, random));
        const entity = core.spawn(renderer, use(made));
        renderer.render();
        removeEntity(world, entity);
        undo(made);
        drawn++;
      });
      expect(exception, name).toBeUndefined();
    }
  }
  await stage.capture();
  expect(stage.takeErrors().filter(({ code }) => code === 'gpu-error')).toEqual([]);
});
