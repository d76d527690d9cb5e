import type { Vector3 } from '../../core/geometry/bounds.ts';
import { Checks, optional } from '../../core/gpu/checks.ts';
import type { MaterialHandle } from '../../core/resources/handles.ts';
import { facing } from '../../core/scene/spawn-camera.ts';
import {
  addNode,
  attach,
  NODE_FIELDS,
  type NodeOptions,
  type SceneOwner,
  sceneOf,
} from '../../core/scene/spawn-node.ts';
import { CLIP_PLANE } from './components.ts';

/** Options of `spawnClipPlane`. The plane keeps what lies on its +Z side. */
export interface ClipPlaneOptions extends NodeOptions {
  /** Points to the side that is kept, in place of `rotation`. */
  normal?: Vector3;
  /** The layers that it cuts. Default 1. */
  layers?: number;
  /** Closes the cuts with this material. Everything on the plane's layers must then be a closed solid. */
  cap?: MaterialHandle;
  /** Stands for each view's own near plane, to cap what that cuts open. */
  nearPlane?: boolean;
}

/** Makes a plane that cuts entities away, and can make the cut look solid. */
export function spawnClipPlane(renderer: SceneOwner, options: ClipPlaneOptions = {}): number {
  const check = new Checks('spawnClipPlane');
  const scene = sceneOf(check, renderer);
  const { cap, nearPlane = false } = check.options(options, [...NODE_FIELDS, 'normal', 'layers', 'cap', 'nearPlane']);
  if (cap !== undefined) scene.resources.materials.registry.require(check, 'cap', cap);
  if (
    check.boolean('nearPlane', nearPlane) &&
    (cap === undefined || options.normal || options.position || options.rotation)
  ) {
    check.fail('unsupported-combination', 'nearPlane needs a cap, and takes no position, rotation or normal.');
  }
  const backwards = optional(options.normal, (normal) =>
    Array.from(check.vector('normal', normal, 3), (part) => -part),
  );
  const eid = addNode(check, scene, facing(check, options, 'normal', backwards), options.layers);
  attach(scene, eid, CLIP_PLANE, { cap: cap !== undefined, nearPlane });
  attach(scene, eid, 'Material', { id: cap ?? 0 });
  return eid;
}
