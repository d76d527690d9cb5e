// Draws the sky, the environment or the fog behind a view, in place of its clear colour.
import { type Binding, BindingSet } from '../../../core/gpu/bindings.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import { LENS_BITS, stencilLevel } from '../../../core/shading/draw-state.ts';
import { ViewStruct } from '../../../core/shading/structs.ts';
import toneMappingCode from '../../../core/shading/tone-mapping.wgsl?raw';
import type { Step, View } from '../../../frame/view.ts';
import code from './background.wgsl?raw';
import { SURROUNDINGS_CODE } from './environment.ts';

export class Background {
  private readonly gpu: Gpu;
  private readonly ofViews = new WeakMap<View, { key: string; group: BindingSet; seen: number; isFirst: boolean }>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  /** `bindings` must follow from `defines`. */
  add(view: View, defines: string[], bindings: () => Binding[]): void {
    const { setup, culled } = view;
    const key = `${defines} TONE_${setup.toneMapping.toUpperCase()}`;
    let own = this.ofViews.get(view);
    if (own?.key !== key) {
      const group = new BindingSet(this.gpu, 'background', [...view.uniformGroup.bindings, ...bindings()]);
      own = { key, group, seen: -1, isFirst: false };
      this.ofViews.set(view, own);
    }
    if (own.seen !== culled.version) {
      own.seen = culled.version;
      // Drawn after the opaque entities it shades only what they leave, but that goes by depth alone.
      own.isFirst = culled.planOfSlot.some(
        (plan) => plan && (plan.state.order < 0 || plan.state.targets[0].writeMask !== 15),
      );
    }
    const { group } = own;
    const draw: Step = (writer) =>
      writer.lend((pass) => {
        pass.setStencilReference(stencilLevel(setup.lenses.length));
        pass.setPipeline(this.pipeline(view, key, group));
        pass.setBindGroup(0, group.group());
        pass.draw(3);
      });
    (own.isFirst ? view.beforeOpaque : view.afterOpaque).unshift(draw);
  }

  private pipeline({ setup }: View, defines: string, group: BindingSet): GPURenderPipeline {
    const { gpu } = this;
    const { colorFormats, depthFormat, samples } = setup.target;
    const isInLens = setup.lenses.length > 0;
    return gpu.shared(`background ${defines} ${colorFormats} ${samples} ${isInLens}`, () => {
      const { device } = gpu;
      const label = 'background';
      const source = preprocess(code + SURROUNDINGS_CODE + toneMappingCode, new Set(defines.split(/[ ,]/)));
      const module = device.createShaderModule({ label, code: source + ViewStruct.wgsl + group.wgsl(0) });
      const face: GPUStencilFaceState = { compare: isInLens ? 'equal' : 'always' };
      gpu.counts.pipelinesCompiled++;
      return device.createRenderPipeline({
        label,
        layout: device.createPipelineLayout({ label, bindGroupLayouts: [group.layout()] }),
        vertex: { module },
        fragment: {
          module,
          targets: colorFormats.map((format, index) => ({ format, writeMask: index === 0 ? GPUColorWrite.ALL : 0 })),
        },
        multisample: { count: samples },
        depthStencil: {
          format: depthFormat,
          depthCompare: 'greater-equal',
          depthWriteEnabled: false,
          stencilFront: face,
          stencilBack: face,
          stencilReadMask: LENS_BITS,
          stencilWriteMask: 0,
        },
      });
    });
  }
}
