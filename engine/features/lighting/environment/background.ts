// Draws the sky, the environment or the fog behind a view, in place of its clear colour.

import { type Binding, BindingSet } from '../../../core/gpu/bindings.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import toneMappingCode from '../../../core/shading/tone-mapping.wgsl?raw';
import { drawCover } from '../../../frame/cover.ts';
import type { View } from '../../../frame/view.ts';
import code from './background.wgsl?raw';

interface Backdrop {
  key: string;
  group: BindingSet;
  seenVersion: number;
  isFirst: boolean;
}

const mapOf = (key: string) => key.match(/CUBE|PANORAMA/)?.[0];

export class Background {
  private readonly gpu: Gpu;
  private readonly ofViews = new WeakMap<View, Backdrop>();
  /** A view that keeps its old shaders while new ones compile keeps its backdrop too. By the view's chunks. */
  private readonly shown = new WeakMap<object, Backdrop>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  /** `library` has the functions that its shader calls. `bindings` must follow from `defines`. */
  add(view: View, defines: string[], library: string, bindings: () => Binding[]): void {
    const { setup, binned } = view;
    const wanted = `${defines} TONE_${setup.toneMapping.toUpperCase()}`;
    const held = view.isHeld ? this.shown.get(view.showed ?? view) : undefined;
    if (view.isHeld && !held) return;
    // The map that it read may be gone, or of another kind now.
    const isKept = held && (mapOf(held.key) ?? mapOf(wanted)) === mapOf(wanted);
    let own = isKept ? held : this.ofViews.get(view);
    if (!own || (own.key !== wanted && !isKept)) {
      const group = new BindingSet(this.gpu, 'background', [...view.uniformGroup.bindings, ...bindings()]);
      own = { key: wanted, group, seenVersion: -1, isFirst: false };
      this.ofViews.set(view, own);
    }
    if (own.seenVersion !== binned.version) {
      own.seenVersion = binned.version;
      // Drawn after the opaque entities, it shades only pixels at the far plane. But it must come first if a draw
      // has a negative order or masks colour channels, since those rely on the colour behind them.
      own.isFirst = binned.packetOfSlot.some(
        (packet) => packet && (packet.state.order < 0 || packet.state.targets[0].writeMask !== 15),
      );
    }
    const { key } = own;
    const source = () => preprocess(code + library + toneMappingCode, new Set(key.split(/[ ,]/)));
    const cover = { label: 'background', key, code: source, group: own.group, isBehindAll: true };
    view.steps[own.isFirst ? 'start' : 'background'].push((writer) => {
      if (!this.gpu.isRehearsing) this.shown.set(view.context.chunks, own);
      drawCover(writer, view, cover);
    });
  }
}
