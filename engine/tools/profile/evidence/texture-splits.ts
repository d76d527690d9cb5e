// Finds the draws that an atlas would merge.
import type { Batch } from '../../../core/draw/bins.ts';
import type { Texture } from '../../../core/resources/texture.ts';
import type { View } from '../../../frame/view.ts';
import type { Evidence } from './evidence.ts';
import { entryOf, largest, MAX_ITEMS, Totals } from './ranking.ts';

/** Few larger ones fit in one texture. */
const MAX_TILE = 1024;

const couldBeTile = ({ isGpuOnly, shape }: Texture) => !isGpuOnly && Math.max(shape.width, shape.height) <= MAX_TILE;

/** A batch's key without its textures. Nothing if it has none that an atlas could hold. */
function kinOf({ material, mesh, pipeline, mirrored, dynamic }: Batch): string | undefined {
  const { unlit, doubleSided, alphaMode, maps, shaders, layers, textures } = material;
  if (maps.length === 0 || !textures.slice(0, maps.length).every(couldBeTile)) return undefined;
  const look = [unlit, doubleSided, alphaMode, maps, shaders[0]?.id, layers?.key];
  return `${pipeline.handle} ${mesh.id} ${mirrored} ${JSON.stringify(dynamic)} ${look}`;
}

const texturesOf = ({ material }: Batch) => material.textures.map(({ handle }) => handle).join();

export function findTextureSplits(cameras: readonly View[]): Evidence['textureSplits'] {
  const sets = new Map<string, { draws: number; saved: number; batches: Set<Batch> }>();
  const add = (kin: string, batch: Batch, wouldMerge: boolean) => {
    const set = entryOf(sets, kin, () => ({ draws: 0, saved: 0, batches: new Set<Batch>() }));
    set.draws++;
    set.saved += Number(wouldMerge);
    set.batches.add(batch);
  };
  for (const { binned, sorted, batching } of cameras) {
    const seen = new Map<string, Set<string>>();
    for (const batch of batching.bins.sorted) {
      const kin = binned.packetOfSlot[batch.slot]?.ordered === false && kinOf(batch);
      if (!kin) continue;
      const textures = entryOf(seen, kin, () => new Set<string>());
      add(kin, batch, textures.size > 0 && !textures.has(texturesOf(batch)));
      textures.add(texturesOf(batch));
    }
    // Sorted draws merge only with their neighbours.
    const kins = new Map<Batch, string | undefined>();
    let before: Batch | undefined;
    for (const { batch, packet } of sorted.draws.slice(0, sorted.sortedCount)) {
      const kin = batch && !packet.solo && entryOf(kins, batch, () => kinOf(batch));
      if (kin) add(kin, batch, !!before && kins.get(before) === kin && texturesOf(before) !== texturesOf(batch));
      before = batch;
    }
  }
  const splits = [...sets.values()].filter(({ saved }) => saved > 0);
  return largest(splits, ({ saved }) => saved).map(({ draws, saved, batches }) => {
    const users = new Totals<Texture>();
    for (const { material } of batches) for (const texture of new Set(material.textures)) users.add(texture);
    const textures = [...users].filter(([, count]) => count < batches.size).map(([{ name }]) => name);
    const [{ meshName }] = batches;
    return { mesh: meshName, draws, saved, textures: textures.slice(0, MAX_ITEMS), textureCount: textures.length };
  });
}
