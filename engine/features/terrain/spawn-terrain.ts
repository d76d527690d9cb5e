import { addComponent } from 'bitecs';
import { FRAGMENT, VERTEX } from '../../core/gpu/bindings.ts';
import { Checks, optional } from '../../core/gpu/checks.ts';
import { copyOptions } from '../../core/gpu/copy-options.ts';
import type { MaterialHandle, PipelineHandle } from '../../core/resources/handles.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions, sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { HeightGrid } from './height-grid.ts';
import { checkHeights, checkSize, type HeightmapData, MAX_HEIGHT } from './heightmap.ts';
import { Quadtree } from './quadtree.ts';
import { layersShader, type Paint, type SurfaceOptions } from './surface-layers.ts';
import { Terrain } from './terrain.ts';
import { addTerrain, requireTerrain } from './terrains.ts';

/** Options of `updateTerrain`, which `spawnTerrain` takes too. */
export interface TerrainSettings extends SurfaceOptions {
  /** How far on screen the ground may lie from the finest surface, in pixels, at worst. Default 4. */
  pixelError?: number;
}

/** Options of `spawnTerrain`. */
export interface TerrainOptions extends NodeOptions, TerrainSettings {
  /** It is copied. At least 2 × 2. */
  heightmap: HeightmapData;
  /** The extent along X and Z, centred on `position`. Default: one unit from each sample to the next. */
  size?: ArrayLike<number>;
  /** Multiplies the heights. Default 1. */
  heightScale?: number;
  /** Any material: in place of `surfaceLayers`, or over them if both are given. Its uvs run from 0 to 1 over the whole terrain. */
  material?: MaterialHandle;
  pipeline?: PipelineHandle;
  /** A bit mask, as in `spawn`. Default 1. */
  layers?: number;
  /** `false` adds `Shadow`, with `cast` 0. */
  castShadows?: boolean;
  /** Cells along a chunk's side. Smaller chunks fit the view more closely, and cost more on the CPU. Default 32. */
  chunkSize?: 4 | 8 | 16 | 32 | 64 | 128;
}

const SETTINGS_FIELDS = ['pixelError', 'surfaceLayers', 'splatMap'] as const;
const TERRAIN_FIELDS = [
  ...(['heightmap', 'size', 'heightScale', 'material', 'pipeline', 'layers', 'castShadows', 'chunkSize'] as const),
  ...SETTINGS_FIELDS,
  ...NODE_FIELDS,
];
const CHUNK_SIZES = [4, 8, 16, 32, 64, 128];

/** Makes ground from a heightmap. Its Transform, Visibility, Material, Pipeline and Tint work as on any entity. */
export function spawnTerrain(renderer: Renderer, options: TerrainOptions): number {
  const check: Checks = new Checks('spawnTerrain');
  const scene = sceneOf(check, renderer);
  const { materials, pipelines } = scene.resources;
  const { material, pipeline = 0, layers } = check.options(options, TERRAIN_FIELDS);
  if (material !== undefined) materials.registry.require(check, 'material', material);
  if (pipeline !== 0) pipelines.registry.require(check, 'pipeline', pipeline);
  if (Array.isArray(layers)) check.reject('layers', layers, 'a bit mask; layers of paint go in surfaceLayers');
  const cast = check.boolean('castShadows', options.castShadows ?? true);
  const pixelError = check.positive('pixelError', options.pixelError ?? 4);
  const tree = readTree(check, options);
  const paint =
    material === undefined || paints(options) ? readPaint(check, renderer, options, reliefOf(tree)) : undefined;

  const eid = addNode(check, scene, options, layers);
  const { Material, Pipeline } = scene.components;
  addComponent(scene.world, eid, Material);
  if (pipeline !== 0) addComponent(scene.world, eid, Pipeline);
  Material.id[eid] = material ?? 0;
  Pipeline.id[eid] = pipeline;
  if (!cast) attach(scene, eid, 'Shadow', { cast });
  const terrain = new Terrain(renderer, eid, tree, pixelError);
  if (paint) terrain.paintWith(check, paint, material);
  addTerrain(renderer, terrain);
  return eid;
}

/** Changes the detail, or paints the terrain anew. `surfaceLayers` and `splatMap` replace its material together. */
export function updateTerrain(renderer: Renderer, terrain: number, settings: TerrainSettings): void {
  const check = new Checks('updateTerrain');
  const found = requireTerrain(check, renderer, terrain);
  check.options(settings, SETTINGS_FIELDS);
  const pixelError = optional(settings.pixelError, (value) => check.positive('pixelError', value));
  if (paints(settings)) found.paintWith(check, readPaint(check, renderer, settings, reliefOf(found.tree)));
  if (pixelError !== undefined) found.setPixelError(pixelError);
}

/**
 * Lets the shader of a mesh, material or pipeline read a terrain, in the world's space, as it is edited and moved:
 * `terrainHeight(xz: vec2f) -> f32` and `terrainNormal(xz: vec2f) -> vec3f`.
 * @param name Replaces `terrain` in those names: for a second terrain, or a second shader of the same entity.
 */
export function withTerrain<Shader extends ShaderOptions>(
  renderer: Renderer,
  terrain: number,
  shader: Shader,
  name = 'terrain',
): Shader {
  const check = new Checks('withTerrain');
  const { textures } = requireTerrain(check, renderer, terrain);
  check.text('shader.code', shader?.code);
  return textures.lendTo(shader, check.identifier('name', name), VERTEX | FRAGMENT);
}

const paints = ({ surfaceLayers, splatMap }: SurfaceOptions) => surfaceLayers !== undefined || splatMap !== undefined;

/** @internal */
export function readPaint(check: Checks, renderer: Renderer, options: SurfaceOptions, relief: number): Paint {
  const shader = layersShader(check, renderer.scene.resources.textures, options, relief);
  return { shader, relief, splatMap: options.splatMap, surfaceLayers: copyOptions(options.surfaceLayers) };
}

function reliefOf(tree: Quadtree): number {
  const [, low, , , high] = tree.box(new Float64Array(6), tree.top, 0, 0);
  return high - low;
}

/** @internal */
export function readTree(check: Checks, options: TerrainOptions): Quadtree {
  const chunkSize = check.oneOf('chunkSize', options.chunkSize ?? 32, CHUNK_SIZES);
  const grid = readGrid(check, options);
  const fitting = CHUNK_SIZES.find((cells) => cells >= Math.max(grid.lastX, grid.lastZ)) ?? Infinity;
  return new Quadtree(grid, Math.min(chunkSize, fitting));
}

function readGrid(check: Checks, { heightmap, size, heightScale = 1 }: TerrainOptions): HeightGrid {
  if (typeof heightmap !== 'object' || heightmap === null || !('heights' in heightmap)) {
    check.reject('heightmap', heightmap, '{ width, height, heights }, such as loadHeightmap resolves to');
  }
  const width = check.integer('heightmap.width', heightmap.width, 2);
  const height = check.integer('heightmap.height', heightmap.height, 2);
  checkSize(check, width, height);
  const extent = check.vector('size', size ?? [width - 1, height - 1], 2);
  for (const axis of [0, 1]) check.number(`size[${axis}]`, extent[axis], 1e-6, MAX_HEIGHT);
  check.number('heightScale', heightScale, 0, MAX_HEIGHT);
  checkHeights(check, 'heightmap.heights', heightmap);
  return new HeightGrid(heightmap, extent, heightScale);
}
