// The picture that debug views are drawn into, and the draw that puts it on the canvas.
import { BindingSet, FRAGMENT, textureBinding } from '../../core/gpu/bindings.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { sharedPipeline } from '../../core/gpu/lazy-pipeline.ts';
import { Uniforms } from '../../core/gpu/uniforms.ts';
import { Target } from '../../core/resources/target.ts';
import paintCode from './paint.wgsl?raw';
import { type DebugView, EMPTY, paletteWgsl } from './palettes.ts';

/** A circle on the canvas, in pixels from its top left. */
export interface Circle {
  x: number;
  y: number;
  radius: number;
}

/** Half floats can be blended everywhere, and count exactly up to 2,048. */
const FORMAT = 'rgba16float';

/** What a texel holds: a colour, or a count in its red. */
const TAG = { color: 1, count: 2, inLens: 4 };
const TAGS_WGSL = `const TAG_COUNT = ${TAG.count}u; const TAG_IN_LENS = ${TAG.inLens}u;\n`;

/** Draws leave the alpha alone, so a view's clear colour tags all its pixels. */
export function clearColorOf(view: DebugView | undefined, isInLens: boolean): number[] {
  const place = isInLens ? TAG.inLens : 0;
  if (view === 'overdraw') return [0, 0, 0, TAG.count + place];
  return view ? [...EMPTY, TAG.color + place] : [0, 0, 0, 0];
}

export class Painter {
  readonly target: Target;
  private readonly gpu: Gpu;
  private readonly uniforms: Uniforms<'circle' | 'toTexel'>;
  private readonly group: BindingSet;
  private readonly code: string;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.target = new Target(gpu, 'debug view', [FORMAT], 1, () => [this.target.attachment('picture', FORMAT)]);
    this.uniforms = new Uniforms(gpu, 'painter', { circle: 'vec4f', toTexel: 'vec2f' });
    const { code, bindings } = this.uniforms.with(paintCode + TAGS_WGSL + paletteWgsl('overdraw'));
    const picture = textureBinding('debugPicture', FRAGMENT, {}, () => this.target.outputs()[0].view);
    this.group = new BindingSet(gpu, 'debug view', [...bindings, picture]);
    this.code = code + this.group.wgsl(0);
  }

  /** With a `circle`, only the views inside lenses show beyond it. */
  paint(encoder: GPUCommandEncoder, canvas: Target, circle: Circle | undefined): void {
    const { gpu, group, target } = this;
    const label = 'paint debug view';
    const [format] = canvas.colorFormats;
    const pipeline = sharedPipeline(gpu, `${label} ${format}`, () => {
      const module = gpu.device.createShaderModule({ label, code: this.code });
      const layout = gpu.device.createPipelineLayout({ label, bindGroupLayouts: [group.layout()] });
      return { label, layout, vertex: { module }, fragment: { module, targets: [{ format }] } };
    });
    if (!pipeline) return;
    this.uniforms.set({
      circle: circle ? [circle.x, circle.y, circle.radius] : [0, 0, 0],
      toTexel: [target.width / canvas.width, target.height / canvas.height],
    });
    const { view } = canvas.outputs()[0];
    const pass = gpu.beginRenderPass(encoder, {
      label,
      colorAttachments: [{ view, loadOp: 'load', storeOp: 'store' }],
    });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, group.group());
    pass.draw(3);
    pass.end();
  }

  /** Frees the GPU's memory until it is next used. */
  release(): void {
    this.target.release();
    this.uniforms.release();
  }
}
