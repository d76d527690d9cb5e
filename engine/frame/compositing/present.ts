// The last draw of a picture that was worked on: scales it, maps its tones, and writes it to the target.
import { intersect } from '../../core/geometry/projection.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { Target } from '../../core/resources/target.ts';
import type { ToneMapping } from '../../core/shading/draw-state.ts';
import toneMappingCode from '../../core/shading/tone-mapping.wgsl?raw';
import type { ViewSetup } from '../view-setup.ts';
import code from './present.wgsl?raw';
import { confine, type ScreenContext } from './screen-context.ts';

export interface Presented {
  context: ScreenContext;
  /** Where it goes on the target. */
  direct: ViewSetup;
  toneMapping: ToneMapping;
}

export function present(
  gpu: Gpu,
  encoder: GPUCommandEncoder,
  target: Target,
  background: number[],
  pictures: readonly Presented[],
): void {
  const pass = gpu.beginRenderPass(encoder, {
    label: `present ${target.name}`,
    colorAttachments: [{ view: target.outputs()[0].view, loadOp: 'clear', storeOp: 'store', clearValue: background }],
  });
  for (const { context, direct, toneMapping } of pictures) {
    const chunks = context.finishes.map(({ chunk }) => chunk);
    const defines = [
      'CURVE_ONLY',
      `TONE_${toneMapping.toUpperCase()}`,
      target.showsPage ? 'OVER_PAGE' : direct.exposed ? 'DISPLAY' : '',
    ];
    const key = `present ${defines} ${chunks.map((chunk) => chunk.key)}`;
    const from = Object.assign({}, ...context.finishes.map((finish) => finish.from));
    confine(
      pass,
      intersect(direct.viewport, { x: 0, y: 0, width: target.width, height: target.height }),
      direct.scissor,
    );
    context.drawIn(pass, { key, code: code + toneMappingCode, defines, chunks, reads: ['color'] }, from, [
      target.colorFormats[0],
    ]);
  }
  pass.end();
}
