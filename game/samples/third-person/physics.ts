// Rapier's world, and the entities that follow its bodies. Every collider is made from what is drawn.
import RAPIER, { type RigidBody, type Vector } from '@dimforge/rapier3d-compat';
import { getWorldMatrix, type Renderer, setTransform, type Vector3 } from 'drawbridge-gpu';
import { getTriangles } from 'drawbridge-gpu/raycast';
import { quat, vec3 } from 'gl-matrix';

export const GRAVITY = 16;

export const toRapier = (vector: Vector3): Vector => ({ x: vector[0], y: vector[1], z: vector[2] });
export const fromRapier = ({ x, y, z }: Vector): vec3 => [x, y, z];

export type Physics = Awaited<ReturnType<typeof createPhysics>>;

function poseOf(body: RigidBody) {
  const { x, y, z, w } = body.rotation();
  return { position: fromRapier(body.translation()), rotation: [x, y, z, w] };
}

export async function createPhysics(renderer: Renderer, signal: AbortSignal) {
  await RAPIER.init();
  signal.throwIfAborted();
  const world = new RAPIER.World({ x: 0, y: -GRAVITY, z: 0 });
  signal.addEventListener('abort', () => world.free());
  const followers: { entity: number; body: RigidBody; before: ReturnType<typeof poseOf> }[] = [];

  return {
    world,

    /** A model, a terrain or any other entity, with all below it. */
    addFixed(entity: number): void {
      const { positions, indices } = getTriangles(renderer, entity);
      world.createCollider(RAPIER.ColliderDesc.trimesh(positions, indices, RAPIER.TriMeshFlags.FIX_INTERNAL_EDGES));
    },

    addDynamic(entity: number, mass: number): RigidBody {
      const [x, y, z] = Array.from(getWorldMatrix(renderer, entity)).slice(12);
      const body = world.createRigidBody(RAPIER.RigidBodyDesc.dynamic().setTranslation(x, y, z).setCcdEnabled(true));
      const hull = RAPIER.ColliderDesc.convexHull(getTriangles(renderer, entity, { space: 'local' }).positions);
      if (hull) world.createCollider(hull.setMass(mass).setFriction(0.7), body);
      followers.push({ entity, body, before: poseOf(body) });
      return body;
    },

    step(seconds: number): void {
      for (const follower of followers) follower.before = poseOf(follower.body);
      world.timestep = seconds;
      world.step();
    },

    /** Places the entities `alpha` of the way through the last step. */
    show(alpha: number): void {
      for (const { entity, body, before } of followers) {
        const { position, rotation } = poseOf(body);
        vec3.lerp(position, before.position, position, alpha);
        setTransform(renderer, entity, { position, rotation: quat.slerp(rotation, before.rotation, rotation, alpha) });
      }
    },
  };
}
