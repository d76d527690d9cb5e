// Records a view's draws as render bundles. They are kept short, so that a batch that comes or goes costs the recording
// of its neighbours, and not of the whole view.

import type { BindingSet } from '../gpu/bindings.ts';
import type { Target } from '../resources/target.ts';
import type { Batching } from './batching.ts';
import { type Draw, DrawEncoder } from './draw.ts';

/** A bundle begins at each draw whose arguments' index is a multiple of this. Other draws do not move that place. */
const MEAN_LENGTH = 32;

interface Recording {
  draws: Draw[];
  /** False if a pipeline was still compiling. */
  isWhole: boolean;
  bundle(): GPURenderBundle;
}

const isSameDraw = (a: Draw, b: Draw) =>
  a === b || (a.packet === b.packet && a.argsIndex === b.argsIndex && a.indices === b.indices);

export class Bundles {
  private readonly batching: Batching;
  /** By the arguments of their first draw. */
  private current = new Map<number, Recording>();
  private earlier = new Map<number, Recording>();

  constructor(batching: Batching) {
    this.batching = batching;
  }

  /** Starts over. What the next calls of `record` do not ask for again is dropped. */
  begin(): void {
    this.earlier = this.current;
    this.current = new Map();
  }

  record(target: Target, draws: Draw[]): () => GPURenderBundle[] {
    const recordings: Recording[] = [];
    for (let start = 0, end = 1; start < draws.length; start = end++) {
      while (end < draws.length && draws[end].argsIndex % MEAN_LENGTH !== 0) end++;
      const { argsIndex } = draws[start];
      const known = this.earlier.get(argsIndex);
      const holds =
        known?.isWhole &&
        known.draws.length === end - start &&
        known.draws.every((draw, i) => isSameDraw(draw, draws[start + i]));
      const recording = holds ? known : this.describe(target, draws.slice(start, end));
      this.current.set(argsIndex, recording);
      recordings.push(recording);
    }
    return this.batching.gpu.perEpoch(() => recordings.map(({ bundle }) => bundle()));
  }

  private describe(target: Target, draws: Draw[]): Recording {
    const { gpu, scene, indirect } = this.batching;
    const groups = new Set<BindingSet>();
    for (const { packet } of draws) for (const group of packet.groups) groups.add(group);
    const listParts = () => [
      ...Array.from(groups, ({ group }) => group()),
      ...draws.flatMap(({ indices }) => indices?.buffer ?? []),
      scene.resources.meshes.geometry.store.flush(),
      indirect.store.flush(),
    ];
    const bundle = gpu.madeOf(listParts, () => {
      const label = `${target.name} draws`;
      const { colorFormats, depthFormat: depthStencilFormat, samples: sampleCount } = target;
      const commands = gpu.device.createRenderBundleEncoder({
        label,
        colorFormats: [...colorFormats],
        depthStencilFormat,
        sampleCount,
      });
      const encoder = new DrawEncoder(this.batching, commands);
      for (const draw of draws) encoder.draw(draw);
      return commands.finish({ label });
    });
    return { draws, bundle, isWhole: draws.every(({ packet }) => packet.compiled.pipeline) };
  }
}
