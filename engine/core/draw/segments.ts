// Cuts a list of draws into segments, and records those as render bundles. Bundles are kept short, so that a batch that
// comes or goes costs the recording of its neighbours, and not of the whole view.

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

/** Neighbouring draws of one `order` that are all bundled or all direct. */
export interface Segment {
  order: number;
  draws: Draw[];
  /** Unset for direct draws. */
  recordings: Recording[] | undefined;
  /** Between its draws. */
  pipelineSwitches: number;
}

export class Segmenter {
  private readonly batching: Batching;
  /** The last call's, by the arguments of their first draw. */
  private recordings = new Map<number, Recording>();

  constructor(batching: Batching) {
    this.batching = batching;
  }

  /** Bundles of the last call that hold the same draws are used again. Without a target, all draws are direct. */
  cut(draws: Draw[], target: Target | undefined): Segment[] {
    const earlier = this.recordings;
    const segments: Segment[] = [];
    this.recordings = new Map();
    for (let start = 0, end = 1; start < draws.length; start = end++) {
      const { direct, state } = draws[start].packet;
      let pipelineSwitches = 0;
      for (; end < draws.length; end++) {
        const { packet, before } = draws[end];
        if (packet.state.order !== state.order || packet.direct !== direct || before) break;
        if (packet.compiled !== draws[end - 1].packet.compiled) pipelineSwitches++;
      }
      const own = draws.slice(start, end);
      const recordings = target && !direct ? this.record(target, own, earlier) : undefined;
      segments.push({ order: state.order, draws: own, recordings, pipelineSwitches });
    }
    return segments;
  }

  private record(target: Target, draws: Draw[], earlier: Map<number, Recording>): Recording[] {
    const recordings: Recording[] = [];
    for (let start = 0, end = 1; start < draws.length; start = end++) {
      while (end < draws.length && draws[end].argsIndex % MEAN_LENGTH !== 0) end++;
      const { argsIndex } = draws[start];
      const known = earlier.get(argsIndex);
      const holds =
        known?.isWhole &&
        known.draws.length === end - start &&
        known.draws.every((draw, i) => isSameDraw(draw, draws[start + i]));
      const recording = holds ? known : this.describe(target, draws.slice(start, end));
      this.recordings.set(argsIndex, recording);
      recordings.push(recording);
    }
    return recordings;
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

/** Joins the neighbours that one call can run. */
export function joinSegments(segments: Segment[]): Segment[] {
  const sets: Segment[][] = [];
  for (const segment of segments) {
    const set = sets.at(-1);
    const follows =
      set?.[0].recordings && segment.recordings && set[0].order === segment.order && !segment.draws[0].before;
    if (follows) set.push(segment);
    else sets.push([segment]);
  }
  return sets.map((set) => ({
    order: set[0].order,
    draws: ([] as Draw[]).concat(...set.map(({ draws }) => draws)),
    recordings: set[0].recordings && ([] as Recording[]).concat(...set.map(({ recordings = [] }) => recordings)),
    pipelineSwitches: countSwitches(set) - 1,
  }));
}

/** How often these set a pipeline. */
export function countSwitches(segments: Segment[]): number {
  let count = 0;
  let last: Draw | undefined;
  for (const { draws, pipelineSwitches } of segments) {
    count += pipelineSwitches + Number(draws[0].packet.compiled !== last?.packet.compiled);
    last = draws[draws.length - 1];
  }
  return count;
}
