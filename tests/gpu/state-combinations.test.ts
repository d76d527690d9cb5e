// The built-in shader is cut to each draw's needs, so a fault may show only where several states meet.
import { addComponent, removeEntity } from 'bitecs';
import { spawn, spawnClipPlane, spawnLens, spawnLight } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { DRAWABLE } from '../topology-table.ts';
import { BLUE, GREEN, RED, WHITE, YELLOW } from './picture.ts';
import { createStage } from './stage.ts';

const ROUNDS = 20;

const HOOKS = [
  'fn surface(point: Surface) -> Surface { var out = point; out.outputs[0] = point.custom; return out; }',
  'fn displace(vertex: Vertex) -> Vertex { var out = vertex; out.position += vertex.params.xyz; return out; }',
];
const STAGES = `@vertex fn own(draw: DrawInput) -> @builtin(position) vec4f { return vec4f(fetchVertex(draw).position, 1.0); }
  struct Both { @location(0) first: vec4f, @location(1) second: vec4f }
  @fragment fn plain() -> Both { return Both(); }
  @fragment fn lit(in: Varyings) -> Both { return Both(vec4f(radiance(readSurface(in, isClipped(in))), 1.0), in.custom); }`;

const PIPELINE_CHOICES = {
  polygonMode: ['line', 'point'],
  cullMode: ['front', 'back', 'none'],
  lineWidth: [3],
  pointSize: [3],
  provokingVertex: ['first', 'last'],
  edges: [{}],
  unclippedDepth: [true],
  depthBias: [8],
  depthBiasSlopeScale: [1],
  alphaToCoverageEnabled: [true],
  sampleShading: [true],
  depthBounds: [[0, 1]],
  stencilFront: [{ passOp: 'invert' }],
  blend: ['alpha'],
  writeMask: [0, 3],
  logicOp: ['xor'],
  shader: [
    { code: STAGES, vertex: 'own', fragment: 'plain' },
    { code: STAGES, fragment: 'lit' },
  ],
};

test.each([1, 4])(
  'random states either draw without a GPU error or are refused by name (%d samples)',
  async (samples) => {
    const stage = await createStage({
      samples,
      features: { depthClipControl: samples === 1, floatDepth: samples === 1 },
    });
    const { renderer, world, components } = stage;
    const random = seeded(samples);
    const some = (choices, odds) =>
      Object.fromEntries(
        Object.entries(choices).flatMap(([key, values]) => (random.chance(odds) ? [[key, random.pick(values)]] : [])),
      );
    const floats = (size) => [Array.from({ length: size * 12 }, random.next)];
    const texture = [renderer.createTexture({ width: 1, height: 1, data: new Uint8Array(4) })];
    const buffer = renderer.createBuffer({ data: new Uint32Array([12, 1, 0, 0, 0]) });
    const target = renderer.createRenderTarget({ width: 8, height: 8, formats: ['rgba8unorm', 'rg8unorm'], samples });
    stage.flatCamera();
    stage.flatCamera({ target, layers: 2 });
    spawnLight(renderer, {});
    spawnLens(renderer, { ...stage.over([0, 0, 8, 8], 10), inside: { layers: 4 } });
    if (samples === 4) spawnClipPlane(renderer, { normal: [0, 1, 0], layers: 7 });

    let drawn = 0;
    for (let round = 0; round < ROUNDS; round++) {
      const state = some(PIPELINE_CHOICES, 0.22);
      const mesh = {
        positions: floats(3)[0],
        topology: random.pick(DRAWABLE),
        ...some({ normals: floats(3), tangents: floats(4), uvs: floats(2), colors: floats(4) }, 0.5),
        ...some({ indices: [[...Array(12).keys()]] }, 0.5),
      };
      const material = some(
        {
          unlit: [true],
          alphaMode: ['mask', 'blend'],
          colorMap: texture,
          normalMap: texture,
          shader: HOOKS.map((code) => ({ code })),
        },
        0.3,
      );
      let pipeline = 0;
      try {
        pipeline = renderer.createPipeline(state);
      } catch (error) {
        expect(error.code).toBe('unsupported-combination');
      }
      // Out of sight: its pipelines are still made and its commands checked.
      const eid = spawn(renderer, {
        mesh: renderer.createMesh(mesh),
        material: renderer.createMaterial(material),
        pipeline,
        position: [900, 0, 0],
        layers: random.pick([1, 2, 4]),
        ...some({ indirect: [{ buffer }] }, 0.2),
      });
      for (const name of ['LineWidth', 'PointSize', 'Outline', 'OcclusionQuery']) {
        if (random.chance(0.15)) addComponent(world, eid, components[name]);
      }
      await Promise.all([random.chance(0.3) && renderer.pick(20, 20), stage.capture()]);
      const errors = stage.takeErrors();
      const faults = errors.filter(({ code }) => code !== 'unsupported-combination').map(({ message }) => message);
      expect.soft(faults, JSON.stringify([round, state, Object.keys(mesh), mesh.topology, material])).toEqual([]);
      if (pipeline && errors.length === 0) drawn++;
      removeEntity(world, eid);
    }
    expect(drawn).toBeGreaterThan(ROUNDS / 2);
  },
);

test('logic operations and depth bounds inside a lens meet what the lens shows, and keep to it', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  spawnLens(renderer, { ...stage.over([16, 0, 32, 32], 30), inside: { layers: 2 } });
  stage.rect([0, 0, 64, 32], BLUE);
  stage.rect([0, 0, 32, 32], RED, { layers: 2, z: -20 });
  const over = (state) => ({ layers: 2, z: 5, pipeline: renderer.createPipeline(state) });
  stage.rect([0, 0, 64, 8], GREEN, over({ logicOp: 'xor' }));
  stage.rect([0, 8, 64, 8], WHITE, over({ depthBounds: [0.6, 0.8] }));
  (await stage.capture()).expectRects([
    [[0, 0, 16, 32], BLUE],
    [[48, 0, 16, 32], BLUE],
    [[16, 0, 16, 32], RED],
    [[16, 0, 16, 8], YELLOW],
    [[32, 0, 16, 8], GREEN],
    [[16, 8, 16, 8], WHITE],
  ]);
});
