import { isObject } from '../../../core/files/json.ts';
import { featureNamed, type Section, type Writing } from '../../saving/section.ts';
import type { HeightGrid } from '../height-grid.ts';
import type { HeightmapData } from '../heightmap.ts';
import type { Terrain } from '../terrain.ts';
import type { Terrains } from '../terrains.ts';

const isHeightmap = (value: unknown) =>
  isObject(value) && typeof value.width === 'number' && typeof value.height === 'number' && 'heights' in value;

export const TERRAINS: Section = {
  name: 'terrains',
  describe: (_check, _renderer, _field, value) => (isHeightmap(value) ? { kind: 'heightmap' } : undefined),
  writer(renderer) {
    const terrains = featureNamed<Terrains>(renderer, 'terrain')?.byEntity;
    const { Material } = renderer.components;
    return (
      terrains && {
        implies: (eid, component) => component === 'Material' && Material.id[eid] === terrains.get(eid)?.material,
        write: (save) => [...terrains.values()].filter(({ eid }) => save.use(eid)).map((each) => recordOf(save, each)),
      }
    );
  },
  reader: async () => (await import('./read.ts')).readTerrains,
};

function recordOf(save: Writing, { eid, grid, tree, pixelError, paint, base }: Terrain) {
  const place = (handle: unknown, what: string) =>
    handle === undefined ? undefined : save.resource(handle, `${what} of terrain ${eid}`);
  return {
    entity: eid,
    width: grid.width,
    height: grid.height,
    size: grid.size,
    heightScale: grid.heightScale,
    chunkSize: tree.levels[0].span,
    pixelError,
    paint: paint && {
      surfaceLayers: paint.surfaceLayers?.map((layer) => ({ ...layer, texture: place(layer.texture, 'a texture') })),
      splatMap: place(paint.splatMap, 'the splatMap'),
      material: place(base, 'the material'),
      relief: paint.relief,
    },
    ...heightsOf(save, grid),
  };
}

/** All of them; or, if the game has named a heightmap that is nearly the same, those that differ from it. */
function heightsOf(save: Writing, { width, height, heights }: HeightGrid) {
  let best: { heightmap: HeightmapData; edited: number[] } | undefined;
  for (const heightmap of save.named('heightmap') as HeightmapData[]) {
    if (heightmap.width !== width || heightmap.height !== height) continue;
    // An edit takes two words.
    const most = best?.edited.length ?? heights.length / 2;
    const edited: number[] = [];
    for (let at = 0; at < heights.length && edited.length < most; at++)
      if (Math.fround(heightmap.heights[at]) !== heights[at]) edited.push(at);
    if (edited.length < most) best = { heightmap, edited };
  }
  if (!best) return { heights };
  return {
    heightmap: save.resource(best.heightmap, 'a heightmap'),
    edited: Uint32Array.from(best.edited),
    heights: Float32Array.from(best.edited, (at) => heights[at]),
  };
}
