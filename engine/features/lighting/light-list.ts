// Reads: the Light components. Writes: the table of point and spot lights, and which directional light is the sun.

import { createMatrix } from '../../core/geometry/projection.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { worldMatrix } from '../../core/scene/transforms.ts';
import { LIGHT } from '../lights/components.ts';
import { LIGHT_TYPE, UNUSABLE_LIGHT } from '../lights/spawn-light.ts';

export const MAX_LOCAL_LIGHTS = 4096;
/** A light without a range ends where it gives this many lux, after exposure. */
const CUTOFF_LUX = 1 / 256;
/** One shadow map would spread its texels too thinly over a wider cone, which takes six like a point light. */
const WIDEST_SINGLE_MAP = 1.1;

export const LocalLightStruct = defineStruct('LocalLight', {
  /** The bounding sphere of the volume that it lights. */
  bounds: 'vec4f',
  position: 'vec3f',
  inverseRangeSquared: 'f32',
  /** In candela. */
  color: 'vec3f',
  /** Its first shadow map, counted from the view's `firstMap`. */
  firstMap: 'u32',
  /** Dotted with (the direction to the light, 1), this runs from 0 at the outer cone to 1 at the inner. */
  cone: 'vec4f',
  /** The rounding error of `position`, which keeps a light precise far from the origin. */
  remainder: 'vec3f',
  /** 0, 1 or 6. */
  mapCount: 'u32',
});

export interface Sun {
  eid: number;
  /** A unit vector. */
  towards: number[];
  /** In lux. */
  color: number[];
  castsShadows: boolean;
}

/** A point or spot light that casts shadows. */
export interface ShadowedLight {
  eid: number;
  /** Where its record starts in the table. */
  start: number;
  range: number;
  outerAngle: number;
  firstMap: number;
  mapCount: number;
}

export class LightList {
  readonly table: MirroredBuffer;
  count = 0;
  readonly shadowed: ShadowedLight[] = [];
  mapCount = 0;
  /** The directional light that casts shadows, or else the first. */
  sun: Sun | undefined;
  /** Which shader variants the scene needs. Hidden lights count, so that blinking one changes no pipeline. */
  readonly uses = { local: false, localShadows: false, sunShadows: false };
  private readonly scene: Scene;
  private readonly matrix = createMatrix();

  constructor(gpu: Gpu, scene: Scene) {
    this.scene = scene;
    this.table = new MirroredBuffer(gpu, 'local lights', GPUBufferUsage.STORAGE, LocalLightStruct.words * 16);
  }

  update(exposure: number): void {
    const { scene, uses } = this;
    this.count = this.mapCount = this.shadowed.length = 0;
    this.sun = undefined;
    uses.local = uses.localShadows = uses.sunShadows = false;
    const members = scene.membersOf(LIGHT.name);
    if (members.size === 0) return;
    const { type, shadows } = scene.get(LIGHT);
    for (const eid of members) {
      if (type[eid] === LIGHT_TYPE.ambient) continue;
      const isLocal = type[eid] !== LIGHT_TYPE.directional;
      uses.local ||= isLocal;
      if (shadows[eid] !== 0) uses[isLocal ? 'localShadows' : 'sunShadows'] = true;
      if (scene.drawnAs(eid) === 'hidden') continue;
      if (isLocal) this.addLocal(eid, exposure);
      else this.considerAsSun(eid);
    }
  }

  private considerAsSun(eid: number): void {
    const { scene, sun } = this;
    const { r, g, b, intensity, shadows } = scene.get(LIGHT);
    const castsShadows = shadows[eid] !== 0;
    if (sun?.castsShadows && castsShadows) {
      const message = `is a second directional light with shadows, and shines without. Only one at a time casts them, and that is ${sun.eid}.`;
      scene.problems.entity(eid, 'shadows', message, 'limit-exceeded');
    } else if (!sun || castsShadows) {
      const { matrix } = this;
      worldMatrix(matrix, scene.table, eid);
      const toUnit = 1 / Math.hypot(matrix[8], matrix[9], matrix[10]);
      const towards = [matrix[8] * toUnit, matrix[9] * toUnit, matrix[10] * toUnit];
      const color = [r[eid] * intensity[eid], g[eid] * intensity[eid], b[eid] * intensity[eid]];
      // `Lights` reports a light whose numbers are not finite.
      if (Number.isFinite(color[0] + color[1] + color[2] + toUnit)) this.sun = { eid, towards, color, castsShadows };
    }
  }

  private addLocal(eid: number, exposure: number): void {
    const { scene, table, matrix } = this;
    const Light = scene.get(LIGHT);
    if (this.count === MAX_LOCAL_LIGHTS) {
      const message = `There are more than ${MAX_LOCAL_LIGHTS} point and spot lights, and the rest are left out. Hide those far away.`;
      scene.problems.once('local lights', 'limit-exceeded', message);
      return;
    }
    const isSpot = Light.type[eid] === LIGHT_TYPE.spot;
    // A point light without a parent needs no matrix, only its position.
    if (isSpot || scene.table.word(COLUMN.parent, eid) !== 0) worldMatrix(matrix, scene.table, eid);
    else for (let axis = 0; axis < 3; axis++) matrix[12 + axis] = scene.table.float(COLUMN.position + axis, eid);
    const toUnit = isSpot ? 1 / Math.sqrt(matrix[8] ** 2 + matrix[9] ** 2 + matrix[10] ** 2) : 0;
    const intensity = Light.intensity[eid];
    const peak = Math.max(Math.abs(Light.r[eid]), Math.abs(Light.g[eid]), Math.abs(Light.b[eid])) * Math.abs(intensity);
    const given = Light.range[eid];
    const range = given > 0 && given < Infinity ? given : Math.sqrt((peak * exposure) / CUTOFF_LUX);
    const outerAngle = isSpot ? Math.min(Math.max(Light.outerConeAngle[eid], 1e-3), Math.PI / 2) : Math.PI;
    const outerCosine = Math.cos(outerAngle);
    const coneScale = isSpot ? 1 / Math.max(Math.cos(Light.innerConeAngle[eid]) - outerCosine, 0.001) : 0;
    if (!Number.isFinite(peak + toUnit + coneScale) || Number.isNaN(given)) {
      scene.problems.entity(eid, 'light', UNUSABLE_LIGHT);
      return;
    }
    if (peak === 0 || range === 0) return;

    // The smallest sphere around a narrow cone passes through its tip; around a wide one, its centre is the rim's.
    const isNarrow = outerAngle < Math.PI / 4;
    const ahead = isNarrow ? range / (2 * outerCosine) : range * Math.max(outerCosine, 0);
    const radius = isNarrow ? ahead : range * Math.sin(Math.min(outerAngle, Math.PI / 2));

    const { at, words: stride } = LocalLightStruct;
    const start = this.count++ * stride;
    table.edit(start, stride);
    const { floats, words } = table;
    for (let axis = 0; axis < 3; axis++) {
      const back = isSpot ? matrix[8 + axis] * toUnit : 0;
      floats[start + at.position + axis] = matrix[12 + axis];
      floats[start + at.remainder + axis] = matrix[12 + axis] - Math.fround(matrix[12 + axis]);
      floats[start + at.bounds + axis] = matrix[12 + axis] - back * ahead;
      floats[start + at.cone + axis] = back * coneScale;
    }
    // The radius is padded by the rounding error of the centre.
    floats[start + at.bounds + 3] =
      radius + (Math.abs(matrix[12]) + Math.abs(matrix[13]) + Math.abs(matrix[14])) * 2 ** -23;
    floats[start + at.cone + 3] = isSpot ? -outerCosine * coneScale : 1;
    floats[start + at.inverseRangeSquared] = 1 / (range * range);
    floats[start + at.color] = Light.r[eid] * intensity;
    floats[start + at.color + 1] = Light.g[eid] * intensity;
    floats[start + at.color + 2] = Light.b[eid] * intensity;

    const mapCount = Light.shadows[eid] === 0 ? 0 : outerAngle > WIDEST_SINGLE_MAP ? 6 : 1;
    words[start + at.firstMap] = this.mapCount;
    words[start + at.mapCount] = mapCount;
    if (mapCount > 0) this.shadowed.push({ eid, start, range, outerAngle, firstMap: this.mapCount, mapCount });
    this.mapCount += mapCount;
  }
}
