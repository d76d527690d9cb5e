// Motion vectors. Each vertex is placed a second time, as of the frame before: with that frame's view, matrix and
// Params, through copies of its shaders that read that frame's buffers. Nothing is kept unless a view asks.

import type { Binding } from '../../core/gpu/bindings.ts';
import { BindingSet, FRAGMENT, uniformBinding, VERTEX } from '../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import type { ShaderChunk } from '../../core/shading/chunk.ts';
import type { Technique } from '../../core/shading/draw-state.ts';
import { ViewStruct } from '../../core/shading/structs.ts';
import { drawCover } from '../cover.ts';
import type { Feature, Pass } from '../feature.ts';
import type { FrameState } from '../frame-state.ts';
import type { View, ViewChunk } from '../view.ts';
import code from './motion.wgsl?raw';
import backdropCode from './motion-backdrop.wgsl?raw';
import { PREVIOUS_INSTANCES_WGSL, PreviousInstances } from './previous-instances.ts';
import { PreviousShaders } from './previous-shaders.ts';

interface LastView {
  uniforms: MirroredBuffer;
  /** The view's uniforms as it was last drawn. */
  words: Uint32Array | undefined;
  backdrop: BindingSet;
}

export class Motion implements Feature {
  readonly name = 'motion';
  readonly passes: Pass[] = [
    { slot: 'cull', encode: ({ encoder }) => this.begin(encoder) },
    { slot: 'resolve', encode: ({ encoder }) => this.end(encoder) },
    { slot: 'read-back', encode: () => this.instances.noteFrame() },
  ];
  private readonly frame: FrameState;
  private readonly instances: PreviousInstances;
  private readonly shaders: PreviousShaders;
  private readonly lastViews = new Map<View, LastView>();
  /** This frame's. */
  private readonly tracked = new Set<View>();

  constructor(frame: FrameState) {
    this.frame = frame;
    this.instances = new PreviousInstances(frame.batching);
    this.shaders = new PreviousShaders(frame.gpu);
  }

  /** The technique, with `motionOf(in: Varyings)` for its chunk to call. */
  extend(technique: Technique & { chunk: ShaderChunk }): Technique {
    const { chunk } = technique;
    const extended: ViewChunk = {
      ...chunk,
      code: chunk.code + code + PREVIOUS_INSTANCES_WGSL,
      defines: [...(chunk.defines ?? []), 'MOTION'],
      varyings: '@next clipChange: vec3f,',
      hooks: { ...chunk.hooks, place: 'placeBefore', handOn: 'handOnMotion' },
      bindingsFor: (view) => [this.viewBinding(view, VERTEX), this.instances.binding],
    };
    return { ...technique, chunk: extended, derive: (shaders, free) => this.shaders.derive(shaders, free) };
  }

  prepare(): void {
    this.tracked.clear();
  }

  /** For each view of an extended technique, in each frame. Its motion goes to this colour attachment. */
  track(view: View, attachment: number): void {
    this.tracked.add(view);
    if (view.setup.isOverlay && view.setup.lenses.length === 0) return;
    const source = () => backdropCode.replace('ATTACHMENT', `${attachment}`);
    view.steps.background.push((writer) => {
      const { backdrop: group } = this.lastOf(view);
      drawCover(writer, view, {
        label: 'backdrop motion',
        key: '',
        code: source,
        group,
        attachment,
        isBehindAll: true,
      });
    });
  }

  entityRemoved(eid: number): void {
    this.instances.forget(eid);
  }

  private begin(encoder: GPUCommandEncoder): void {
    const { tracked, lastViews } = this;
    for (const [view, { uniforms }] of lastViews) {
      if (tracked.has(view)) continue;
      uniforms.destroy();
      lastViews.delete(view);
    }
    for (const view of tracked) {
      const last = this.lastOf(view);
      last.uniforms.edit(0, view.uniforms.words.length);
      last.uniforms.words.set(last.words ?? view.uniforms.words);
      last.uniforms.flush();
      last.words = view.uniforms.words.slice();
    }
    this.shaders.begin(encoder, tracked);
    if (tracked.size > 0) this.instances.begin(encoder);
    else this.instances.stop();
  }

  private end(encoder: GPUCommandEncoder): void {
    if (this.tracked.size === 0) return;
    this.instances.end(encoder);
    this.shaders.end(encoder);
  }

  private viewBinding(view: View, visibility: number): Binding {
    return uniformBinding('view_previous', 'View', visibility, () => this.lastOf(view).uniforms.flush());
  }

  private lastOf(view: View): LastView {
    const { gpu } = this.frame;
    const last = this.lastViews.get(view) ?? {
      uniforms: new MirroredBuffer(gpu, `${view.setup.name} last uniforms`, GPUBufferUsage.UNIFORM, ViewStruct.words),
      words: undefined,
      backdrop: new BindingSet(gpu, 'backdrop motion', [
        ...view.uniformGroup.bindings,
        this.viewBinding(view, VERTEX | FRAGMENT),
      ]),
    };
    this.lastViews.set(view, last);
    return last;
  }
}
