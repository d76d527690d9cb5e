// The maps of point and spot lights. All views of the same layers share them.

import { mat4, vec3 } from 'gl-matrix';
import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import { defineStruct } from '../../../core/gpu/struct.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { translationOf } from '../../../core/scene/transforms.ts';
import type { Frame } from '../../../frame/frame.ts';
import { readPose } from '../../../frame/read-camera.ts';
import { type LightList, LocalLightStruct, type ShadowedLight } from '../light-list.ts';
import { ViewLightsStruct } from '../view-lights.ts';
import { Atlas } from './atlas.ts';
import { MARGIN } from './cascades.ts';
import type { AddMap, LitView, MapSet } from './map-set.ts';
import { lookAlong, tileCentre } from './map-set.ts';
import { readShadowSettings } from './settings.ts';

export const MAX_LOCAL_MAPS = 64;

export const ShadowMapStruct = defineStruct('ShadowMap', {
  /** From a world-space position relative to the light. */
  lightToClip: 'mat4x4f',
  /** The centre of its tile and half its side, in texels. 0 for a map that is not drawn. */
  tile: 'vec2f',
  tileHalfSize: 'f32',
  /** The normal offset bias, for each unit of distance from the light. */
  normalOffset: 'f32',
});

/** The +Z axes of the maps that face +X, -X, +Y, -Y, +Z and -Z. */
// biome-ignore format: a list
const CUBE_BACKS = [[-1, 0, 0], [1, 0, 0], [0, -1, 0], [0, 1, 0], [0, 0, -1], [0, 0, 1]];
interface LocalSet extends MapSet {
  light: ShadowedLight;
  /** Its place in the table of maps. */
  firstMap: number;
  distance: number;
}

export class LocalMaps {
  readonly atlas: Atlas;
  /** A `ShadowMap` for each map of each light, for each set of layers. */
  readonly table: MirroredBuffer;
  private readonly scene: Scene;
  private readonly lights: LightList;
  private readonly addMap: AddMap;
  private readonly lightToClip = createMatrix();
  private readonly pose = createMatrix();

  constructor({ gpu, scene }: Frame, lights: LightList, addMap: AddMap) {
    this.atlas = new Atlas(gpu);
    this.table = new MirroredBuffer(gpu, 'shadow maps', GPUBufferUsage.STORAGE, ShadowMapStruct.words * 8);
    this.scene = scene;
    this.lights = lights;
    this.addMap = addMap;
  }

  /** Adds the maps that these views need, and tells each where to find them. */
  plan(litViews: LitView[], onOverflow: (side: number) => void): void {
    const sets = this.lights.mapCount > 0 ? this.requestLocalMaps(litViews) : [];
    this.atlas.pack(sets, onOverflow);
    for (const set of sets) this.addLocalMaps(set);
  }

  private requestLocalMaps(litViews: LitView[]): LocalSet[] {
    const { lights, table, scene } = this;
    const { floats } = lights.table;
    const layerSets = [...new Set(litViews.map(([view]) => view.setup.layers))];
    const wanted = new Map<number, LocalSet>();
    for (const [{ setup, frustum, matrices }, { uniforms }] of litViews) {
      const base = layerSets.indexOf(setup.layers) * lights.mapCount;
      uniforms.words[ViewLightsStruct.at.firstMap] = base;
      for (const light of lights.shadowed) {
        const [x, y, z, radius] = floats.subarray(light.start + LocalLightStruct.at.bounds);
        if (!touchesPlanes(frustum, 6, x, y, z, radius)) continue;
        const firstMap = base + light.firstMap;
        const distance = vec3.distance(matrices.eye, [x, y, z]) - radius;
        if (distance >= (wanted.get(firstMap)?.distance ?? Infinity)) continue;
        const settings = readShadowSettings(scene, light.eid, setup.layers);
        const tiles = { size: settings.size, count: light.mapCount, corners: [] };
        wanted.set(firstMap, { ...tiles, setup, settings, light, firstMap, distance });
      }
    }
    const words = layerSets.length * lights.mapCount * ShadowMapStruct.words;
    table.edit(0, words);
    table.words.fill(0, 0, words);

    let room = MAX_LOCAL_MAPS;
    const granted = [...wanted.values()]
      .sort((a, b) => a.distance - b.distance)
      .filter(({ count }) => {
        room -= count;
        return room >= 0;
      });
    if (room < 0) {
      const message = `The point and spot lights in sight need more than ${MAX_LOCAL_MAPS} shadow maps (six for a point light), so the farthest shine without shadows. Give fewer of them shadows, or a shorter range.`;
      scene.problems.once('shadow maps', 'limit-exceeded', message);
    }
    // In a steady order, so that a tile stays where it is while the camera moves.
    return granted.sort((a, b) => a.firstMap - b.firstMap);
  }

  private addLocalMaps(set: LocalSet): void {
    const { light, size, settings } = set;
    const { at, words } = ShadowMapStruct;
    const pose = readPose(this.scene.table, light.eid);
    const isCube = light.mapCount === 6;
    const halfHeight = ((isCube ? 1 : Math.tan(light.outerAngle)) * size) / (size - 2 * MARGIN);
    const near = Math.min(0.05, light.range / 100);
    const frustum = { orthographic: false, halfHeight, aspect: 1, near, far: light.range * 1.05 };
    const backs = isCube ? CUBE_BACKS : [[pose[8], pose[9], pose[10]]];
    for (const [index, back] of backs.entries()) {
      const { matrices } = this.addMap(
        this.atlas,
        set,
        index,
        lookAlong(this.pose, back, translationOf(pose)),
        frustum,
      );
      const start = (set.firstMap + index) * words;
      const { floats } = this.table;
      const toClip = mat4.translate(this.lightToClip, matrices.viewProjection, matrices.eye);
      floats.set(toClip as Float64Array, start + at.lightToClip);
      floats.set(tileCentre(set, index), start + at.tile);
      floats[start + at.tileHalfSize] = size / 2;
      floats[start + at.normalOffset] = (settings.bias * 2 * halfHeight) / size;
    }
  }
}
