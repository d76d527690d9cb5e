import type { Gpu } from '../gpu/gpu.ts';
import type { Scene } from '../scene/scene.ts';
import { PipelineCache } from '../shading/pipeline-cache.ts';
import { Bins } from './bins.ts';
import { Compaction } from './compaction.ts';
import { DepthSorter } from './depth-sort.ts';
import { GameRecords } from './game-records.ts';
import { IndirectBuffer } from './indirect-buffer.ts';
import { Instances } from './instances.ts';
import { Planner } from './plan.ts';

/** What the draw lists of all views share. */
export interface Batching {
  gpu: Gpu;
  scene: Scene;
  bins: Bins;
  compaction: Compaction;
  instances: Instances;
  indirect: IndirectBuffer;
  planner: Planner;
  sorter: DepthSorter;
  gameRecords: GameRecords;
}

export function createBatching(gpu: Gpu, scene: Scene): Batching {
  const indirect = new IndirectBuffer(gpu);
  return {
    gpu,
    scene,
    indirect,
    bins: new Bins(gpu, scene),
    compaction: new Compaction(gpu, () => indirect.store.flush()),
    instances: new Instances(gpu, scene),
    planner: new Planner(gpu, new PipelineCache(gpu), scene),
    sorter: new DepthSorter(scene),
    gameRecords: new GameRecords(gpu, indirect),
  };
}
