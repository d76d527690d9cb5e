// Reads: the Decal components. Writes: a table of the decals that show, from the lowest to the topmost. Their places
// are not in it: the GPU has those, also for a decal on a joint.

import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import type { Frame } from '../../frame/frame.ts';
import { DECAL } from './components.ts';
import { canProject, DecalMaps, MAX_MAPS, PROJECTABLE } from './decal-maps.ts';

const MAX_DECALS = 8192;

/** Shaders read it as rows of four words, so that it can share a buffer with the clusters. */
export const DecalStruct = defineStruct('Decal', {
  size: 'vec3f',
  entity: 'u32',
  color: 'vec4f',
  emissive: 'vec3f',
  colorStrength: 'f32',
  region: 'vec4f',
  /** Roughness and metallic, negative to leave the surface's; the normal's scale; the cosine of `maxAngle`. */
  finish: 'vec4f',
  layers: 'u32',
  /** A byte each: the layers of its colour, normal and metallic-roughness maps. */
  maps: 'u32',
  fade: 'f32',
});

export class DecalList {
  readonly table: MirroredBuffer;
  readonly maps: DecalMaps;
  count = 0;
  private readonly frame: Frame;
  private readonly shown: number[] = [];
  private readonly words = new Uint32Array(DecalStruct.words);
  private readonly floats = new Float32Array(this.words.buffer);

  constructor(frame: Frame) {
    this.frame = frame;
    this.table = new MirroredBuffer(frame.gpu, 'decals', GPUBufferUsage.STORAGE);
    this.maps = new DecalMaps(frame.gpu, frame.scene.resources.textures);
    // A Transform of defaults changes no row of the entity table, so nothing else would have such a decal placed.
    const { scene, batching } = frame;
    scene.watch([scene.components.Transform, scene.get(DECAL)], batching.instances.rows.add, () => {});
  }

  read(): void {
    const { shown, maps } = this;
    this.listShown();
    const excess = Math.max(shown.length - MAX_DECALS, 0);
    if (excess > 0) {
      const message = `There are more than ${MAX_DECALS} decals, and the lowest are left out. Remove old ones.`;
      this.frame.scene.problems.once('decals', 'limit-exceeded', message);
    }
    this.count = 0;
    maps.begin();
    for (let i = excess; i < shown.length; i++)
      if (this.describe(shown[i])) this.table.update(this.count++ * DecalStruct.words, this.words);
    maps.reserve();
  }

  private listShown(): void {
    const { shown } = this;
    const { scene, batching } = this.frame;
    const { order } = scene.get(DECAL);
    let count = 0;
    let isSorted = true;
    for (const eid of scene.membersOf(DECAL.name)) {
      if (scene.drawnAs(eid) === 'hidden') continue;
      // Animation carries along with a joint the entities whose state it is asked for.
      if (scene.table.word(COLUMN.parent, eid) !== 0) batching.bins.states.ofFeatures(eid);
      isSorted &&= count === 0 || order[shown[count - 1]] <= order[eid];
      shown[count++] = eid;
    }
    shown.length = count;
    // The members come oldest first, and the sort is stable.
    if (!isSorted) shown.sort((a, b) => (order[a] || 0) - (order[b] || 0));
  }

  /** Fills `words`, and returns whether the decal can be drawn. */
  private describe(eid: number): boolean {
    const { scene } = this.frame;
    const { words, floats } = this;
    const { at } = DecalStruct;
    const decal = scene.get(DECAL);
    put(floats, at.size, decal.width[eid], decal.height[eid], decal.depth[eid], 0);
    put(floats, at.color, decal.r[eid], decal.g[eid], decal.b[eid], decal.a[eid]);
    put(floats, at.emissive, decal.emissiveR[eid], decal.emissiveG[eid], decal.emissiveB[eid], 0);
    floats[at.colorStrength] = decal.colorStrength[eid];
    put(floats, at.region, decal.u[eid], decal.v[eid], decal.uSize[eid], decal.vSize[eid]);
    const leastCosine = decal.maxAngle[eid] >= Math.PI ? -2 : Math.cos(decal.maxAngle[eid]);
    put(floats, at.finish, decal.roughness[eid], decal.metallic[eid], decal.normalScale[eid], leastCosine);
    put(floats, at.layers, 0, 0, decal.fade[eid], 0);
    let zeroIfFinite = 0;
    for (let i = 0; i < floats.length; i++) zeroIfFinite += floats[i] * 0;
    if (zeroIfFinite !== 0) {
      scene.problems.entity(eid, 'decal', 'has NaN or Infinity in its Decal, and is not drawn. Write finite numbers.');
      return false;
    }
    const color = this.layerOf(eid, 'colorMap', decal.colorMap[eid]);
    const normal = this.layerOf(eid, 'normalMap', decal.normalMap[eid]);
    const finish = this.layerOf(eid, 'metallicRoughnessMap', decal.metallicRoughnessMap[eid]);
    words[at.entity] = eid;
    words[at.layers] = scene.table.word(COLUMN.layers, eid);
    words[at.maps] = color | (normal << 8) | (finish << 16);
    return (color | normal | finish) >= 0 && decal.a[eid] > 0;
  }

  /** 0 for no map, and -1 for one that cannot be shown. */
  private layerOf(eid: number, field: string, handle: number): number {
    if (handle === 0) return 0;
    const { problems, resources } = this.frame.scene;
    const { registry } = resources.textures;
    const texture = registry.get(handle);
    if (!texture || !canProject(texture)) {
      const cure = texture ? PROJECTABLE : registry.expectation;
      const message = `is a decal that is not drawn, because its Decal.${field} is ${handle}; give ${cure}.`;
      problems.entity(eid, field, message, texture ? 'unsupported-combination' : 'unknown-handle');
      return -1;
    }
    const layer = this.maps.layerOf(texture, field === 'colorMap');
    if (layer > 0) return layer;
    const message = `is a decal that is not drawn, because decals have at most ${MAX_MAPS} maps. Use regions of an atlas.`;
    problems.entity(eid, 'room', message, 'limit-exceeded');
    return -1;
  }
}

function put(floats: Float32Array, at: number, x: number, y: number, z: number, w: number): void {
  floats[at] = x;
  floats[at + 1] = y;
  floats[at + 2] = z;
  floats[at + 3] = w;
}
