import { mat4, quat, vec3 } from 'gl-matrix';
import { createMatrix } from '../geometry/projection.ts';
import { Checks } from '../gpu/checks.ts';
import { COLUMN } from './entity-columns.ts';
import { MAX_DEPTH } from './hierarchy.ts';
import { setTransform } from './set-transform.ts';
import { attach, requireNode, type SceneOwner, sceneOf } from './spawn-node.ts';
import { worldMatrix } from './transforms.ts';

/**
 * Hangs an entity from another, or with 0 from none, and rewrites its Transform so that it stays where it is in the world.
 * A Transform cannot shear, so under a parent that is scaled unevenly a turned entity keeps its shape only roughly.
 */
export function setParent(renderer: SceneOwner, eid: number, parent: number): void {
  const check = new Checks('setParent');
  const scene = sceneOf(check, renderer);
  const { live } = scene;
  const [matrix, above] = [createMatrix(), createMatrix()];
  worldMatrix(matrix, live, requireNode(check, scene, 'entity', eid));
  if (parent !== 0) worldMatrix(above, live, requireNode(check, scene, 'parent', parent));
  for (let at = parent, depth = 0; at > 0 && depth < MAX_DEPTH; at = live.word(COLUMN.parent, at), depth++) {
    if (at === eid) check.reject('parent', parent, `an entity that does not hang from ${eid}`, 'invalid-entity');
  }
  const isPlaced = mat4.invert(above, above) && Array.from(mat4.multiply(matrix, above, matrix)).every(Number.isFinite);
  if (!isPlaced) {
    const cause = `entity ${eid} or ${parent} has a removed parent, a number that is not finite, or no size to hang from`;
    check.fail('invalid-entity', `${cause}. Correct its Transform, or write Parent.id.`);
  }

  const scale = mat4.getScaling([0, 0, 0], matrix);
  if (mat4.determinant(matrix) < 0) scale[0] *= -1;
  const position = mat4.getTranslation([0, 0, 0], matrix);
  // A scale of 0 leaves no axis to read a rotation from.
  const isFlat = scale[0] * scale[1] * scale[2] === 0;
  const rotation = isFlat
    ? undefined
    : mat4.getRotation([0, 0, 0, 1], mat4.scale(matrix, matrix, vec3.inverse([], scale)));
  setTransform(renderer, eid, { position, scale, rotation: rotation && quat.normalize(rotation, rotation) });
  attach(scene, eid, 'Parent', { id: parent });
  scene.hierarchy.link(eid, parent);
  scene.touch(eid);
}
