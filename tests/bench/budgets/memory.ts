// Runs in the page: what entities cost in memory and in time to spawn, with Drawbridge and in bitecs alone.
import { addComponent, addEntity, createWorld, getEntityComponents } from 'bitecs';
import type { Stage } from '../contract.ts';
import { setUp } from '../field/drawbridge.ts';
import { Field, type FieldParams } from '../field/field.ts';
import { deviceFinished } from '../page/graphics.ts';
import { made } from '../page/resources.ts';

export interface Footprint {
  /** Heap and array buffers, without the component arrays. */
  cpuBytes: number;
  spawnMs: number;
}

export interface RendererFootprint extends Footprint {
  gpuBytes: number;
  /** Main-thread time of the frame that first reads the new entities. */
  firstFrameMs: number;
  componentsPerEntity: number;
}

/** Keeps what was measured from being collected first. */
const alive: unknown[] = [];

/** Chromium's figure includes array buffers, and is exact under --enable-precise-memory-info. */
export const usedBytes = () => (performance as unknown as { memory: { usedJSHeapSize: number } }).memory.usedJSHeapSize;

async function liveBytes(): Promise<number> {
  // Array buffers are freed some time after the collection that finds them dead.
  for (let round = 0; round < 2; round++) {
    globalThis.gc?.();
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return usedBytes();
}

function timed(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

function componentBytes(components: object): number {
  // A component that is still a getter has no arrays, and reading it would put it to use.
  const named = Object.values(Object.getOwnPropertyDescriptors(components));
  const fields = named.flatMap(({ value }) => Object.values(value ?? {}));
  const buffers = new Set(fields.filter(ArrayBuffer.isView).map(({ buffer }) => buffer));
  return [...buffers].reduce((sum, { byteLength }) => sum + byteLength, 0);
}

/** Everything from `createRenderer` on is counted, so that memory reserved in advance is too. */
export async function withRenderer(stage: Stage, params: FieldParams): Promise<RendererFootprint> {
  const field = new Field(params);
  const before = await liveBytes();
  const { world, renderer, spawnBox } = await setUp(stage, field);
  alive.push(field, renderer);
  const render = () => renderer.render();
  render();
  await deviceFinished();

  let last = 0;
  const spawnMs = timed(() => {
    for (let box = 0; box < field.count; box++) last = spawnBox(box);
  });
  let firstFrameMs = 0;
  await stage.withoutDrawing(async () => {
    firstFrameMs = timed(render);
    render();
    await deviceFinished();
  });
  return {
    cpuBytes: (await liveBytes()) - before - componentBytes(renderer.components),
    gpuBytes: made.bufferBytes + made.textureBytes,
    componentsPerEntity: getEntityComponents(world, last).length,
    spawnMs,
    firstFrameMs,
  };
}

/** As many entities with as many components, the same values written, and no renderer or query. */
export async function bitecsAlone(_: Stage, params: FieldParams & { components: number }): Promise<Footprint> {
  const field = new Field(params);
  const columns = Array.from({ length: 12 }, () => new Float32Array(field.count + 1));
  const [x, y, z, qx, qy, qz, qw, sx, sy, sz, mesh, material] = columns;
  const components = Array.from({ length: params.components }, () => ({}));
  const before = await liveBytes();
  const world = createWorld();
  alive.push(field, columns, world);
  const spawnMs = timed(() => {
    for (let box = 0; box < field.count; box++) {
      const entity = addEntity(world);
      for (const component of components) addComponent(world, entity, component);
      x[entity] = field.x[box];
      y[entity] = field.y[box];
      z[entity] = field.z[box];
      qx[entity] = qy[entity] = qz[entity] = 0;
      qw[entity] = sx[entity] = sy[entity] = sz[entity] = 1;
      mesh[entity] = field.mesh[box];
      material[entity] = field.color[box];
    }
  });
  return { cpuBytes: (await liveBytes()) - before, spawnMs };
}
