// Play with many flat things: smoke, and sprites that change their frames.
import { plane, spawn, spawnCamera } from 'drawbridge-gpu';
import { createSpriteSheet, spawnSprite } from 'drawbridge-gpu/sprites';
import { seeded } from '../../random.ts';
import type { Stage, Step } from '../contract.ts';
import { compiledLoop, startDrawbridge } from '../start-drawbridge.ts';
import { orbit, type PlayParams } from './play.ts';

const TILE = 16;
const FRAMES = 8;

/** A row of discs, each in a colour of its own. */
function discs(count: number) {
  const width = count * TILE;
  const data = new Uint8Array(4 * width * TILE);
  for (let texel = 0; texel < width * TILE; texel++) {
    const [x, y, disc] = [texel % TILE, Math.floor(texel / width), Math.floor((texel % width) / TILE)];
    const isInside = Math.hypot(x + 0.5 - TILE / 2, y + 0.5 - TILE / 2) < 0.47 * TILE;
    data.set([...[1, 2, 4].map((bit) => (disc & bit ? 90 : 230)), isInside ? 255 : 0], 4 * texel);
  }
  return { data, width, height: TILE };
}

export async function smoke(stage: Stage, { count, playing }: PlayParams): Promise<Step> {
  const { renderer } = await startDrawbridge(stage);
  const camera = spawnCamera(renderer, {});
  const mesh = renderer.createMesh(plane({ size: [0.5, 0.5] }));
  const material = renderer.createMaterial({
    colorMap: renderer.createTexture(discs(1)),
    unlit: true,
    ...(playing ? { alphaMode: 'blend', color: [1, 1, 1, 0.3] } : { alphaMode: 'mask' }),
  });
  const { range } = seeded(1);
  for (let i = 0; i < count; i++) {
    spawn(renderer, { mesh, material, position: [range(-40, 40), range(-20, 20), range(-40, 40)], static: true });
  }
  // The camera moves, so that the order of the quads does too.
  return compiledLoop(renderer, (time) => orbit(renderer, camera, 110, 10, 0.5 * Math.sin(0.01 * time)));
}

export async function flipbook(stage: Stage, { count, playing }: PlayParams): Promise<Step> {
  const { renderer } = await startDrawbridge(stage);
  spawnCamera(renderer, { position: [0, 0, 130] });
  // As for pixel art. Filtered, the frames bled into each other at the earlier commit, which would spoil the comparison.
  const sampler = { magFilter: 'nearest', minFilter: 'nearest' } as const;
  const texture = renderer.createTexture({ ...discs(FRAMES), sampler, mipmaps: false });
  const sheet = createSpriteSheet(renderer, { texture, columns: FRAMES, alphaMode: 'mask' });
  const { range } = seeded(1);
  const sprites = Array.from({ length: count }, () =>
    spawnSprite(renderer, { sheet, position: [range(-80, 80), range(-45, 45), range(-10, 10)] }),
  );
  const frames = Array.from({ length: FRAMES }, (_, frame) => sheet.frames[frame]);
  const { Mesh } = renderer.components;
  return compiledLoop(renderer, (time) => {
    if (!playing) return;
    for (let i = 0; i < count; i++) Mesh.id[sprites[i]] = frames[(i + time) % FRAMES];
  });
}
