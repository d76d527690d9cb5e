import { isObject } from '../../../core/files/json.ts';
import { optional } from '../../../core/gpu/checks.ts';
import { show } from '../../../core/gpu/errors.ts';
import type { MaterialHandle, TextureHandle } from '../../../core/resources/handles.ts';
import { attach } from '../../../core/scene/spawn-node.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Reading, SectionReader } from '../../saving/section.ts';
import { checkHeights, type HeightmapData } from '../heightmap.ts';
import { readPaint, readTree, type TerrainOptions } from '../spawn-terrain.ts';
import type { SurfaceLayer } from '../surface-layers.ts';
import { Terrain } from '../terrain.ts';
import { addTerrain } from '../terrains.ts';

// biome-ignore format: a list
const MEMBERS = [
  'entity', 'width', 'height', 'size', 'heightScale', 'chunkSize', 'pixelError', 'paint', 'heightmap', 'edited', 'heights',
] as const;

type Saved = Record<(typeof MEMBERS)[number], unknown>;

export const readTerrains: SectionReader = (renderer, save, records) => {
  const { scene } = renderer;
  const plans = records.map(([field, record]) =>
    plan(renderer, save, field, save.check.members(field, record, MEMBERS)),
  );
  return {
    build(ids) {
      for (const { id, tree, pixelError, paint, base } of plans) {
        const eid = ids.get(id);
        for (const component of ['Transform', 'Material'] as const) attach(scene, eid, component, {});
        const terrain = new Terrain(renderer, eid, tree, pixelError);
        addTerrain(renderer, terrain);
        if (paint) terrain.paintWith(save.call, paint, base);
      }
    },
  };
};

function plan(renderer: Renderer, save: Reading, field: string, saved: Saved) {
  const { check } = save;
  const { size, heightScale, chunkSize } = saved;
  const tree = readTree(check, {
    heightmap: readHeights(save, field, saved),
    size,
    heightScale,
    chunkSize,
  } as TerrainOptions);
  const texture = (at: string, place: unknown) =>
    optional(place, () => save.resource<TextureHandle>(at, place, 'texture'));
  const layer = (at: string, given: unknown): SurfaceLayer =>
    isObject(given) ? { ...given, texture: texture(at, given.texture) } : check.reject(at, given, 'an object');
  const at = `${field}.paint`;
  const painted = optional(saved.paint, (json) =>
    check.members(at, json, ['surfaceLayers', 'splatMap', 'material', 'relief']),
  );
  const surface = painted && {
    surfaceLayers: optional(painted.surfaceLayers, (list) => check.list(`${at}.surfaceLayers`, list, layer)),
    splatMap: texture(`${at}.splatMap`, painted.splatMap),
  };
  return {
    id: save.entity(`${field}.entity`, saved.entity),
    tree,
    pixelError: check.positive(`${field}.pixelError`, saved.pixelError),
    paint: surface && readPaint(check, renderer, surface, check.number(`${at}.relief`, painted.relief, 0)),
    base: optional(painted?.material, (place) => save.resource<MaterialHandle>(`${at}.material`, place, 'material')),
  };
}

function readHeights(save: Reading, field: string, saved: Saved): HeightmapData {
  const { check } = save;
  const { width, height, heights, edited } = saved as Saved & { width: number; height: number };
  if (!(heights instanceof Float32Array)) return check.reject(`${field}.heights`, heights, 'a Float32Array');
  if (saved.heightmap === undefined) return { width, height, heights };
  const named = save.resource<HeightmapData>(`${field}.heightmap`, saved.heightmap, 'heightmap');
  if (named.width !== width || named.height !== height) {
    const sizes = `${show(width)} × ${show(height)}, and the one in resources is ${named.width} × ${named.height}`;
    check.refuse('unknown-handle', `needs a heightmap of ${sizes}. Give the one that it was saved with.`);
  }
  checkHeights(save.call, 'the heightmap in resources', named);
  const all = new Float32Array(named.heights);
  if (!(edited instanceof Uint32Array) || edited.length !== heights.length || edited.some((at) => at >= all.length))
    return check.reject(`${field}.edited`, edited, 'the place of each height');
  for (const [index, at] of edited.entries()) all[at] = heights[index];
  return { width, height, heights: all };
}
