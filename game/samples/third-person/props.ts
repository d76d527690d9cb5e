// Crates that tumble and float, and barrels that explode and come back.
import type { RigidBody } from '@dimforge/rapier3d-compat';
import type { Renderer } from 'drawbridge-gpu';
import { type Model, spawnModel } from 'drawbridge-gpu/gltf';
import { overlapSphere, type RaycastHit } from 'drawbridge-gpu/raycast';
import { vec3 } from 'gl-matrix';
import { clamp } from '../../scenery/numbers.ts';
import type { Effects } from './effects.ts';
import { PROPS } from './layers.ts';
import { fromRapier, GRAVITY, type Physics, toRapier } from './physics.ts';

const MASS = 20;
const BLAST_RADIUS = 4;
const BLAST_SPEED = 11;
const SHOT_SPEED = 2.5;
const SECONDS_GONE = 8;

interface Prop {
  body: RigidBody;
  home: number[];
  isBarrel: boolean;
  /** Seconds until it explodes, and then until it is back. */
  fuse: number;
  goneFor: number;
}

export type Props = ReturnType<typeof spawnProps>;

export function spawnProps(
  renderer: Renderer,
  physics: Physics,
  effects: Effects,
  model: Model,
  placesOf: (kind: string) => number[][],
) {
  const { visible } = renderer.components.Visibility;
  const props = new Map<number, Prop>();
  for (const scene of ['crate', 'barrel']) {
    for (const home of placesOf(scene)) {
      const entity = spawnModel(renderer, model, { scene, position: home, layers: PROPS });
      const body = physics.addDynamic(entity, MASS);
      props.set(entity, { body, home, isBarrel: scene === 'barrel', fuse: Infinity, goneFor: Infinity });
    }
  }

  function explode(entity: number, barrel: Prop): void {
    const center = fromRapier(barrel.body.translation());
    Object.assign(barrel, { fuse: Infinity, goneFor: SECONDS_GONE });
    barrel.body.setEnabled(false);
    visible[entity] = 0;
    effects.explode(center);
    for (const other of overlapSphere(renderer, { center, radius: BLAST_RADIUS }, { layers: PROPS, ignore: entity })) {
      const prop = props.get(other) as Prop;
      const away = vec3.subtract([], fromRapier(prop.body.translation()), center);
      const strength = MASS * BLAST_SPEED * clamp(1.1 - vec3.length(away) / BLAST_RADIUS, 0.1, 1);
      vec3.scale(away, vec3.normalize(away, [away[0], away[1] + 1.5, away[2]]), strength);
      prop.body.applyImpulse(toRapier(away), true);
      prop.body.applyTorqueImpulse({ x: away[2] * 0.15, y: 0, z: -away[0] * 0.15 }, true);
      if (prop.isBarrel && prop.body.isEnabled()) prop.fuse = Math.min(prop.fuse, 0.25);
    }
  }

  function bringBack(entity: number, prop: Prop): void {
    const { body, home } = prop;
    prop.goneFor = Infinity;
    body.setEnabled(true);
    body.setTranslation({ x: home[0], y: home[1] + 3, z: home[2] }, true);
    body.setRotation({ x: 0, y: 0, z: 0, w: 1 }, true);
    body.setLinvel({ x: 0, y: 0, z: 0 }, true);
    visible[entity] = 1;
  }

  function float({ body }: Prop, step: number): void {
    const sunk = clamp(0.5 - body.translation().y, 0, 1);
    body.setLinearDamping(3 * sunk);
    body.setAngularDamping(0.1 + 2 * sunk);
    if (sunk > 0) body.applyImpulse({ x: 0, y: 2 * sunk * MASS * GRAVITY * step, z: 0 }, true);
  }

  return {
    /** Tells whether it was a prop that was hit. */
    strike({ entity, point }: RaycastHit, direction: vec3): boolean {
      const prop = props.get(entity);
      prop?.body.applyImpulseAtPoint(toRapier(vec3.scale([], direction, MASS * SHOT_SPEED)), toRapier(point), true);
      if (prop?.isBarrel && prop.body.isEnabled()) prop.fuse = 0;
      return prop !== undefined;
    },

    update(step: number): void {
      for (const [entity, prop] of props) {
        prop.fuse -= step;
        prop.goneFor -= step;
        if (prop.fuse <= 0) explode(entity, prop);
        else if (prop.goneFor <= 0) bringBack(entity, prop);
        else float(prop, step);
      }
    },
  };
}
