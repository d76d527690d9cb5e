// The explorer: a capsule that Rapier moves, and a model that walks, turns and points a blaster.
import RAPIER from '@dimforge/rapier3d-compat';
import {
  cylinder,
  eulerRotation,
  getWorldMatrix,
  type Renderer,
  setTransform,
  spawn,
  spawnGroup,
  srgb,
} from 'drawbridge-gpu';
import {
  createBlendSpace,
  findNode,
  getIk,
  type Model,
  playClip,
  spawnModel,
  spawnTwoBoneIk,
} from 'drawbridge-gpu/gltf';
import { vec3 } from 'gl-matrix';
import { TURN } from '../../scenery/numbers.ts';
import { TRIMMINGS } from './layers.ts';
import { fromRapier, GRAVITY, type Physics, toRapier } from './physics.ts';

const SIZE = 1.15;
/** Metres a second at which the feet of each clip do not slide. */
const PACES = { idle: 0, walk: 1.05 * SIZE, run: 2.9 * SIZE };
const RUN_SPEED = 5;
const JUMP_SPEED = 6.5;
const RADIUS = 0.35;
/** From the feet to the capsule's centre. */
const WAIST = 0.85;
/** Where the capsule's centre floats. */
const SWIMMING = -0.15;
const AIM_SECONDS = 1.2;

export type Player = ReturnType<typeof spawnPlayer>;

export function spawnPlayer(renderer: Renderer, { world }: Physics, model: Model, [x, y, z]: number[]) {
  const gait = createBlendSpace(
    renderer,
    model,
    Object.entries(PACES).map(([clip, at]) => ({ clip, at })),
  );
  const root = spawnModel(renderer, model, { scale: SIZE, animation: gait, layers: TRIMMINGS });
  const hand = findNode(renderer, root, 'hand.R');
  spawn(renderer, {
    mesh: renderer.createMesh(cylinder({ radius: 0.05, height: 0.42, segments: 8 })),
    material: renderer.createMaterial({ color: srgb('goldenrod'), metallic: 0.7, roughness: 0.35 }),
    parent: hand,
    position: [0, -0.2, 0.04],
    layers: TRIMMINGS,
  });
  const muzzle = spawnGroup(renderer, { parent: hand, position: [0, -0.42, 0.04] });
  const aim = spawnTwoBoneIk(renderer, root, { joint: 'hand.R', weight: 0 });
  const { weight } = getIk(renderer);

  const start = [x, y + WAIST + 0.03, z];
  const body = world.createRigidBody(
    RAPIER.RigidBodyDesc.kinematicPositionBased().setTranslation(start[0], start[1], start[2]),
  );
  const capsule = world.createCollider(RAPIER.ColliderDesc.capsule(WAIST - RADIUS, RADIUS), body);
  const controller = world.createCharacterController(0.02);
  controller.enableAutostep(0.35, 0.15, false);
  controller.enableSnapToGround(0.35);
  controller.setApplyImpulsesToDynamicBodies(true);
  controller.setCharacterMass(70);

  const [before, centre, velocity, target]: vec3[] = [[...start], [...start], [0, 0, 0], [0, 0, 0]];
  let [heading, pace, aimingFor] = [Math.PI, 0, 0];

  return {
    root,
    centre,

    /** `way` is along x and z, and up to 1 long. */
    move(way: number[], jumps: boolean, step: number): void {
      const isSwimming = centre[1] < SWIMMING + 0.05;
      const speed = isSwimming ? RUN_SPEED / 2 : RUN_SPEED;
      velocity[0] += (way[0] * speed - velocity[0]) * 10 * step;
      velocity[2] += (way[1] * speed - velocity[2]) * 10 * step;
      const isHeld = velocity[1] <= 0 && (controller.computedGrounded() || isSwimming);
      if (isHeld && jumps) velocity[1] = JUMP_SPEED;
      else if (isHeld) velocity[1] = isSwimming ? Math.min(4 * (SWIMMING - centre[1]), 1) : -1;
      else velocity[1] -= GRAVITY * step;

      controller.computeColliderMovement(capsule, toRapier(vec3.scale([], velocity, step)));
      const moved = fromRapier(controller.computedMovement());
      vec3.copy(before, centre);
      vec3.add(centre, centre, moved);
      // Past the hills the ground ends.
      if (Math.hypot(centre[0], centre[2]) > 72) vec3.copy(before, vec3.copy(centre, start));
      body.setNextKinematicTranslation(toRapier(centre));
      pace += (Math.hypot(moved[0], moved[2]) / step - pace) * 12 * step;

      aimingFor -= step;
      const [faceX, , faceZ] = aimingFor > 0 ? vec3.subtract([], target, centre) : velocity;
      const turn = Math.atan2(faceX, faceZ) - heading;
      if (Math.hypot(faceX, faceZ) > 0.2) heading += (turn - TURN * Math.round(turn / TURN)) * 14 * step;
    },

    /** Turns to a point, and gives where a shot at it starts. */
    aimAt(point: vec3): vec3 {
      vec3.copy(target, point);
      aimingFor = AIM_SECONDS;
      heading = Math.atan2(point[0] - centre[0], point[2] - centre[2]);
      this.show(1, 1);
      return Array.from(getWorldMatrix(renderer, muzzle)).slice(12, 15);
    },

    /** Gives the feet's place. */
    show(alpha: number, delta: number): vec3 {
      const position = vec3.lerp([], before, centre, alpha);
      position[1] -= WAIST;
      setTransform(renderer, root, { position, rotation: eulerRotation([0, heading, 0]) });
      playClip(renderer, root, gait, { blend: pace, speed: Math.max(1, pace / PACES.run) });
      setTransform(renderer, aim, { position: target });
      weight[aim] += (Number(aimingFor > 0) - weight[aim]) * Math.min(10 * delta, 1);
      return position;
    },
  };
}
