// Gathers triangles for a physics engine, by the components as they are now, so that no frame need come first.
import { mat4, quat } from 'gl-matrix';
import { createMatrix } from '../../core/geometry/projection.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Mesh } from '../../core/resources/meshes.ts';
import { ALL_LAYERS } from '../../core/scene/components.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { MAX_DEPTH } from '../../core/scene/hierarchy.ts';
import { requireNode, sceneOf } from '../../core/scene/spawn-node.ts';
import { worldMatrix } from '../../core/scene/transforms.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { NODE_FLOATS, placeOf } from '../gltf/animation/pose.ts';
import type { Model } from '../gltf/model.ts';
import type { Loaded } from '../gltf/models.ts';
import { SPRITE } from '../sprites/components.ts';
import { modelsIn, terrainsIn } from './other-features.ts';
import { FIXED, isFlat, readCorners } from './shapes/flat-vertices.ts';
import { Ground } from './shapes/ground.ts';
import { hasTriangles, readIndices, readPositions } from './shapes/mesh-triangles.ts';
import { deform, poseEntity } from './shapes/posed-vertices.ts';
import type { Triangles } from './shapes/shape.ts';

/** Options of `getTriangles`, for an entity. */
export interface TriangleOptions {
  /** A bit mask. Default: all layers. */
  layers?: number;
  /** `'local'` leaves out the entity's position and rotation in the world, and keeps its scale: for a body that moves. Default `'world'`. */
  space?: 'world' | 'local';
}

interface Piece extends Triangles {
  matrix: mat4;
}

/**
 * The triangles of an entity and all below it, hidden or not, in their pose; or those of a loaded model, at rest and in
 * its root's space. Points, lines, and sprites that turn to the camera are left out.
 */
export function getTriangles(renderer: Renderer, source: number | Model, options: TriangleOptions = {}): Triangles {
  const check = new Checks('getTriangles');
  const scene = sceneOf(check, renderer);
  const { frame } = renderer;
  const { layers = ALL_LAYERS, space = 'world' } = check.options(options, ['layers', 'space']);
  check.oneOf('space', space, ['world', 'local']);
  if (typeof source === 'object') {
    const loaded = modelsIn(frame)?.loaded.get(source);
    if (!loaded) return check.reject('source', source, 'an entity, or a model that is loaded', 'unknown-handle');
    if (options.layers !== undefined) check.fail('unsupported-combination', 'a model has no layers. Give an entity.');
    return join(piecesOfModel(frame, loaded));
  }
  const root = requireNode(check, scene, 'entity', source);
  const pieces = piecesOfTree(frame, root, check.mask('layers', layers));
  if (space === 'local') {
    const body = createMatrix();
    worldMatrix(body, scene.live, root);
    const rotation = rotationOf(frame, root);
    mat4.invert(body, mat4.fromRotationTranslation(body, rotation, [body[12], body[13], body[14]]));
    for (const { matrix } of pieces) mat4.multiply(matrix, body, matrix);
  }
  return join(pieces);
}

/** The product of its ancestors' quaternions and its own. Unlike its matrix, that tells a mirror from a turn. */
function rotationOf({ scene: { live } }: Frame, eid: number): quat {
  const rotation = [0, 0, 0, 1];
  for (let at = eid, depth = 0; at !== 0 && depth < MAX_DEPTH; at = live.word(COLUMN.parent, at), depth++) {
    const own = [0, 1, 2, 3].map((k) => live.float(COLUMN.rotation + k, at));
    if (quat.length(own) > 0) quat.multiply(rotation, quat.normalize(own, own), rotation);
  }
  return rotation;
}

function piecesOfTree(frame: Frame, root: number, layers: number): Piece[] {
  const { scene } = frame;
  const { components, live } = scene;
  const terrains = terrainsIn(frame);
  const models = modelsIn(frame);
  const pieces: Piece[] = [];
  scene.linkQueued();
  for (const eid of scene.hierarchy.subtree(root, (child, parent) => live.word(COLUMN.parent, child) === parent)) {
    // The parts of a model follow a write to its root only at the next frame.
    const copy = models?.copyOf(eid);
    if (copy && (eid === root || eid === copy.root)) copy.inheritance?.update();
    // Naming a component has it compared in every frame from then on.
    if (((scene.store.allocated.has('Visibility') ? components.Visibility.layers[eid] : 1) & layers) === 0) continue;
    const matrix = createMatrix();
    worldMatrix(matrix, live, eid);
    const tree = terrains.get(eid)?.tree;
    const ground = tree && new Ground(tree);
    const mesh = scene.isDrawable(eid) ? scene.resources.meshes.registry.get(components.Mesh.id[eid]) : undefined;
    const triangles = ground?.triangles() ?? (mesh && trianglesOf(frame, eid, mesh));
    ground?.fromGrid(matrix);
    if (triangles) pieces.push({ ...triangles, matrix });
  }
  return pieces;
}

function trianglesOf(frame: Frame, eid: number, mesh: Mesh): Triangles | undefined {
  const { scene } = frame;
  const { meshes } = scene.resources;
  if (isFlat(mesh)) {
    const [facing, inPixels, offsetX, offsetY] = Object.values(scene.get(SPRITE)).map((field) => field[eid]);
    if (facing !== FIXED || inPixels) return undefined;
    const positions = readCorners(meshes, mesh, { offsetX, offsetY, angle: scene.components.Params.x[eid] });
    return { positions, indices: readIndices(meshes, mesh) };
  }
  if (!hasTriangles(mesh)) return undefined;
  const positions = readPositions(meshes, mesh);
  const models = modelsIn(frame);
  if (models) poseEntity(models, eid, mesh, positions);
  return { positions, indices: readIndices(meshes, mesh) };
}

function piecesOfModel({ scene }: Frame, { model, blueprint }: Loaded): Piece[] {
  const { meshes } = scene.resources;
  const { nodes, rest, placement } = blueprint;
  const below = (above: mat4 | undefined, pose: Float32Array, at: number) => {
    const { position, rotation, scale } = placeOf(pose, at);
    const matrix = mat4.fromRotationTranslationScale(createMatrix(), quat.normalize([], rotation), position, scale);
    return above ? mat4.multiply(matrix, above, matrix) : matrix;
  };
  placement.update(rest, blueprint.skeleton);
  const matrices: mat4[] = [];
  const pieces: Piece[] = [];
  for (const node of blueprint.scenes[model.defaultScene]) {
    const { parent, parts, deformations, instances } = nodes[node];
    matrices[node] = below(matrices[parent], rest, node * NODE_FLOATS);
    for (const [index, part] of parts.entries()) {
      const mesh = meshes.registry.get(part.mesh);
      if (!mesh || !hasTriangles(mesh)) continue;
      const positions = readPositions(meshes, mesh);
      const indices = readIndices(meshes, mesh);
      const deformation = deformations[index];
      if (deformation) deform(meshes, mesh, deformation, rest, placement, positions);
      // Joints are placed in the root's space.
      const skin = deformation?.skin;
      const own = skin ? mat4.fromScaling(createMatrix(), [skin.isMirrored ? -1 : 1, 1, 1]) : matrices[node];
      for (let at = 0; at < (instances?.length ?? 1); at += NODE_FLOATS) {
        pieces.push({ positions, indices, matrix: instances ? below(own, instances, at) : own });
      }
    }
  }
  return pieces;
}

/** Keeps only the vertices that are used, as a convex hull would take in the others too. Mirrored faces are turned round. */
function join(pieces: Piece[]): Triangles {
  const total = (field: keyof Triangles) => pieces.reduce((sum, piece) => sum + piece[field].length, 0);
  const joined = { positions: new Float32Array(total('positions')), indices: new Uint32Array(total('indices')) };
  let vertices = 0;
  let written = 0;
  for (const { positions, indices, matrix } of pieces) {
    const renumbered = new Uint32Array(positions.length / 3);
    for (let i = 0; i < indices.length; i++) renumbered[indices[i]] = 1;
    for (let vertex = 0; vertex < renumbered.length; vertex++) {
      if (!renumbered[vertex]) continue;
      const [x, y, z] = [positions[vertex * 3], positions[vertex * 3 + 1], positions[vertex * 3 + 2]];
      for (let k = 0; k < 3; k++) {
        joined.positions[vertices * 3 + k] = matrix[k] * x + matrix[4 + k] * y + matrix[8 + k] * z + matrix[12 + k];
      }
      renumbered[vertex] = vertices++;
    }
    const order = mat4.determinant(matrix) < 0 ? [0, 2, 1] : [0, 1, 2];
    for (let at = 0; at < indices.length; at += 3) {
      for (let k = 0; k < 3; k++) joined.indices[written++] = renumbered[indices[at + order[k]]];
    }
  }
  if (vertices * 3 < joined.positions.length) joined.positions = joined.positions.slice(0, vertices * 3);
  return joined;
}
