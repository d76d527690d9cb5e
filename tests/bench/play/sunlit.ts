// Play under a sun with the default shadows: streaming, things out of sight, and the shadows themselves.
import { removeEntity } from 'bitecs';
import { box, plane, type Renderer, spawn, spawnCamera, spawnLight, sphere } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { seeded } from '../../random.ts';
import type { Stage, Step } from '../contract.ts';
import { onGrid } from '../layout.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';
import { orbit, type PlayParams } from './play.ts';

const COLORS = 8;

async function setUp(stage: Stage, shadows: boolean) {
  const { world, renderer } = await startDrawbridge(stage);
  enableLighting(renderer);
  spawnLight(renderer, { direction: [-1, -1.5, -0.6], intensity: 2, shadows });
  spawnLight(renderer, { type: 'ambient' });
  const camera = spawnCamera(renderer, { position: [0, 20, 45], lookAt: [0, 0, 0], far: 300 });
  const random = seeded(1);
  const materials = Array.from({ length: COLORS }, () =>
    renderer.createMaterial({ color: [0, 1, 2].map(() => random.range(0.2, 0.9)), roughness: 0.8 }),
  );
  return { world, renderer, camera, random, materialOf: (index: number) => materials[index % COLORS] };
}

function spawnGround(renderer: Renderer): void {
  const mesh = renderer.createMesh(plane({ size: [100, 100], facing: 'y' }));
  spawn(renderer, { mesh, material: renderer.createMaterial({ color: [0.5, 0.5, 0.5] }), static: true });
}

/** A rough patch of 5 × 5 squares. Each is cut along the diagonal that a bit of `serial` names, so no two are alike. */
function patch(serial: number, height: () => number) {
  const side = 5;
  const positions: number[] = [];
  const indices: number[] = [];
  for (let row = 0; row <= side; row++) {
    for (let column = 0; column <= side; column++) {
      positions.push(column / side - 0.5, height(), row / side - 0.5);
      if (row === side || column === side) continue;
      const a = row * (side + 1) + column;
      const [b, c, d] = [a + 1, a + side + 1, a + side + 2];
      if ((serial >> (row * side + column)) & 1) indices.push(a, c, b, b, c, d);
      else indices.push(a, c, d, a, d, b);
    }
  }
  return { positions, indices };
}

export async function streaming(stage: Stage, { count, playing }: PlayParams): Promise<Step> {
  const { world, renderer, random, materialOf } = await setUp(stage, true);
  let serial = 0;
  function loadChunk(slot: number) {
    const mesh = renderer.createMesh(patch(serial++, () => random.range(0, 0.2)));
    const position = onGrid(slot, count, 1.2, random.range(0, 1));
    return { mesh, entity: spawn(renderer, { mesh, material: materialOf(slot), position, static: true }) };
  }
  const chunks = Array.from({ length: count }, (_, slot) => loadChunk(slot));
  return compiledLoop(renderer, () => {
    if (!playing) return;
    const slot = random.int(count);
    removeEntity(world, chunks[slot].entity);
    renderer.destroyMesh(chunks[slot].mesh);
    chunks[slot] = loadChunk(slot);
  });
}

export async function outOfSight(stage: Stage, { count, playing }: PlayParams): Promise<Step> {
  const { renderer, camera, random, materialOf } = await setUp(stage, true);
  const mesh = renderer.createMesh(box());
  for (let i = 0; i < count; i++) {
    spawn(renderer, { mesh, material: materialOf(i), position: onGrid(i, count, 2, random.range(0, 2)), static: true });
  }
  // They come in no order, as from a saved game.
  for (let i = 0; i < (playing ? 1_000_000 : 0); i++) {
    const position = [random.range(-1000, 1000), 0, random.range(3000, 5000)];
    spawn(renderer, { mesh, material: materialOf(i), position, static: true });
  }
  return compiledLoop(renderer, (time) => orbit(renderer, camera, 45, 20, 0.5 * Math.sin(0.01 * time)));
}

export async function shadows(stage: Stage, params: PlayParams & { moving?: boolean }): Promise<Step> {
  const { count, playing, moving } = params;
  const { renderer, camera, materialOf } = await setUp(stage, playing);
  spawnGround(renderer);
  for (const x of [-18, 0, 18]) {
    spawnLight(renderer, { type: 'point', position: [x, 5, 5], intensity: 60, range: 25, shadows: playing });
  }
  const mesh = renderer.createMesh(sphere({ segments: 16, rings: 8 }));
  const movers: number[] = [];
  for (let i = 0; i < count; i++) {
    const moves = moving && i % 100 === 0;
    const entity = spawn(renderer, {
      mesh,
      material: materialOf(i),
      position: onGrid(i, count, 1.6, 0.5),
      static: !moves,
    });
    if (moves) movers.push(entity);
  }
  const { y } = renderer.components.Transform;
  return compiledLoop(renderer, (time) => {
    if (!moving) return;
    orbit(renderer, camera, 45, 20, 0.004 * time);
    for (const entity of movers) y[entity] = 1.5 + Math.sin(0.1 * time + entity);
  });
}
