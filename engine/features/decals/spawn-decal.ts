import type { Vector3 } from '../../core/geometry/bounds.ts';
import { Checks, optional } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { TextureHandle } from '../../core/resources/handles.ts';
import type { Color } from '../../core/resources/material-options.ts';
import { facing } from '../../core/scene/spawn-camera.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions, sceneOf } from '../../core/scene/spawn-node.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { DECAL } from './components.ts';
import { canProject, PROJECTABLE } from './decal-maps.ts';
import { Decals } from './decals.ts';

/** Options of `spawnDecal`. The entity stands at the centre of its box, and projects down its -Z. */
export interface DecalOptions extends NodeOptions {
  /** The box's width, height and depth, or one number for all. It also turns and scales with the entity. Default 1. */
  size?: number | Vector3;
  /** The way that it projects, in place of `rotation`: the opposite of a hit's normal. */
  direction?: Vector3;
  /** Multiplies `colorMap`. The alpha of the two is how much of the whole decal shows. Default white. */
  color?: Color;
  colorMap?: TextureHandle;
  /** 0 leaves the surface's colour. Default 1, or 0 for a decal that has other options of a look but no colour. */
  colorStrength?: number;
  /** Light that it gives off, times `colorMap`. */
  emissive?: Color;
  /** Bends the surface's own normal. */
  normalMap?: TextureHandle;
  /** Default 1. */
  normalScale?: number;
  /** Default: the surface's, or 1 with `metallicRoughnessMap`. */
  roughness?: number;
  /** Default: the surface's, or 1 with `metallicRoughnessMap`. */
  metallic?: number;
  /** Green multiplies `roughness`, and blue `metallic`. */
  metallicRoughnessMap?: TextureHandle;
  /** The part of its maps to show: x, y, width and height, as fractions from the top left. Default all. */
  region?: ArrayLike<number>;
  /** A surface that is turned farther than this from facing it is left alone. π marks all sides. Default π/2. */
  maxAngle?: number;
  /** The share of its depth over which it fades out, at the front and the back together. Default 0. */
  fade?: number;
  /** A higher one lies on top. Of equal ones, the newer does. Default 0. */
  order?: number;
  /** A bit mask of the layers that it marks. Default 1. */
  layers?: number;
}

const MAPS = ['colorMap', 'normalMap', 'metallicRoughnessMap'] as const;
const FINISH = ['emissive', 'normalMap', 'roughness', 'metallic', 'metallicRoughnessMap'] as const;
// biome-ignore format: a list
const FIELDS = [
  ...NODE_FIELDS, 'size', 'direction', 'color', 'colorMap', 'colorStrength', ...FINISH, 'normalScale', 'region',
  'maxAngle', 'fade', 'order', 'layers',
] as const;

const decalsOf = onePer((frame: Frame) => frame.features.add(new Decals(frame)));

/**
 * Has the `Decal` components drawn, as the first `spawnDecal` also does. That gives every material a new pipeline, so
 * call it before `renderer.compile()` if the first decal comes in play.
 */
export function enableDecals(renderer: Renderer): void {
  sceneOf(new Checks('enableDecals'), renderer);
  decalsOf(renderer.frame);
}

/** Makes a box that projects colour, normal and roughness onto the surfaces in it, before they are lit. */
export function spawnDecal(renderer: Renderer, options: DecalOptions = {}): number {
  const check: Checks = new Checks('spawnDecal');
  const scene = sceneOf(check, renderer);
  const { size = 1, color, colorMap } = check.options(options, FIELDS);
  const sides = typeof size === 'number' ? [size, size, size] : Array.from(check.vector('size', size, 3));
  const [width, height, depth] = sides.map((side) => check.positive('size', side));
  const [r, g, b, a] = check.color('color', color ?? [1, 1, 1]);
  const [emissiveR, emissiveG, emissiveB] = check.color('emissive', options.emissive ?? [0, 0, 0]);
  const [u, v, uSize, vSize] = Array.from(check.vector('region', options.region ?? [0, 0, 1, 1], 4));
  for (const field of MAPS) {
    const texture = optional(options[field], (map) => scene.resources.textures.registry.require(check, field, map));
    if (texture && !canProject(texture)) check.reject(field, texture.name, PROJECTABLE, 'unsupported-combination');
  }
  const paints = color !== undefined || colorMap !== undefined || FINISH.every((field) => options[field] === undefined);
  const { normalMap, metallicRoughnessMap } = options;
  const finish = (field: 'roughness' | 'metallic') =>
    optional(options[field] ?? (metallicRoughnessMap && 1), (value) => check.number(field, value, 0, 1));
  const values = {
    ...{ width, height, depth, r, g, b, a, emissiveR, emissiveG, emissiveB, u, v, uSize, vSize },
    ...{ colorMap, normalMap, metallicRoughnessMap, roughness: finish('roughness'), metallic: finish('metallic') },
    colorStrength: check.number('colorStrength', options.colorStrength ?? Number(paints), 0, 1),
    normalScale: check.number('normalScale', options.normalScale ?? 1),
    maxAngle: check.number('maxAngle', options.maxAngle ?? Math.PI / 2, 0, Math.PI),
    fade: check.number('fade', options.fade ?? 0, 0, 1),
    order: check.number('order', options.order ?? 0),
  };
  const eid = addNode(check, scene, facing(check, options, 'direction', options.direction), options.layers);
  decalsOf(renderer.frame);
  attach(scene, eid, DECAL, values);
  return eid;
}
