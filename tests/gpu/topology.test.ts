// Layer 1 holds meshes in their own topology. Layer 2 holds the explicit lists that the table makes of them.
import { removeEntity } from 'bitecs';
import { plane, spawn } from 'drawbridge-gpu';
import { expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { DRAWABLE, primitivesOf, restarts } from '../topology-table.ts';
import { BLUE, GREEN, RED } from './picture.ts';
import { createStage } from './stage.ts';

const CELL = 32;
const COLUMNS = 6;
const CLASSES = ['point', 'line', 'triangle'];
const classOf = (topology) => topology.split('-')[0];
const counting = (length, first = 0) => Array.from({ length }, (_, i) => first + i);

/** Strewn over a cell, so that primitives overlap and face both ways: their order and winding show. */
function strewnVertices(random, count) {
  const coordinate = () => random.int(CELL - 4) - CELL / 2 + 2.3125;
  return {
    positions: counting(count).flatMap(() => [coordinate(), coordinate(), 0]),
    colors: counting(count).flatMap(() => [random.range(0.1, 1), random.range(0.1, 1), random.range(0.1, 1), 1]),
  };
}

/** Every way to draw a topology: the options, and the vertices that they select, with `null` for a restart. */
function waysToDraw(random, topology) {
  const indexed = (Type, options = {}) => {
    const { primitiveRestart = restarts(topology), vertexOffset = 0, firstIndex = 0, indexCount = 25 } = options;
    const allOnes = new Type([-1])[0];
    const isAllOnes = (i) => [7, 15, 16].includes(i) && (primitiveRestart || Type === Uint8Array);
    const indices = counting(25).map((i) => (isAllOnes(i) ? allOnes : 10 + random.int(200)));
    const run = indices.slice(firstIndex, firstIndex + indexCount);
    const selected = run.map((index) => (primitiveRestart && index === allOnes ? null : index + vertexOffset));
    return [{ indices: new Type(indices), ...options }, selected];
  };
  return [
    [{ firstVertex: 3, vertexCount: 19 }, counting(19, 3)],
    indexed(Uint8Array),
    indexed(Uint8Array, { primitiveRestart: false }),
    indexed(Uint16Array, { vertexOffset: -9 }),
    indexed(Uint16Array, { firstIndex: 1, indexCount: 22 }),
    indexed(Uint32Array, { vertexOffset: 17 }),
  ];
}

function explicitList(topology, { positions, colors }, primitives, provoking) {
  const corners = primitives.flatMap((primitive) => primitive.drawn.map((at) => [at, primitive[provoking] ?? at]));
  return {
    topology: `${classOf(topology)}-list`,
    positions: corners.flatMap(([at]) => positions.slice(at * 3, at * 3 + 3)),
    colors: corners.flatMap(([, at]) => colors.slice(at * 4, at * 4 + 4)),
  };
}

async function createComparison(options) {
  const stage = await createStage({ width: CELL * COLUMNS, height: CELL * 4, ...options });
  const { renderer, world } = stage;
  const camera = stage.flatCamera();
  const material = stage.unlit([1, 1, 1]);
  const entities = [];
  return {
    renderer,
    add(mesh, list, more, listPipeline) {
      const cell = entities.length / 2;
      const position = stage.at(((cell % COLUMNS) + 0.5) * CELL, (Math.floor(cell / COLUMNS) + 0.5) * CELL);
      entities.push(spawn(renderer, { mesh, material, position, ...more }));
      const reference = { mesh: renderer.createMesh(list), pipeline: listPipeline, layers: 2 };
      entities.push(spawn(renderer, { material, position, ...reference }));
    },
    /** Compares the layers and empties them. */
    async expectSame(message) {
      const pictures = [];
      for (const layers of [1, 2]) {
        stage.components.Camera.layers[camera] = layers;
        pictures.push(await stage.capture());
      }
      expect(pictures[1].covered, message).toBeGreaterThan(entities.length * 2);
      expect(pictures[0].differences(pictures[1], 2), message).toBe(0);
      for (const eid of entities.splice(0)) removeEntity(world, eid);
    },
  };
}

test.each(CLASSES)('every %s topology gives the picture of its explicit list, smooth and flat', async (kind) => {
  const { renderer, add, expectSame } = await createComparison();
  const random = seeded(1);
  for (const provokingVertex of [undefined, 'first', 'last']) {
    const pipeline = renderer.createPipeline({ provokingVertex });
    for (const topology of DRAWABLE.filter((name) => classOf(name) === kind)) {
      for (const [options, selected] of waysToDraw(random, topology)) {
        const vertices = strewnVertices(random, 256);
        const list = explicitList(topology, vertices, primitivesOf(topology, selected, null), provokingVertex);
        add(renderer.createMesh({ ...vertices, topology, ...options }), list, { pipeline });
      }
      await expectSame(`${topology}, provoking vertex ${provokingVertex}`);
    }
  }
});

test('many copies of a mesh in one packed draw do not run into each other', async () => {
  const { renderer, add, expectSame } = await createComparison();
  const random = seeded(2);
  for (const topology of DRAWABLE) {
    for (const [options, selected] of waysToDraw(random, topology).slice(0, 2)) {
      const vertices = strewnVertices(random, 256);
      const mesh = renderer.createMesh({ ...vertices, topology, ...options });
      const list = explicitList(topology, vertices, primitivesOf(topology, selected, null));
      for (let copy = 0; copy < 11; copy++) add(mesh, list);
    }
    await expectSame(topology);
  }
});

test('wide lines, wireframes and large points are assembled as thin ones are', async () => {
  const { renderer, add, expectSame } = await createComparison();
  const random = seeded(3);
  for (const state of [
    { polygonMode: 'line' },
    { polygonMode: 'line', lineWidth: 3, cullMode: 'back' },
    { polygonMode: 'point', pointSize: 3 },
  ]) {
    const pipeline = renderer.createPipeline(state);
    for (const topology of DRAWABLE) {
      const [options, selected] = waysToDraw(random, topology)[3];
      const vertices = strewnVertices(random, 256);
      const list = explicitList(topology, vertices, primitivesOf(topology, selected, null));
      add(renderer.createMesh({ ...vertices, topology, ...options }), list, { pipeline }, pipeline);
    }
    await expectSame(JSON.stringify(state));
  }
});

test("a game's indirect record starts a fresh run wherever it begins, in every topology", async () => {
  const { renderer, add, expectSame } = await createComparison();
  const random = seeded(4);
  const indexedRecords = renderer.createBuffer({ data: new Int32Array([13, 1, 1, 5, 0, 12, 1, 16, -3, 0]) });
  const plainRecord = renderer.createBuffer({ data: new Uint32Array([18, 1, 1, 0]) });
  for (const topology of DRAWABLE) {
    const provokingVertex = /strip-adjacency|fan/.test(topology) ? 'last' : undefined;
    const pipeline = renderer.createPipeline({ provokingVertex });
    const vertices = strewnVertices(random, 19);
    const listOf = (...runs) =>
      explicitList(
        topology,
        vertices,
        runs.flatMap((run) => primitivesOf(topology, run, null)),
        provokingVertex,
      );
    const indices = counting(28).map(() => 3 + random.int(10));
    const runs = [indices.slice(1, 14).map((index) => index + 5), indices.slice(16).map((index) => index - 3)];
    const indirect = { buffer: indexedRecords, count: 2 };
    add(renderer.createMesh({ ...vertices, topology, indices }), listOf(...runs), { pipeline, indirect });
    const plain = renderer.createMesh({ ...vertices, topology });
    add(plain, listOf(counting(18, 1)), { pipeline, indirect: { buffer: plainRecord } });
  }
  await expectSame();
});

const strip = (x, y) => [0, 0, 0, 0, -8, 0, 8, 0, 0, 8, -8, 0].map((value, i) => value + [x, y, 0][i % 3]);

test('indexed strips of 16 and 32 bits restart in one scene, and stay native strips', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const positions = [...strip(0, 0), ...strip(16, 0)];
  for (const [Type, y, color] of [
    [Uint16Array, 8, RED],
    [Uint32Array, 24, GREEN],
  ]) {
    const indices = new Type([0, 1, 2, 3, -1, 4, 5, 6, 7]);
    const mesh = renderer.createMesh({ positions, indices, topology: 'triangle-strip' });
    spawn(renderer, { mesh, material: stage.unlit(color), position: stage.at(8, y) });
  }
  const asked = [];
  const { device } = renderer;
  const create = device.createRenderPipeline.bind(device);
  device.createRenderPipeline = (descriptor) => {
    asked.push(descriptor.primitive?.topology);
    return create(descriptor);
  };
  (await stage.capture()).expectRects([
    [[8, 8, 8, 8], RED],
    [[24, 8, 8, 8], RED],
    [[8, 24, 8, 8], GREEN],
    [[24, 24, 8, 8], GREEN],
  ]);
  expect(asked).toEqual(['triangle-strip']);
});

test('a grid of exactly 65,536 vertices has its last triangle, as a list and as a strip without restart', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const grid = plane({ size: [255 * 16, 255 * 16], segments: [255, 255] });
  expect(grid.positions.length).toBe(65536 * 3);
  // The last vertex, at the grid's bottom right, is put on this pixel.
  const endingAt = (x, y) => stage.at(x - 255 * 8, y - 255 * 8);
  const list = renderer.createMesh({ ...grid, indices: new Uint16Array(grid.indices) });
  spawn(renderer, { mesh: list, material: stage.unlit(RED), position: endingAt(32, 32) });
  const indices = new Uint16Array([65278, 65534, 65279, 65535]);
  const lastCell = renderer.createMesh({ ...grid, indices, topology: 'triangle-strip', primitiveRestart: false });
  spawn(renderer, { mesh: lastCell, material: stage.unlit(GREEN), position: endingAt(56, 56) });
  (await stage.capture()).expectRects([
    [[0, 0, 32, 32], RED],
    [[40, 40, 16, 16], GREEN],
  ]);
});

test('an odd number of 16-bit indices is drawn, and leaves the next mesh unharmed', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  const shapes = [
    [[0, 1, 2, 2, 1, 3, 0, 0, 0], RED],
    [[2, 1, 3, 0, 1, 2, 3], GREEN],
    [[1, 3, 2, 1, 2, 0], BLUE],
  ];
  for (const [i, [indices, color]] of shapes.entries()) {
    const mesh = renderer.createMesh({ positions: strip(0, 0), indices: new Uint16Array(indices) });
    spawn(renderer, { mesh, material: stage.unlit(color), position: stage.at(16 * i, 8) });
  }
  (await stage.capture()).expectRects(shapes.map(([, color], i) => [[16 * i, 8, 8, 8], color]));
});

test('meshes too short for one primitive draw nothing', async () => {
  const stage = await createStage();
  stage.flatCamera();
  for (const topology of DRAWABLE) {
    const positions = topology === 'point-list' ? [] : [0, 0, 0];
    spawn(stage.renderer, { mesh: stage.renderer.createMesh({ positions, topology }), material: stage.unlit(RED) });
  }
  expect((await stage.capture()).covered).toBe(0);
});
