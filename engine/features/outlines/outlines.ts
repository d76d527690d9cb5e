// Selection outlines. The entities' shapes mark the stencil; then all their edges are drawn as wide lines with round
// joins, on the unmarked pixels. That needs no normals, so it suits any mesh, and the width is exact in pixels.
// A cut-out has no edges to follow, so it is dilated instead: drawn many times, shifted over a disc.

import type { Batching } from '../../core/draw/batching.ts';
import type { Draw } from '../../core/draw/draw.ts';
import { clamp } from '../../core/geometry/clamp.ts';
import type { PipelineOptions } from '../../core/resources/pipeline-options.ts';
import { builtInPipeline } from '../../core/resources/pipelines.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import {
  COLOR_TECHNIQUE,
  type DrawKey,
  INNER_VIEW_BIT,
  NESTING_BITS,
  stencilLevel,
} from '../../core/shading/draw-state.ts';
import type { Feature } from '../../frame/feature.ts';
import { clearGameBits } from '../../frame/fill.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import { OUTLINE } from './components.ts';
import code from './outline.wgsl?raw';

const MARK = 1;

const STROKE = ['STROKE', 'UNSHADED', 'DRAW_STATE'];
const CUT_OUT = ['CUT_OUT', 'NEEDS_ALPHA', 'DISCARDS'];
const hooks = { place: 'dilate', test: 'cutOut', output: 'paintStroke' };

function outlinePipelines(nesting: number) {
  // Each pixel passes once and is then marked, so a translucent outline blends evenly.
  const once: PipelineOptions = {
    cullMode: 'none',
    depthTest: false,
    stencilFront: { compare: 'equal', passOp: 'invert' },
    stencilReference: stencilLevel(nesting),
    stencilReadMask: NESTING_BITS | MARK,
    stencilWriteMask: MARK,
  };
  const pipeline = (name: string, options: PipelineOptions, defines: string[]) =>
    builtInPipeline(`outline ${name} at depth ${nesting}`, { ...once, ...options }, [
      { key: `outline ${defines}`, code, defines, hooks },
    ]);
  const strokes = (name: string, options: PipelineOptions) => {
    const paint = { ...options, blend: 'alpha', stencilReadMask: NESTING_BITS | INNER_VIEW_BIT | MARK } as const;
    const wide = { ...paint, lineWidth: 2, pointSize: 2 };
    return {
      lines: pipeline(`lines ${name}`, { ...wide, polygonMode: 'line' }, STROKE),
      joins: pipeline(`joins ${name}`, { ...wide, polygonMode: 'point' }, [...STROKE, 'ROUND_POINTS']),
      dilated: pipeline(`dilation ${name}`, paint, [...STROKE, ...CUT_OUT]),
    };
  };
  return {
    mask: pipeline('mask', { writeMask: 0 }, []),
    cutOutMask: pipeline('cut-out mask', { writeMask: 0 }, CUT_OUT),
    overAll: strokes('over all', {}),
    // What lies behind a lens has its outline drawn by the lens's own view.
    beforeLenses: strokes('before lenses', {
      depthTest: true,
      stencilReference: stencilLevel(nesting) | INNER_VIEW_BIT,
    }),
  };
}

/** Whether its material can take parts of its triangles away. */
function isCutOut({ mesh, material, dynamic }: DrawKey): boolean {
  if (mesh.pattern.rule.class !== 'triangle' || dynamic?.indirect) return false;
  const hasColors = mesh.layout.attributes.some(({ name }) => name === 'colors');
  const variesInAlpha = material.maps.includes('colorMap') || material.hasSurface || hasColors;
  return (material.alphaMode !== 'opaque' && variesInAlpha) || material.discards;
}

/** About one for each pixel of the disc's rim, and as many within. */
const copiesFor = (width: number) => 8 * clamp(Math.ceil((Math.PI * width) / 2), 2, 24);

export class Outlines implements Feature {
  readonly name = 'outlines';
  readonly after = ['lenses'];
  readonly components = [OUTLINE];
  private readonly batching: Batching;
  private readonly pipelines: ReturnType<typeof outlinePipelines>[] = [];

  constructor({ batching }: Frame) {
    this.batching = batching;
  }

  prepareView(view: View): void {
    const { scene, bins } = this.batching;
    const members = scene.membersOf(OUTLINE.name);
    const { setup, sorted, innerViews } = view;
    if (members.size === 0 || setup.technique !== COLOR_TECHNIQUE) return;
    const Outline = scene.get(OUTLINE);
    const depth = setup.lenses.length;
    this.pipelines[depth] ??= outlinePipelines(depth);
    const { mask, cutOutMask, overAll, beforeLenses } = this.pipelines[depth];
    const strokes = innerViews.length > 0 ? [overAll, beforeLenses] : [overAll];
    const masks: (Draw | undefined)[] = [];
    const paint: (Draw | undefined)[] = [];
    for (const root of members) {
      const color = [Outline.r[root], Outline.g[root], Outline.b[root], Outline.a[root]];
      const width = Outline.width[root];
      if (!(width > 0) || !scene.hasTransform(root)) continue;
      for (const eid of scene.hierarchy.subtree(root)) {
        const batch = bins.batches[scene.table.word(COLUMN.batch, eid)];
        if (!batch || (scene.table.word(COLUMN.layers, eid) & setup.layers) === 0) continue;
        const dynamic = batch.dynamic && { indirect: batch.dynamic.indirect, predicate: batch.dynamic.predicate };
        const key = { ...batch, material: setup.material?.batchKey ?? batch.material, dynamic };
        const isCut = isCutOut(key);
        masks.push(sorted.addShape(eid, { ...key, pipeline: isCut ? cutOutMask : mask }));
        for (const { lines, joins, dilated } of strokes) {
          for (const pipeline of isCut ? [dilated] : [lines, joins]) {
            paint.push(sorted.addShape(eid, { ...key, pipeline }, color, width * 2, isCut ? copiesFor(width) : 1));
          }
        }
      }
    }
    if (masks.length === 0) return;
    const draws = [...innerViews.map((flag) => flag()), ...masks, ...paint];
    view.steps.overlay.push((writer) => {
      writer.fill(view.uniformGroup, clearGameBits(depth));
      for (const draw of draws) writer.draw(draw);
    });
  }
}
