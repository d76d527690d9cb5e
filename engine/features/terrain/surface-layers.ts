// Turns a list of surface layers into the shader of a material.
import { type Checks, optional } from '../../core/gpu/checks.ts';
import { isFilterable, isSrgb } from '../../core/gpu/formats.ts';
import type { TextureHandle } from '../../core/resources/handles.ts';
import type { Color } from '../../core/resources/material-options.ts';
import type { Parameter } from '../../core/resources/parameters.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import type { Textures } from '../../core/resources/textures.ts';
import layersCode from './layers.wgsl?raw';

/** One covering of the ground. It shows where all of its `height`, `slope` and `splat` allow, over the layers before. */
export interface SurfaceLayer {
  /** Multiplies the texture. Default white. */
  color?: Color;
  texture?: TextureHandle;
  /** The side of one copy of the texture, in the terrain's units. Default 10. */
  tileSize?: number;
  /** Also projects the texture from the sides, so that cliffs do not stretch it. Three samples instead of one. */
  triplanar?: boolean;
  /** Default 0.9. */
  roughness?: number;
  /** From and to, above the terrain's position and after `heightScale`. Either may be infinite. */
  height?: readonly [number, number];
  /** The height over which each end fades. Default: a twentieth of the terrain's range. */
  heightBlend?: number;
  /** From and to, in radians: 0 is level, and π/2 is a wall. */
  slope?: readonly [number, number];
  /** Default 0.1. */
  slopeBlend?: number;
  /** The channel of the `splatMap` that holds this layer's share. */
  splat?: 'r' | 'g' | 'b' | 'a';
}

/** How the ground is painted. */
export interface SurfaceOptions {
  /** Up to 8. The first lies everywhere. */
  surfaceLayers?: readonly SurfaceLayer[];
  /** A texture stretched over the whole terrain, for the layers that name a `splat`. */
  splatMap?: TextureHandle;
}

/** A shader from `layersShader`, with what it was made of. */
export interface Paint extends SurfaceOptions {
  shader: ShaderOptions;
  /** How far the highest point lay above the lowest. */
  relief: number;
}

const TEXTURE_FIELDS = ['tileSize', 'triplanar'] as const;
const COVER_FIELDS = ['height', 'heightBlend', 'slope', 'slopeBlend'] as const;
const LAYER_FIELDS = ['color', 'texture', 'roughness', 'splat', ...TEXTURE_FIELDS, ...COVER_FIELDS] as const;
const CHANNELS = ['r', 'g', 'b', 'a'] as const;
/** With the splat map, the terrain's own textures and the lighting's, this stays within the 16 that a stage may read. */
const MAX_LAYERS = 8;
const OPEN = 1e20;

type Layer = ReturnType<typeof readLayer>;

/** `range` is the terrain's, from its lowest to its highest point. */
export function layersShader(check: Checks, textures: Textures, options: SurfaceOptions, range: number): ShaderOptions {
  const { surfaceLayers = [{}], splatMap } = options;
  if (!Array.isArray(surfaceLayers) || surfaceLayers.length === 0 || surfaceLayers.length > MAX_LAYERS) {
    check.reject('surfaceLayers', surfaceLayers, `an array of 1 to ${MAX_LAYERS} layers`);
  }
  const layers = Array.from(surfaceLayers, (layer, index) => readLayer(check, textures, layer, index, range));
  const channels = layers.flatMap(({ splat }) => splat ?? []);
  if (channels.length > 0 !== (splatMap !== undefined) || new Set(channels).size < channels.length) {
    const cure = 'Give a splatMap together with layers that each name another channel in splat, or neither.';
    check.fail('unsupported-combination', `splatMap is ${splatMap} and the layers' splats are [${channels}]. ${cure}`);
  }
  if (splatMap !== undefined && isSrgb(readTexture(check, textures, 'splatMap', splatMap))) {
    const cure = 'It holds shares and not colours: make it with format "rgba8unorm".';
    check.fail('unsupported-combination', `splatMap is an sRGB texture. ${cure}`);
  }

  const bound: Record<string, TextureHandle> = splatMap === undefined ? {} : { terrainLayerSplatMap: splatMap };
  for (const [index, { texture }] of layers.entries())
    if (texture !== undefined) bound[`terrainLayerMap${index}`] = texture;
  const table = (field: 'finish' | 'heights' | 'slopes'): Parameter => ({
    type: `array<vec4f, ${layers.length}>`,
    value: layers.flatMap((layer) => layer[field]),
  });
  const parameters = { finishes: table('finish'), heights: table('heights'), slopes: table('slopes') };
  return {
    code: layersCode + paintFunction(layers),
    textures: bound,
    parameters,
    parameterName: 'terrainLayers',
    trusted: true,
  };
}

/** WGSL cannot index textures, so the layers are written out one by one. */
function paintFunction(layers: Layer[]): string {
  const mask = (some: Layer[]) => `vec4f(${CHANNELS.map((name) => Number(some.some(({ splat }) => splat === name)))})`;
  const lines = layers.map((layer, index) => {
    const map = `(spot, ${index}u, terrainLayerMap${index}, terrainLayerMap${index}Sampler)`;
    const texel = `vec4f(terrainLayer${layer.triplanar ? 'Triplanar' : 'Planar'}${map}.rgb, 1.0)`;
    const finish = `terrainLayers.finishes[${index}]${layer.texture === undefined ? '' : ` * ${texel}`}`;
    if (index === 0) return `var paint = ${finish};`;
    const shares = [[layer], layers.slice(0, index + 1), layers].map(mask);
    const opacity = layer.splat ? ` * terrainLayerOpacity(splat, ${shares.join(', ')})` : '';
    return `paint = mix(paint, ${finish}, terrainLayerCover(spot, ${index}u)${opacity});`;
  });
  if (layers.some(({ splat }) => splat))
    lines.unshift('let splat = terrainLayerSplat(terrainLayerSplatMap, terrainLayerSplatMapSampler, uv);');
  return `fn terrainLayerPaint(spot: TerrainLayerSpot, uv: vec2f) -> vec4f {\n${lines.join('\n')}\nreturn paint;\n}\n`;
}

function readLayer(check: Checks, textures: Textures, layer: SurfaceLayer, index: number, range: number) {
  const name = `surfaceLayers[${index}]`;
  const { texture } = check.options(layer, LAYER_FIELDS, name);
  const refuse = (fields: readonly (keyof SurfaceLayer)[], reason: string) => {
    const given = fields.find((field) => layer[field] !== undefined);
    if (given) check.fail('unsupported-combination', `${name}.${given} ${reason}. Leave it out.`);
  };
  if (index === 0) refuse(COVER_FIELDS, 'has no effect, because the first layer lies everywhere');
  if (texture === undefined) refuse(TEXTURE_FIELDS, 'needs a texture');
  else readTexture(check, textures, `${name}.texture`, texture);

  const band = (field: 'height' | 'slope', blend: number, [least, most]: number[]) => {
    const ends = layer[field] ?? [least, most];
    if (ends?.length !== 2 || typeof ends[0] !== 'number' || typeof ends[1] !== 'number' || !(ends[0] < ends[1])) {
      check.reject(`${name}.${field}`, ends, 'two numbers, the lower first');
    }
    const width = check.number(`${name}.${field}Blend`, layer[`${field}Blend`] ?? blend, 0);
    // An end that nothing lies beyond does not fade.
    return [ends[0] <= least ? -OPEN : ends[0], ends[1] >= most ? OPEN : ends[1], 1 / Math.max(width, 1e-6)];
  };
  const slopes = band('slope', 0.1, [0, Math.PI / 2]);
  if (slopes[0] >= Math.PI / 2) check.reject(`${name}.slope`, layer.slope, 'radians, from 0 to π/2');
  const color = check.color(`${name}.color`, layer.color ?? [1, 1, 1]).slice(0, 3);
  const tileSize = check.positive(`${name}.tileSize`, layer.tileSize ?? 10);
  return {
    texture,
    triplanar: check.boolean(`${name}.triplanar`, layer.triplanar ?? false),
    splat: optional(layer.splat, (splat) => check.oneOf(`${name}.splat`, splat, CHANNELS)),
    finish: [...color, check.number(`${name}.roughness`, layer.roughness ?? 0.9, 0, 1)],
    heights: [...band('height', range / 20, [-OPEN, OPEN]), 1 / tileSize],
    slopes: [...slopes, 0],
  };
}

function readTexture(check: Checks, textures: Textures, field: string, handle: TextureHandle): GPUTextureFormat {
  const { format, viewDimension } = textures.registry.require(check, field, handle).shape;
  if (viewDimension === '2d' && isFilterable(format)) return format;
  const cure = 'Give a 2d texture that can be filtered.';
  return check.fail('unsupported-combination', `${field} is a ${viewDimension} texture of ${format}. ${cure}`);
}
