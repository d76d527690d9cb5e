// How an explorer looks in motion: a blend space for the legs, a layer that raises the lens, and dust at each step.
import { getWorldMatrix, type Renderer, setTransform, spawn, torus } from 'drawbridge-gpu';
import {
  createBlendSpace,
  findNode,
  loadGltf,
  playClip,
  readAnimationEvents,
  setClipEvents,
  spawnModel,
} from 'drawbridge-gpu/gltf';
import explorerUrl from '../../assets/explorer.glb?url';
import gesturesUrl from '../../assets/explorer-gestures.glb?url';
import { smoothstep } from '../scenery/numbers.ts';
import type { Explorer } from './explorer.ts';
import { puff } from './models.ts';

const SIZE = 1.25;
/** Metres a second at which the feet of each clip do not slide. */
const PACES = { idle: 0, walk: 1.05 * SIZE, run: 2.9 * SIZE };
/** When in a stride each foot lands. The events are named after the joints. */
const FOOTFALLS = { 'foot.L': 0.3, 'foot.R': 0.8 };
const UPPER_BODY = { layer: 1, mask: 'chest' };
const BRASS = [1, 0.62, 0.18];
const PUFFS = 16;
const PUFF_SECONDS = 0.5;

export type Cast = Awaited<ReturnType<typeof loadCast>>;

export async function loadCast(renderer: Renderer, signal: AbortSignal) {
  const [model, gestures] = await Promise.all(
    [explorerUrl, gesturesUrl].map((url) => loadGltf(renderer, url, { signal })),
  );
  const gait = createBlendSpace(
    renderer,
    model,
    Object.entries(PACES).map(([clip, at]) => ({ clip, at })),
  );
  for (const clip of model.clips.filter(({ name }) => name === 'walk' || name === 'run'))
    setClipEvents(
      renderer,
      clip,
      Object.entries(FOOTFALLS).map(([name, share]) => ({ name, time: share * clip.duration })),
    );
  const lens = {
    mesh: renderer.createMesh(torus({ radius: 0.17, tube: 0.035, segments: 12, tubeSegments: 5 })),
    material: renderer.createMaterial({ color: BRASS, emissive: BRASS.map((part) => 0.4 * part) }),
  };

  function spawnCharacter(tint: number[]) {
    const root = spawnModel(renderer, model, { scale: SIZE, tint, animation: gait });
    const held = spawn(renderer, { ...lens, parent: findNode(renderer, root, 'hand.R'), position: [0, -0.25, 0] });

    function animate(explorer: Explorer, hasWon: boolean): void {
      const blend = Math.abs(explorer.speed);
      const speed = (explorer.speed < -0.1 ? -1 : 1) * Math.max(1, blend / PACES.run);
      if (hasWon) playClip(renderer, root, 'cheer');
      else playClip(renderer, root, gait, { blend, speed });
      const weight = smoothstep(0, 1, explorer.lens);
      playClip(renderer, root, gestures.clips[0], { ...UPPER_BODY, weight });
      setTransform(renderer, held, { scale: weight });
    }
    return { root, animate };
  }

  return { spawnCharacter, raiseDust: createDust(renderer) };
}

function createDust(renderer: Renderer) {
  const { Transform } = renderer.components;
  const material = renderer.createMaterial({ color: [0.55, 0.45, 0.3], emissive: [0.34, 0.25, 0.13], roughness: 1 });
  const look = { mesh: renderer.createMesh(puff()), material, castShadows: false, scale: 0 };
  const puffs = Array.from({ length: PUFFS }, () => ({ entity: spawn(renderer, look), age: PUFF_SECONDS, size: 0 }));
  let next = 0;

  return (delta: number) => {
    const { count, entity, name, weight } = readAnimationEvents(renderer);
    for (let i = 0; i < count; i++) {
      if (!(name[i] in FOOTFALLS)) continue;
      const foot = getWorldMatrix(renderer, findNode(renderer, entity[i], name[i]));
      const taken = Object.assign(puffs[next++ % PUFFS], { age: 0, size: 0.24 * weight[i] });
      setTransform(renderer, taken.entity, { position: [foot[12], Transform.y[entity[i]], foot[14]] });
    }
    for (const each of puffs) {
      each.age = Math.min(each.age + delta, PUFF_SECONDS);
      const life = each.age / PUFF_SECONDS;
      if (life < 1) Transform.y[each.entity] += 0.6 * delta;
      setTransform(renderer, each.entity, { scale: each.size * 2.6 * Math.sqrt(life) * (1 - life) });
    }
  };
}
