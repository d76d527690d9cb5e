// From a glTF Transform document to resources and a blueprint. Nothing here waits, so no frame, device loss or
// `destroy` can come between its steps.
import type { Document, Material, Mesh, Node, Root, Scene, Texture } from '@gltf-transform/core';
import type { Box } from '../../geometry/bounds.ts';
import type { MaterialHandle } from '../../resources/handles.ts';
import { MATRIX_FLOATS, NODE_FLOATS, Placement } from '../animation/pose.ts';
import type { Skin } from '../animation/skin.ts';
import type { Blueprint, Deformation, NodePlan } from '../blueprint.ts';
import type { ModelContents } from '../model.ts';
import { describe, finite } from './accessors.ts';
import { readCamera, readInstances, readLight } from './attachments.ts';
import { convertClips } from './clips.ts';
import type { DecodedImage } from './images.ts';
import { createMaterials, DEFAULT_MATERIAL } from './materials.ts';
import { measure } from './measure.ts';
import { type Conversion, type Converted, convertPrimitive } from './primitives.ts';
import { convertSkin } from './skins.ts';

/** About what an entity costs. A small file can name a great many, as nodes × primitives × instances. */
const ENTITY_BYTES = 256;

export function convert(
  conversion: Conversion,
  document: Document,
  images: Map<Texture, DecodedImage>,
): [ModelContents, Blueprint] {
  const { check, resources, holdings } = conversion;
  const root = document.getRoot();
  const materials = createMaterials(check, resources, holdings, root.listMaterials(), images);
  const meshes = convertMeshes(conversion, root, materials);
  const roots = root.listNodes().filter((node) => !node.getParentNode());
  const order = roots.flatMap(subtree);
  const indices = new Map(order.map((node, index) => [node, index]));
  const indexOf = (node: Node | null) => indices.get(node as Node) ?? -1;
  const partsOf = (node: Node) => meshes.get(node.getMesh() as Mesh) ?? [];

  const { nodes, rest } = planNodes(conversion, order, indexOf, partsOf);
  const placement = new Placement(Int32Array.from(nodes, ({ parent }) => parent));
  placement.update(rest, Int32Array.from(nodes.keys()));
  const { skinnedBoxes, ...deforming } = planDeformations(conversion, root, nodes, order, indexOf, partsOf, placement);
  // A file without scenes is a library of parts. Showing all of it is more use than showing none.
  const scenes = root.listScenes().map((scene) => ({ name: scene.getName(), roots: scene.listChildren() }));
  if (scenes.length === 0) scenes.push({ name: '', roots });

  const blueprint: Blueprint = {
    nodes,
    rest,
    ...deforming,
    scenes: scenes.map((scene) => [...new Set(scene.roots.flatMap(subtree).map(indexOf))].sort((a, b) => a - b)),
    clips: convertClips(conversion, root.listAnimations(), nodes, indexOf),
    scratch: { pose: rest.slice(), fading: rest.slice(), driven: new Uint8Array(rest.length), placement },
  };
  const measured = scenes.map(({ name }, index) => ({
    name,
    bounds: measure(blueprint, blueprint.scenes[index], skinnedBoxes),
  }));
  const defaultScene = Math.max(0, root.listScenes().indexOf(root.getDefaultScene() as Scene));
  const contents: ModelContents = {
    bounds: measured[defaultScene].bounds,
    scenes: measured,
    defaultScene,
    clips: blueprint.clips.map(({ id, name, duration }) => ({ id, name, duration })),
    nodes: nodes.map(({ name, parent, parts, weightCount, camera, light }, index) => ({
      name,
      parent,
      parts: parts.map(({ mesh, material }) => ({ mesh, material })),
      morphTargets: targetNames(order[index], weightCount),
      hasCamera: camera !== undefined,
      hasLight: light !== undefined,
      extras: order[index].getExtras(),
    })),
    materials: [...materials].map(([material, handle]) => ({ name: material.getName(), handle })),
  };
  return [contents, blueprint];
}

const subtree = (node: Node): Node[] => [node, ...node.listChildren().flatMap(subtree)];

function targetNames(node: Node, count: number): string[] {
  const given = node.getMesh()?.getExtras()?.targetNames;
  return Array.from({ length: count }, (_, target) => String((Array.isArray(given) && given[target]) || target));
}

/** Only the meshes that a node holds. */
function convertMeshes(conversion: Conversion, root: Root, materials: Map<Material, MaterialHandle>) {
  const { resources, holdings } = conversion;
  const held = new Set(root.listNodes().map((node) => node.getMesh()));
  const skinned = new Set(root.listNodes().map((node) => node.getSkin() && node.getMesh()));
  let standard: MaterialHandle | undefined;
  const materialOf = (material: Material | null) => {
    if (material) return materials.get(material) as MaterialHandle;
    standard ??= holdings.keepHandle(resources.materials, resources.materials.create(DEFAULT_MATERIAL));
    return standard;
  };
  const meshes = new Map<Mesh, Converted[]>();
  for (const [index, mesh] of root.listMeshes().entries()) {
    if (!held.has(mesh)) continue;
    const name = describe('mesh', index, mesh.getName());
    const parts = mesh.listPrimitives().flatMap((primitive, number) => {
      const traits = {
        label: mesh.getName() || name,
        material: materialOf(primitive.getMaterial()),
        isSkinned: skinned.has(mesh),
      };
      return convertPrimitive(conversion, `primitive ${number} of ${name}`, primitive, traits) ?? [];
    });
    meshes.set(mesh, parts);
  }
  return meshes;
}

type IndexOf = (node: Node | null) => number;
type PartsOf = (node: Node) => Converted[];

function planNodes({ check, claim }: Conversion, order: Node[], indexOf: IndexOf, partsOf: PartsOf) {
  const transforms: number[] = [];
  const weights: number[] = [];
  const nodes = order.map((node, index): NodePlan => {
    const place = describe('node', index, node.getName());
    const parts = partsOf(node).map(({ part }) => part);
    const instances = readInstances(check, place, node);
    const weightCount = parts.reduce((most, { morphs }) => Math.max(most, morphs?.reaches.length ?? 0), 0);
    claim(place, parts.length * (ENTITY_BYTES * (instances ? instances.length / NODE_FLOATS : 1) + weightCount * 16));
    // A matrix that scales to nothing has no rotation.
    const rotation = node.getRotation().every(Number.isFinite) ? node.getRotation() : [0, 0, 0, 1];
    transforms.push(...node.getTranslation(), ...rotation, ...node.getScale());

    const weightsAt = order.length * NODE_FLOATS + weights.length;
    const given = node.getWeights()?.length > 0 ? node.getWeights() : node.getMesh()?.getWeights();
    for (let target = 0; target < weightCount; target++)
      weights.push(check.number(`a weight of ${place}`, given?.[target] ?? 0));
    const [light, camera] = [readLight(check, place, node), readCamera(node)];
    const isAllSkinned = node.getSkin() !== null && partsOf(node).every(({ influences }) => influences.length > 0);
    const isLoose = isAllSkinned && parts.length > 0 && !light && !camera && node.listChildren().length === 0;
    const parent = indexOf(node.getParentNode());
    return {
      name: node.getName(),
      parent,
      parts,
      deformations: [],
      instances,
      weightsAt,
      weightCount,
      light,
      camera,
      isLoose,
    };
  });
  return { nodes, rest: finite(check, 'a node', Float32Array.from(transforms.concat(weights))) };
}

/** Lays out a copy's share of the pose buffer, and fills in the nodes' `deformations`. */
function planDeformations(
  { check, claim }: Conversion,
  root: Root,
  nodes: NodePlan[],
  order: Node[],
  indexOf: IndexOf,
  partsOf: PartsOf,
  rest: Placement,
) {
  const deformations: Deformation[] = [];
  const skins: Skin[] = [];
  const skinnedBoxes = new Map<Deformation, Box>();
  const skeleton = new Set<number>();
  let floats = 0;
  const deform = (node: number, index: number, skin?: Skin) => {
    const { parts, weightsAt } = nodes[node];
    const deformation = { index: deformations.length, part: parts[index], skin, weightsAt, offset: floats };
    floats += 4 * (1 + (parts[index].morphs?.reaches.length ?? 0));
    deformations.push(deformation);
    nodes[node].deformations[index] = deformation;
    return deformation;
  };

  const uses = order.flatMap((node, at) => partsOf(node).map((converted, index) => ({ node: at, index, converted })));
  const usesOfSkin = new Map(root.listSkins().map((skin) => [skin, [] as typeof uses]));
  for (const use of uses) {
    const skin = order[use.node].getSkin();
    if (skin && use.converted.influences.length > 0) usesOfSkin.get(skin)?.push(use);
    else if (use.converted.part.morphs) deform(use.node, use.index);
  }
  for (const [number, [definition, held]] of [...usesOfSkin].entries()) {
    if (held.length === 0) continue;
    const place = describe('skin', number, definition.getName());
    const parts = held.map(({ converted }) => converted);
    for (const { positions } of parts) claim(place, positions.byteLength);
    const converted = convertSkin(check, place, definition, indexOf, parts, rest);
    const skin = { ...converted.skin, offset: floats };
    skins.push(skin);
    floats += skin.joints.length * MATRIX_FLOATS;
    for (const [i, { node, index }] of held.entries()) skinnedBoxes.set(deform(node, index, skin), converted.boxes[i]);
    for (const joint of skin.joints) for (let at = joint; at >= 0; at = nodes[at].parent) skeleton.add(at);
  }
  return { skins, deformations, skinnedBoxes, skeleton: Int32Array.from(skeleton).sort(), poseVectors: floats / 4 };
}
