// Bounds for poses that the CPU never sees. They hold for some clips at any times and weights, so they change only when
// the clips do. Every number of a pose stays in a range, and a joint whose rotation has any range may point anywhere.
import type { Sphere } from '../../../core/geometry/bounds.ts';
import { isTangent, type Track } from './clip.ts';
import { ADDITIVE, type Mix, referenceOf } from './mix.ts';
import { compose, coordinate, MATRIX_FLOATS, NODE_FLOATS, ROTATION, SCALE } from './pose.ts';
import type { Rig } from './rig.ts';
import { enclose, type PoseBounds, type Skin } from './skin.ts';

/** Clips that roam further than this, in radii, are bounded pose by pose. */
const MAX_LOOSENESS = 2.5;
const MOST_KEPT = 512;
/** Exporters key a joint that stands still with noise of this order. The margin makes up for it. */
export const NOISE = 1e-4;
const MARGIN = 1.01;

export interface Envelope {
  skins: Map<Skin, PoseBounds>;
  /** A pose with each morph weight at its greatest magnitude. */
  extremes: Float32Array;
}

interface Ranges {
  low: Float32Array;
  high: Float32Array;
}

export class Envelopes {
  private readonly rig: Rig;
  private readonly known = new Map<string, Envelope | undefined>();
  private readonly skins: Skin[];
  /** For each skin, its radius if its joints only turn. */
  private readonly radii: number[];

  constructor(rig: Rig) {
    const { deformations, rest } = rig.blueprint;
    this.rig = rig;
    this.skins = [...new Set(deformations.flatMap(({ skin }) => skin ?? []))];
    this.radii = this.skins.map((skin) => this.measure(skin, { low: rest, high: rest }, () => true).sphere[3]);
  }

  /** `turned` are the nodes that something other than the clips turns. Undefined if one sphere would fit badly. */
  of({ sources, count }: Mix, turned: readonly number[]): Envelope | undefined {
    const { known } = this;
    let key = turned.join();
    for (let i = 0; i < count; i++) key += ` ${sources[i].clip?.serial}:${sources[i].style.additive}`;
    if (known.has(key)) return known.get(key);
    if (known.size === MOST_KEPT) known.clear();

    const { rest } = this.rig.blueprint;
    const ranges = { low: rest.slice(), high: rest.slice() };
    for (const { clip, style } of sources.slice(0, count)) {
      for (const track of clip?.tracks ?? []) {
        if (track)
          widen(ranges, track, style.additive === ADDITIVE.NO ? undefined : referenceOf(track, style.additive, rest));
      }
    }
    const bounds = this.skins.map((skin) => this.measure(skin, ranges, (node) => turned.includes(node)));
    const isTight = bounds.every(({ sphere }, index) => sphere[3] <= this.radii[index] * MAX_LOOSENESS);
    const skins = new Map(this.skins.map((skin, index) => [skin, bounds[index]]));
    const extremes = ranges.high.map((high, at) => Math.max(high, -ranges.low[at]));
    known.set(key, isTight ? { skins, extremes } : undefined);
    return known.get(key);
  }

  /** From the leaves up, wraps what hangs from each node in a sphere in its parent's space. */
  private measure(skin: Skin, { low, high }: Ranges, isTurned: (node: number) => boolean): PoseBounds {
    const { nodes, skeleton } = this.rig.blueprint;
    const held = new Map<number, PoseBounds[]>([-1, ...skeleton].map((node) => [node, []]));
    for (const [joint, node] of skin.joints.entries()) {
      const sphere = [...skin.spheres.subarray(joint * 4, joint * 4 + 4)] as Sphere;
      if (sphere[3] >= 0) held.get(node)?.push({ sphere, stretch: skin.bindStretch });
    }
    const join = (all: PoseBounds[]): PoseBounds => ({
      sphere: enclose(
        [0, 0, 0, 0],
        all.flatMap(({ sphere }) => sphere),
        all.length * 4,
      ),
      stretch: Math.max(0, ...all.map(({ stretch }) => stretch)),
    });
    const matrix = new Float32Array(MATRIX_FLOATS);
    for (const node of [...skeleton].reverse()) {
      const all = held.get(node) ?? [];
      if (all.length === 0) continue;
      const at = node * NODE_FLOATS;
      const spread = Array.from({ length: NODE_FLOATS }, (_, k) => (high[at + k] - low[at + k]) / 2);
      const middle = Float32Array.from(spread, (half, k) => low[at + k] + half);
      const scale = compose(matrix, 0, middle, 0) + Math.max(...spread.slice(SCALE));
      const isFree = isTurned(node) || spread.slice(ROTATION).some((half) => half > NOISE);
      const { sphere, stretch } = join(all);
      const reach = Math.max(...all.map(({ sphere: [x, y, z, radius] }) => Math.hypot(x, y, z) + radius));
      const [x, y, z, radius] = isFree ? [0, 0, 0, reach] : sphere;
      const centre = [0, 1, 2].map((axis) => coordinate(matrix, 0, axis, x, y, z));
      const placed = [...centre, radius * scale + Math.hypot(...spread.slice(0, ROTATION))] as Sphere;
      held.get(nodes[node].parent)?.push({ sphere: placed, stretch: stretch * scale });
    }
    const bounds = join(held.get(-1) ?? []);
    bounds.sphere[3] *= MARGIN;
    if (skin.isMirrored) bounds.sphere[0] *= -1;
    return bounds;
  }
}

/** Takes in the values of a track; with a `reference`, what it adds to any value so far. */
function widen({ low, high }: Ranges, track: Track, reference: Float32Array | undefined): void {
  const { at, size, times, values } = track;
  const longest = times.reduce((most, time, key) => Math.max(most, time - (times[key - 1] ?? time)), 0);
  for (let k = 0; k < size; k++) {
    let [least, most, slope] = [Infinity, -Infinity, 0];
    for (let i = k; i < values.length; i += size) {
      if (isTangent(track, i)) slope = Math.max(slope, Math.abs(values[i]));
      else {
        least = Math.min(least, values[i]);
        most = Math.max(most, values[i]);
      }
    }
    // The two tangents' terms of a Hermite spline add up to at most a quarter of this.
    const overshoot = (slope * longest) / 4;
    const [from, to] = [least - overshoot, most + overshoot];
    low[at + k] = Math.min(low[at + k], reference ? low[at + k] + from - reference[k] : from);
    high[at + k] = Math.max(high[at + k], reference ? high[at + k] + to - reference[k] : to);
  }
}
