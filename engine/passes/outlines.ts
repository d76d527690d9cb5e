// Selection outlines. The entities' shapes mark the stencil; then all their edges are drawn as wide lines with round
// joins, on the unmarked pixels. That needs no normals, so it suits any mesh, and the width is exact in pixels.
import type { Batching } from '../batch/batching.ts';
import type { Draw } from '../batch/draw.ts';
import { builtInPipeline, type Pipeline } from '../resources/pipelines.ts';
import { COLUMN } from '../scene/entity-columns.ts';
import { COLOR_TECHNIQUE, LENS_BITS, stencilLevel } from '../shading/draw-state.ts';
import { clearGameBits } from './fill.ts';
import type { View } from './view.ts';

const MARK = 1;

function outlinePipelines(lensDepth: number): [mask: Pipeline, lines: Pipeline, joins: Pipeline] {
  // Each pixel passes once and is then marked, so a translucent outline blends evenly.
  const once = {
    cullMode: 'none',
    depthTest: false,
    stencilFront: { compare: 'equal', passOp: 'invert' },
    stencilReference: stencilLevel(lensDepth),
    stencilReadMask: LENS_BITS | MARK,
    stencilWriteMask: MARK,
  } as const;
  const wide = { ...once, blend: 'alpha', lineWidth: 2, pointSize: 2 } as const;
  return [
    builtInPipeline(`outline mask at depth ${lensDepth}`, { ...once, writeMask: 0 }, []),
    builtInPipeline(`outline at depth ${lensDepth}`, { ...wide, polygonMode: 'line' }, ['SOLID_COLOR']),
    builtInPipeline(`outline joins at depth ${lensDepth}`, { ...wide, polygonMode: 'point' }, [
      'SOLID_COLOR',
      'ROUND_POINTS',
    ]),
  ];
}

export class Outlines {
  private readonly batching: Batching;
  private readonly pipelines: ReturnType<typeof outlinePipelines>[] = [];

  constructor(batching: Batching) {
    this.batching = batching;
  }

  readonly apply = (view: View): void => {
    const { scene, bins } = this.batching;
    const members = scene.membersOf('Outline');
    const { setup, listed } = view;
    if (members.size === 0 || setup.technique !== COLOR_TECHNIQUE) return;
    const { Outline } = scene.components;
    const depth = setup.lenses.length;
    this.pipelines[depth] ??= outlinePipelines(depth);
    const [mask, ...strokes] = this.pipelines[depth];
    const masks: (Draw | undefined)[] = [];
    const lines: (Draw | undefined)[] = [];

    for (const root of members) {
      const color = [Outline.r[root], Outline.g[root], Outline.b[root], Outline.a[root]];
      const width = Outline.width[root];
      if (!(width > 0) || !scene.hasTransform(root)) continue;
      for (const eid of scene.hierarchy.subtree(root)) {
        const batch = bins.batches[scene.table.word(COLUMN.batch, eid)];
        if (!batch || (scene.table.word(COLUMN.layers, eid) & setup.layers) === 0) continue;
        const dynamic = batch.dynamic && { indirect: batch.dynamic.indirect, gate: batch.dynamic.gate };
        const key = { ...batch, material: setup.material?.kind ?? batch.material, dynamic };
        masks.push(listed.addShape(eid, { ...key, pipeline: mask }));
        for (const pipeline of strokes) lines.push(listed.addShape(eid, { ...key, pipeline }, color, width * 2));
      }
    }
    if (masks.length === 0) return;
    view.afterBlended.push((writer) => {
      writer.fill(view.uniformGroup, clearGameBits(depth));
      for (const draw of [...masks, ...lines]) writer.draw(draw);
    });
  };
}
