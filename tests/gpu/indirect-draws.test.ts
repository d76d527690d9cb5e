import { spawn, spawnLens } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';

const COLORS = [RED, GREEN, BLUE, WHITE];
const QUAD = [0, 1, 2, 2, 1, 3];

/** An instance lies 8 pixels below the one before, unless `params.x` stacks them. */
const ROWS = `fn displace(vertex: Vertex) -> Vertex {
  var out = vertex;
  out.position.y -= 8.0 * f32(vertex.instance) * (1.0 - vertex.params.x);
  out.color = select(vertex.color, vec4f(f32(vertex.instance) / 4.0, vertex.color.gba), vertex.params.x > 0.0);
  return out;
}`;

/** The mesh is a row of four squares in four colours, from the canvas's top left. */
async function createRow(options) {
  const stage = await createStage(options);
  const { renderer } = stage;
  stage.flatCamera();
  const corners = (i) => [0, 1, 2, 3].flatMap((k) => stage.at(8 * (i + (k >> 1)), 8 * (k & 1)));
  const mesh = renderer.createMesh({
    positions: COLORS.flatMap((_, i) => corners(i)),
    colors: COLORS.flatMap((color) =>
      Array(4)
        .fill([...color, 1])
        .flat(),
    ),
    indices: new Uint16Array(COLORS.flatMap((_, i) => QUAD.map((k) => 4 * i + k))),
  });
  const material = stage.unlit(WHITE, { shader: { code: ROWS } });
  const draw = (words, indirect, more) => {
    const buffer = renderer.createBuffer({ data: new Int32Array(words) });
    return { buffer, eid: spawn(renderer, { mesh, material, indirect: { buffer, ...indirect }, ...more }) };
  };
  return { ...stage, draw };
}

const square = (column, row) => [[column * 8, row * 8, 8, 8], COLORS[column]];

test('records are read at their offset and stride, with every field, and the count is a component', async () => {
  const row = await createRow();
  const { IndirectDraw } = row.components;
  // biome-ignore format: a record in each row, after a word of padding
  const { eid, buffer } = row.draw([
    -1, 6, 1, 0, 0, 0, -1,
    -1, 12, 2, 6, 4, 3, -1,
    -1, 6, 1, 18, -8, 7, -1,
  ], { offset: 4, count: 3, stride: 28 });
  const second = [square(2, 3), square(3, 3), square(2, 4), square(3, 4)];
  (await row.capture()).expectRects([square(0, 0), ...second, square(1, 7)]);

  IndirectDraw.count[eid] = 0;
  (await row.capture()).expectRects([]);

  // One record has no stride to get wrong.
  IndirectDraw.count[eid] = 1;
  IndirectDraw.offset[eid] = 32;
  IndirectDraw.stride[eid] = 3;
  (await row.capture()).expectRects(second);

  // A record that reaches past the mesh stops at its end.
  row.renderer.updateBuffer(buffer, new Int32Array([9999, 1, 12, 0, 0]), 32);
  (await row.capture()).expectRects([square(2, 0), square(3, 0)]);

  IndirectDraw.count[eid] = 2;
  (await row.capture()).expectRects([]);
  expect(row.takeErrors()).toMatchObject([{ code: 'invalid-entity', message: expect.stringContaining('stride 3') }]);
});

test('records that a compute pass writes are drawn in the same frame, as a wireframe inside a lens', async () => {
  const row = await createRow();
  const { renderer } = row;
  const { buffer } = row.draw(Array(20).fill(0), { count: 4 });
  const code = `@group(0) @binding(0) var<storage, read_write> records: array<array<u32, 5>>;
    @compute @workgroup_size(4) fn write(@builtin(local_invocation_index) i: u32) { records[i] = array(6u, 1u, 6u * i, 0u, 2u * i); }`;
  renderer.addPass({
    stage: 'start',
    encode({ device, encoder }) {
      const pipeline = device.createComputePipeline({
        layout: 'auto',
        compute: { module: device.createShaderModule({ code }) },
      });
      const entries = [{ binding: 0, resource: { buffer: renderer.getBuffer(buffer) } }];
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
      pass.dispatchWorkgroups(1);
      pass.end();
    },
  });
  (await row.capture()).expectRects([0, 1, 2, 3].map((i) => square(i, 2 * i)));

  const pipeline = renderer.createPipeline({ polygonMode: 'line', lineWidth: 2 });
  spawnLens(renderer, { ...row.over([0, 28, 64, 36], 10), inside: { pipeline } });
  const picture = await row.capture();
  picture.expect(10, 18, GREEN);
  picture.expect(16, 36, BLUE);
  picture.expect(18, 34, BLACK);
});

test('blended fragments land by record, then instance, then position in the run', async () => {
  const row = await createRow();
  const pipeline = row.renderer.createPipeline({
    blend: { color: { srcFactor: 'constant', dstFactor: 'constant' } },
    blendConstant: [0.5, 0.5, 0.5],
  });
  // Red is a quarter of the instance, and each layer is averaged with what lies below.
  row.draw([6, 2, 0, 0, 3, 6, 3, 0, 0, 0], { count: 2 }, { pipeline, params: [1, 0, 0, 0] });
  const red = [3, 4, 0, 1, 2].reduce((below, instance) => (below + instance / 4) / 2, 0);
  (await row.capture()).expectRects([
    [
      [0, 0, 8, 8],
      [red, 0, 0],
    ],
  ]);
});

test('opaque records are drawn before blended entities, wherever their mesh has its centre', async () => {
  const row = await createRow();
  // Tilted, so that its centre is nearer than the glass and its left end is behind it.
  const rotation = [0, -Math.sin(0.1), 0, Math.cos(0.1)];
  row.draw([24, 1, 0, 0, 0], {}, { rotation });
  row.rect([2, 2, 4, 4], [0, 0, 1, 0.5], { z: -4.5 });
  (await row.capture()).expect(4, 4, [0.5, 0, 0.5]);
});

test('restart works in indirect strips', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const positions = [0, 16, 32].flatMap((x) => [0, 1, 2, 3].flatMap((k) => stage.at(x + 8 * (k >> 1), 8 * (k & 1))));
  const indices = new Uint8Array([0, 1, 2, 3, 255, 4, 5, 6, 7]);
  const mesh = renderer.createMesh({ positions, indices, topology: 'triangle-strip' });
  const buffer = renderer.createBuffer({ data: new Uint32Array([9, 1, 0, 4, 0]) });
  spawn(renderer, { mesh, material: stage.unlit(RED), indirect: { buffer } });
  (await stage.capture()).expectRects([16, 32].map((x) => [[x, 0, 8, 8], RED]));
});
