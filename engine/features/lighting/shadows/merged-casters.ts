// In a shadow map, opaque materials are all alike. Batches that differ in nothing else share one draw there, over a
// list that has room for them all.

import type { VisibilityPass } from '../../../core/draw/binned-phase.ts';
import type { Batch } from '../../../core/draw/bins.ts';
import type { Draw } from '../../../core/draw/draw.ts';
import type { MeshBatchKey } from '../../../core/resources/meshes.ts';
import { IndirectArgsStruct } from '../../../core/shading/structs.ts';
import type { Feature } from '../../../frame/feature.ts';
import type { View } from '../../../frame/view.ts';

type BatchDraw = Draw & { batch: Batch };

const { at, words: ARGS_WORDS } = IndirectArgsStruct;

const areAlike = ({ packet: a }: Draw, { packet: b }: Draw) =>
  a.compiled === b.compiled &&
  a.key.pipeline.shader === b.key.pipeline.shader &&
  JSON.stringify(a.key.dynamic) === JSON.stringify(b.key.dynamic);

class MergedCasters implements VisibilityPass {
  listLength = 0;
  private readonly view: View;
  /** The draws whose arguments point at a shared list, or did when the view last had them. */
  private readonly redirected = new WeakSet<Draw>();
  private hasMerged = false;

  constructor(view: View) {
    this.view = view;
  }

  replaceDraws(draws: Draw[], listStart: number): Draw[] {
    const { indirect } = this.view.batching;
    const leaders = new Map<Draw, Draw>();
    const merged = new Set<Draw>();
    this.listLength = 0;
    for (const alike of this.findAlike(draws as BatchDraw[])) {
      // The largest batch has the packet that packs most entities into an instance.
      const [leader, ...others] = alike.sort((a, b) => b.batch.capacity - a.batch.capacity);
      leaders.set(leader, { ...leader, mergedWith: others.map(({ batch }) => batch) });
      const start = listStart + this.listLength;
      for (const draw of alike) {
        indirect.writeBinned(draw.argsIndex, draw.packet, draw.batch.list);
        indirect.store.words[draw.argsIndex * ARGS_WORDS + at.listStart] = start;
        indirect.store.words[draw.argsIndex * ARGS_WORDS + at.drawnBy] = leader.argsIndex;
        this.listLength += draw.batch.list.length;
        merged.add(draw);
        this.redirected.add(draw);
      }
    }
    this.hasMerged ||= merged.size > 0;
    if (!this.hasMerged) return draws;
    return draws.flatMap((draw) => {
      if (merged.has(draw)) return leaders.get(draw) ?? [];
      if (this.redirected.delete(draw))
        indirect.writeBinned(draw.argsIndex, draw.packet, (draw as BatchDraw).batch.list);
      return draw;
    });
  }

  /** The view's own culling fills the lists. */
  cull(): void {}

  destroy(): void {}

  private findAlike(draws: BatchDraw[]): BatchDraw[][] {
    const { binned, batching } = this.view;
    const plain = batching.scene.resources.materials.plain.batchKey;
    const byMesh = new Map<MeshBatchKey, BatchDraw[][]>();
    for (const draw of draws) {
      const { batch, packet, argsIndex } = draw;
      // Cut-outs need their materials, and detail levels have arguments of their own.
      if (batch.mesh.batches < 2 || packet.key.material !== plain || argsIndex !== binned.firstArgs + batch.slot)
        continue;
      const sets = byMesh.get(batch.mesh) ?? [];
      const alike = sets.find(([other]) => areAlike(other, draw));
      if (alike) alike.push(draw);
      else sets.push([draw]);
      byMesh.set(batch.mesh, sets);
    }
    return [...byMesh.values()].flat().filter(({ length }) => length > 1);
  }
}

export const MERGED_CASTERS: Feature = {
  name: 'merged casters',
  after: ['visibility'],
  visibility(view) {
    if (view.setup.technique.name !== 'shadow') return undefined;
    return view.binned.visibilityPasses.find((each) => each instanceof MergedCasters) ?? new MergedCasters(view);
  },
};
