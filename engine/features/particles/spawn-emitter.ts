import { Checks, optional } from '../../core/gpu/checks.ts';
import { isFilterable } from '../../core/gpu/formats.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { addNode, attach, sceneOf } from '../../core/scene/spawn-node.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { requireTerrain } from '../terrain/terrains.ts';
import { EMITTER } from './components.ts';
import { type Effect, readEmitter, readTrail } from './effect.ts';
import type { EmitterOptions, TrailOptions } from './options.ts';
import { Particles } from './particles.ts';

export const particlesOf = onePer((frame: Frame) => frame.features.add(new Particles(frame)));

/** Makes an entity that emits particles. Its `Emitter` and `Tint` hold what a game changes in play. */
export function spawnEmitter(renderer: Renderer, options: EmitterOptions = {}): number {
  const check = new Checks('spawnEmitter');
  sceneOf(check, renderer);
  return spawnEffect(check, renderer, readEmitter(check, options), options);
}

/** Makes an entity that leaves a ribbon behind as it moves. It has an `Emitter` too, whose `emitting` breaks the ribbon off. */
export function spawnTrail(renderer: Renderer, options: TrailOptions = {}): number {
  const check = new Checks('spawnTrail');
  sceneOf(check, renderer);
  return spawnEffect(check, renderer, readTrail(check, options), options);
}

function spawnEffect(check: Checks, renderer: Renderer, effect: Effect, options: EmitterOptions): number {
  const { scene, frame } = renderer;
  const map = optional(effect.look.colorMap, (handle) =>
    scene.resources.textures.registry.require(check, 'colorMap', handle),
  );
  if (map && (map.shape.viewDimension !== '2d' || !isFilterable(map.shape.format)))
    check.reject('colorMap', map.name, 'a 2d texture that can be filtered', 'unsupported-combination');
  const terrain = optional(effect.terrain, (eid) => requireTerrain(check, renderer, eid));
  const [r, g, b, a] = check.color('color', options.color ?? [1, 1, 1]);
  const [gravityX, gravityY, gravityZ] = Array.from(check.vector('gravity', options.gravity ?? [0, 0, 0], 3));
  const particles = particlesOf(frame);
  const values = {
    ...{ rate: effect.rate, terrain: terrain?.eid, gravityX, gravityY, gravityZ },
    emitting: check.boolean('emitting', options.emitting ?? true),
    seed: check.mask('seed', options.seed ?? particles.spawned),
    time: check.number('time', options.time ?? 0, 0, 1e9),
  };
  const eid = particles.add(check, effect, terrain, () => addNode(check, scene, options, options.layers));
  attach(scene, eid, 'Tint', { r, g, b, a });
  attach(scene, eid, EMITTER, values);
  return eid;
}
