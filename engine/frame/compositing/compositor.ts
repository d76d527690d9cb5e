// Draws the targets whose picture some pass reads.

import type { Target } from '../../core/resources/target.ts';
import type { Feature, Read } from '../feature.ts';
import type { FrameState } from '../frame-state.ts';
import type { Output } from '../output.ts';
import type { ViewSetup } from '../view-setup.ts';
import { Composition } from './composition.ts';
import { Motion } from './motion.ts';

export class Compositor implements Feature {
  readonly name = 'compositor';
  private readonly frame: FrameState;
  private readonly motion: Motion;
  private readonly compositions = new Map<Target, Composition>();

  constructor(frame: FrameState) {
    this.frame = frame;
    this.motion = frame.features.add(new Motion(frame));
    frame.features.add(this);
  }

  entityRemoved(eid: number): void {
    for (const composition of this.compositions.values()) composition.entityRemoved(eid);
  }

  open(target: Target, cameras: readonly ViewSetup[], reads: ReadonlySet<Read>): Output {
    const composition = this.compositions.get(target) ?? new Composition(this.frame, target, this.motion);
    this.compositions.set(target, composition);
    composition.open(cameras, reads);
    return composition;
  }

  closeUnused(outputs: readonly Output[]): void {
    for (const [target, composition] of this.compositions) {
      if (outputs.includes(composition)) continue;
      composition.destroy();
      this.compositions.delete(target);
    }
  }
}
