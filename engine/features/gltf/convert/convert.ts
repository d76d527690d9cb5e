// From a glTF Transform document to resources and a blueprint.
import type { Document, Material, Mesh, Node, Root, Scene, Texture } from '@gltf-transform/core';
import type { Box } from '../../../core/geometry/bounds.ts';
import type { MaterialHandle } from '../../../core/resources/handles.ts';
import { Placement } from '../animation/pose.ts';
import type { Blueprint } from '../blueprint.ts';
import type { ModelContents } from '../model.ts';
import { describe } from './accessors.ts';
import { convertClips } from './clips.ts';
import type { DecodedImage } from './images.ts';
import { createMaterials, DEFAULT_MATERIAL } from './materials.ts';
import { measure } from './measure.ts';
import { planDeformations, planNodes } from './plan.ts';
import { bytesOf, type Conversion, type Converted, convertPrimitive } from './primitives.ts';
import { listVariants, materialsByVariant } from './variants.ts';

/** A mesh, with its box at rest under each skin that moves it. */
export type MadeMesh = Converted & { posedBoxes: Box[] };

/** `pace` waits until so many more bytes may be uploaded. Frames are drawn meanwhile. */
export async function convert(
  conversion: Conversion,
  document: Document,
  images: Map<Texture, DecodedImage>,
  pace: (bytes: number) => Promise<void>,
): Promise<[ModelContents, Blueprint, MadeMesh[]]> {
  const { check, resources, holdings } = conversion;
  const root = document.getRoot();
  const materials = createMaterials(check, resources, holdings, root.listMaterials(), images);
  const { meshes, variants } = await convertMeshes(conversion, root, materials, pace);
  const roots = root.listNodes().filter((node) => !node.getParentNode());
  const order = roots.flatMap(subtree);
  const indices = new Map(order.map((node, index) => [node, index]));
  const indexOf = (node: Node | null) => indices.get(node as Node) ?? -1;
  const partsOf = (node: Node) => meshes.get(node.getMesh() as Mesh) ?? [];

  const tree = { order, indexOf, partsOf };
  const { nodes, rest } = planNodes(conversion, tree);
  const placement = new Placement(Int32Array.from(nodes, ({ parent }) => parent));
  placement.update(rest, Int32Array.from(nodes.keys()));
  const { skinnedBoxes, mergedMeshes, ...deforming } = planDeformations(conversion, root, nodes, tree, placement);
  // A file without scenes is a library of parts. Showing all of it is more use than showing none.
  const scenes = root.listScenes().map((scene) => ({ name: scene.getName(), roots: scene.listChildren() }));
  if (scenes.length === 0) scenes.push({ name: '', roots });

  const blueprint: Blueprint = {
    nodes,
    variants,
    ...deforming,
    scenes: scenes.map((scene) => [...new Set(scene.roots.flatMap(subtree).map(indexOf))].sort((a, b) => a - b)),
    ...convertClips(conversion, root, { nodes, rest }, tree, materials),
    placement,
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
    variants: listVariants(root).map((variant) => ({ name: variant.getName() })),
    materials: [...materials].map(([material, handle]) => ({ name: material.getName(), handle })),
  };
  const made = new Map(
    [...meshes.values(), mergedMeshes].flat().map((each) => [each.part, { ...each, posedBoxes: [] as Box[] }]),
  );
  for (const [{ part }, box] of skinnedBoxes) made.get(part)?.posedBoxes.push(box);
  return [contents, blueprint, [...made.values()]];
}

const subtree = (node: Node): Node[] => [node, ...node.listChildren().flatMap(subtree)];

function targetNames(node: Node, count: number): string[] {
  const given = node.getMesh()?.getExtras()?.targetNames;
  return Array.from({ length: count }, (_, target) => String((Array.isArray(given) && given[target]) || target));
}

/** Converts only the meshes that some node uses. */
async function convertMeshes(
  conversion: Conversion,
  root: Root,
  materials: Map<Material, MaterialHandle>,
  pace: (bytes: number) => Promise<void>,
) {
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
  const names = listVariants(root);
  const variants: Blueprint['variants'] = new Map();
  for (const [index, mesh] of root.listMeshes().entries()) {
    if (!held.has(mesh)) continue;
    const name = describe('mesh', index, mesh.getName());
    const parts: Converted[] = [];
    for (const [number, primitive] of mesh.listPrimitives().entries()) {
      await pace(bytesOf(primitive));
      const traits = {
        label: mesh.getName() || name,
        material: materialOf(primitive.getMaterial()),
        isSkinned: skinned.has(mesh),
      };
      const converted = convertPrimitive(conversion, `primitive ${number} of ${name}`, primitive, traits);
      if (!converted) continue;
      parts.push(converted);
      const choices = materialsByVariant(primitive, names, materialOf);
      if (!choices) continue;
      conversion.claim(name, choices.length * 8);
      variants.set(converted.part.mesh, choices);
    }
    meshes.set(mesh, parts);
  }
  return { meshes, variants };
}
