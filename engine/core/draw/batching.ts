import type { Gpu } from '../gpu/gpu.ts';
import type { Scene } from '../scene/scene.ts';
import { PipelineCache } from '../shading/pipeline-cache.ts';
import { Bins } from './bins.ts';
import { Compaction } from './compaction.ts';
import { DepthSorter } from './depth-sort.ts';
import { PacketBuilder } from './draw-packet.ts';
import type { EntityHooks } from './entity-state.ts';
import { GameIndirectDraws } from './game-indirect-draws.ts';
import { IndirectBuffer } from './indirect-buffer.ts';
import { Instances } from './instances.ts';

/** What the draw lists of all views share. */
export interface Batching {
  gpu: Gpu;
  scene: Scene;
  bins: Bins;
  compaction: Compaction;
  instances: Instances;
  indirect: IndirectBuffer;
  packetBuilder: PacketBuilder;
  sorter: DepthSorter;
  gameIndirectDraws: GameIndirectDraws;
}

/** `features` may grow and shrink. */
export function createBatching(gpu: Gpu, scene: Scene, features: readonly EntityHooks[]): Batching {
  const instances = new Instances(gpu, scene);
  const indirect = new IndirectBuffer(gpu);
  return {
    gpu,
    scene,
    indirect,
    bins: new Bins(gpu, scene, features),
    compaction: new Compaction(gpu, () => indirect.store.flush()),
    instances,
    packetBuilder: new PacketBuilder(gpu, new PipelineCache(gpu), scene, instances),
    sorter: new DepthSorter(scene, features),
    gameIndirectDraws: new GameIndirectDraws(gpu, indirect),
  };
}
