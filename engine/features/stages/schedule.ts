// Runs a renderer's stages in the order that they were made in, which puts each after its input. Feedback comes
// last, so a stage that reads it sees the frame before.

import type { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { Attempt, Shader } from '../../core/resources/shaders.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Feature, FrameContext, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import { MeshUsers } from './mesh-users.ts';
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
  tryShaders?: Feature['tryShaders'];
}

export class Schedule implements Feature {
  readonly name = 'stages';
  /** A game's `'start'` pass may write what a stage reads. */
  readonly after = ['custom passes'];
  readonly passes: Pass[] = [
    { slot: 'simulate', encode: ({ encoder }) => this.run(encoder) },
    { slot: 'resolve', encode: (context) => this.lookForOverflows(context) },
  ];
  readonly frame: Frame;
  private readonly makers = new Map<MeshHandle, Maker>();
  private readonly meshUsers = new WeakMap<Maker, MeshUsers>();

  constructor(frame: Frame) {
    this.frame = frame;
  }

  add(maker: Maker): MeshHandle {
    const { handle, mesh } = maker.output;
    this.makers.set(handle, maker);
    this.meshUsers.set(maker, new MeshUsers(this.frame.batching, mesh.batchKey));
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
    return [...this.downstream(maker)].flatMap((each) => this.meshUsers.get(each)?.entities ?? []);
  }

  update(): void {
    for (const maker of this.makers.values()) maker.prepare?.();
  }

  tryShaders(copies: ReadonlyMap<Shader, Shader>): Attempt[] {
    return [...this.makers.values()].flatMap((maker) => maker.tryShaders?.(copies) ?? []);
  }

  private run(encoder: GPUCommandEncoder): void {
    for (const isLast of [false, true]) {
      for (const maker of this.makers.values()) {
        if (maker.runsLast !== isLast) continue;
        if (maker.output.hasStorage) maker.encode(encoder);
        maker.output.publish(encoder);
      }
    }
  }

  private lookForOverflows({ encoder, afterSubmit }: FrameContext): void {
    for (const { output } of this.makers.values()) {
      const read = output.lookForOverflow(encoder);
      if (read) afterSubmit.push(read);
    }
  }
}

const ofRenderer = onePer(({ frame }: Renderer) => frame.features.add(new Schedule(frame)));

export function scheduleOf(check: Checks, renderer: Renderer): Schedule {
  sceneOf(check, renderer);
  return ofRenderer(renderer);
}
