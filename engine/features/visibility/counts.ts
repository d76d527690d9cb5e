// Reads back what the GPU decided to draw. Nothing in a frame waits for this.

import type { Draw } from '../../core/draw/draw.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { readBuffer } from '../../core/gpu/read-back.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import { IndirectArgsStruct } from '../../core/shading/structs.ts';
import type { View } from '../../frame/view.ts';
import type { Renderer } from '../../renderer.ts';
import { lodSelectionOf } from './lod-selection.ts';

/** What one view drew of the entities that the GPU culls. Blended entities are not among them. */
export interface DrawnCounts {
  /** As the profiler names it, such as `'camera 3'` or `'camera 3 / lens 7'`. */
  view: string;
  /** The camera entity that the view stems from. */
  camera: number;
  /** Entities inside the frustum. */
  inFrustum: number;
  /** Entities drawn, whole or in part. */
  entities: number;
  /** The same by detail level, from full detail down. */
  levels: number[];
  triangles: number;
}

type Read = (argsIndex: number, field: keyof typeof IndirectArgsStruct.at) => number;

/** Notes where the view's indirect arguments lie now, as they may move before the read-back arrives. */
function counterFor(view: View): (read: Read) => DrawnCounts {
  const { setup, binned } = view;
  const groups = lodSelectionOf(view)?.groups.placed ?? [];
  const draws = binned.segments.flatMap((segment) => segment.draws);
  const { firstArgs } = binned;
  const levelOf = new Map<number, number>();
  for (const { phaseArgs, packets } of groups) {
    for (const first of phaseArgs as number[]) for (const level of packets.keys()) levelOf.set(first + level, level);
  }

  return (read) => {
    const levels = new Array(groups.reduce((most, { packets }) => Math.max(most, packets.length), 1)).fill(0);
    const counts = { view: setup.name, camera: setup.camera, inFrustum: 0, entities: 0, levels, triangles: 0 };
    const shown = ({ argsIndex }: Draw) => (read(argsIndex, 'instanceCount') > 0 ? read(argsIndex, 'visibleCount') : 0);
    for (const draw of draws.filter(({ indices }) => !indices)) {
      levels[levelOf.get(draw.argsIndex) ?? 0] += shown(draw);
      counts.triangles += shown(draw) * draw.packet.triangles;
    }
    for (const { argsIndex, indices } of draws) if (indices) counts.triangles += read(argsIndex, 'elementCount') / 3;
    // Only the early phase lists entities for meshlet culling.
    for (const { meshletJob, phaseArgs, packets } of groups) {
      if (meshletJob) levels[0] += read(phaseArgs[0] + packets.length, 'visibleCount');
    }
    for (const slot of new Set(draws.map(({ batch }) => batch?.slot ?? 0))) {
      counts.inFrustum += read(firstArgs + slot, 'visibleCount');
    }
    counts.entities = levels.reduce((sum, count) => sum + count);
    return counts;
  };
}

/** What each view of the last frame drew. Call it right after `render`; the answer comes when the GPU is done. */
export async function countDrawn(renderer: Renderer): Promise<DrawnCounts[]> {
  sceneOf(new Checks('countDrawn'), renderer);
  const { gpu, views, batching } = renderer.frame;
  const counters = views.active.map(counterFor);
  const buffer = batching.indirect.store.flush();
  const pending = gpu.submit('count', (encoder) => readBuffer(gpu, encoder, buffer, buffer.size));
  const words = new Uint32Array(await pending());
  const read: Read = (argsIndex, field) => words[argsIndex * IndirectArgsStruct.words + IndirectArgsStruct.at[field]];
  return counters.map((count) => count(read));
}
