// Runs a renderer's stages in the order that they were made in, which puts each after its input. Feedback comes
// last, so a stage that reads it sees the frame before.

import type { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Extension, Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { Drawers } from './drawers.ts';
import type { Output } from './output.ts';

/** A stage or a feedback. */
export interface Maker {
  readonly output: Output;
  readonly runsLast: boolean;
  /** The meshes that it reads. */
  readonly inputs: readonly MeshHandle[];
  /** Whether its output is as it should be, and not still waiting for a first run on this device. */
  readonly isSettled: boolean;
  /** The CPU's half, before the frame's uploads. */
  prepare?(): void;
  encode(encoder: GPUCommandEncoder): void;
}

export class Schedule implements Extension {
  readonly frame: Frame;
  private readonly makers = new Map<MeshHandle, Maker>();
  private readonly drawers = new WeakMap<Maker, Drawers>();

  constructor(frame: Frame) {
    this.frame = frame;
    frame.extensions.add(this);
  }

  add(maker: Maker): MeshHandle {
    const { handle, mesh } = maker.output;
    this.makers.set(handle, maker);
    this.drawers.set(maker, new Drawers(this.frame.batching, mesh.kind));
    return handle;
  }

  remove(maker: Maker): void {
    this.makers.delete(maker.output.handle);
  }

  get(handle: MeshHandle): Maker | undefined {
    return this.makers.get(handle);
  }

  /** The maker itself, and all that its output flows into. */
  downstream(maker: Maker): Set<Maker> {
    const reached = new Set([maker]);
    for (const { output } of reached) {
      for (const other of this.makers.values()) if (other.inputs.includes(output.handle)) reached.add(other);
    }
    return reached;
  }

  /** The entities that draw the maker's output, or something that is made from it. */
  entitiesOf(maker: Maker): number[] {
    return [...this.downstream(maker)].flatMap((each) => this.drawers.get(each)?.entities ?? []);
  }

  update(): void {
    for (const maker of this.makers.values()) maker.prepare?.();
  }

  beforeCulling(encoder: GPUCommandEncoder): void {
    for (const isLast of [false, true]) {
      for (const maker of this.makers.values()) {
        if (maker.runsLast !== isLast) continue;
        if (maker.output.hasStorage) maker.encode(encoder);
        maker.output.publish(encoder);
      }
    }
  }

  afterDrawing(encoder: GPUCommandEncoder): () => void {
    const reads = Array.from(this.makers.values(), ({ output }) => output.lookForOverflow(encoder));
    return () => {
      for (const read of reads) read?.();
    };
  }
}

const ofRenderer = onePer(({ frame }: Renderer) => new Schedule(frame));

export function scheduleOf(check: Checks, renderer: Renderer): Schedule {
  sceneOf(check, renderer);
  return ofRenderer(renderer);
}
