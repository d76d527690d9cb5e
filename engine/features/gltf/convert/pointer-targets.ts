// Gives each property that a pointer names a place in the pose, and gathers those of one material, light or camera.
import type { Material, Root } from '@gltf-transform/core';
import type { MaterialHandle } from '../../../core/resources/handles.ts';
import type { Animated, NodePlan } from '../blueprint.ts';
import type { Pointer } from '../files/pointers.ts';
import type { Tree } from './plan.ts';
import {
  applyMaterial,
  applyToFixtures,
  applyVisibility,
  confine,
  PROPERTIES,
  type Read,
  restOf,
} from './properties.ts';

type Place = [at: number, size: number];

export class PointerTargets {
  private readonly rest: number[];
  private readonly owners = new Map<object, { pointer: Pointer; places: Map<string, Place> }>();

  constructor(rest: Float32Array) {
    this.rest = [...rest];
  }

  /** Undefined for a property that is not supported. */
  placeOf(pointer: Pointer): Place | undefined {
    const { list, owner, path } = pointer;
    if (!Object.hasOwn(PROPERTIES[list], path)) return undefined;
    const { places } = this.owners.get(owner) ?? { places: new Map<string, Place>() };
    this.owners.set(owner, { pointer, places });
    if (!places.has(path)) {
      const values = restOf(owner, path, PROPERTIES[list][path]);
      places.set(path, [this.rest.push(...values) - values.length, values.length]);
    }
    return places.get(path);
  }

  /** The rest pose with the properties' values, and what they belong to. */
  finish(root: Root, plans: NodePlan[], { indexOf }: Tree, materials: Map<Material, MaterialHandle>) {
    const [nodeList, materialList] = [root.listNodes(), root.listMaterials()];
    const animated = [...this.owners.values()].map(({ pointer, places }): Animated => {
      const { list, index, owner } = pointer;
      const handle = materials.get(materialList[index]) as MaterialHandle;
      const nodes = pointer.nodes.map((node) => indexOf(nodeList[node]));
      const wears = ({ parts }: NodePlan) => parts.some(({ material }) => material === handle);
      const node = nodes[0] ?? Math.max(plans.findIndex(wears), 0);
      const paths = [...places.keys()];
      const apply: Animated['apply'] = (scene, copy, pose) => {
        const read: Read = (path) => {
          const [place, property] = [places.get(path), PROPERTIES[list][path]];
          return place
            ? confine(pose.subarray(place[0], place[0] + place[1]), property)
            : restOf(owner, path, property);
        };
        if (list === 'materials') applyMaterial(scene, copy, handle, paths, read);
        else if (list === 'nodes') applyVisibility(scene, copy, node, read(paths[0]));
        else applyToFixtures(scene, copy, list, nodes, paths, read);
      };
      return { node, places: [...places.values()], apply };
    });
    return { animated, rest: Float32Array.from(this.rest) };
  }
}
