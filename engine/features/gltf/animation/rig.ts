// What can move in a model, laid out for posing.
//
// A channel is up to four numbers of a pose that blend as one: a translation, a rotation, a scale, or four morph
// weights. A cell is the three channels that one GPU invocation poses. Those that the skins need come first, and
// parents before their children, so that a copy poses only as many cells as it has a use for.
import type { Blueprint } from '../blueprint.ts';
import { TRACK_SIZE } from './clip.ts';
import { NODE_FLOATS, ROTATION, SCALE, TRANSLATION } from './pose.ts';

export interface Channel {
  /** Its numbers in a pose. */
  at: number;
  size: number;
  isRotation: boolean;
  /** The node by which a mask takes it in or leaves it out. */
  node: number;
  /** Three times its cell, plus its place in that. */
  slot: number;
}

export const CELL_CHANNELS = 3;
/** A node's channels, as bits. */
export const ROTATION_BIT = 2;
export const SCALE_BIT = 4;
export const ALL_BITS = 7;

export class Rig {
  readonly blueprint: Blueprint;
  /** For each node: its translation, rotation and scale. */
  readonly transforms: Channel[][] = [];
  /** For each node: those of its morph weights, which lie in neighbouring slots. */
  readonly weights: Channel[][] = [];
  readonly allWeights: Channel[];
  /** For each of the blueprint's animated things. Only the CPU poses them. */
  readonly animated: Channel[][];
  readonly cells: Channel[][] = [];
  /** How many cells the skins and morph targets need. */
  readonly deformingCells: number;
  /** The nodes whose entities the CPU must move: all that a clip drives, but for joints, which the GPU places. */
  readonly movedByCpu = new Set<number>();

  constructor(blueprint: Blueprint) {
    const { nodes, skeleton } = blueprint;
    this.blueprint = blueprint;
    const addCell = (node: number, places: [at: number, size: number, isRotation?: boolean][]) => {
      const first = this.cells.length * CELL_CHANNELS;
      const cell = places.map(([at, size, isRotation = false], i) => ({ at, size, isRotation, node, slot: first + i }));
      this.cells.push(cell);
      return cell;
    };
    const addNode = (node: number) => {
      const at = node * NODE_FLOATS;
      this.transforms[node] ??= addCell(node, [
        [at + TRANSLATION, 3],
        [at + ROTATION, 4, true],
        [at + SCALE, 3],
      ]);
    };

    for (const [node, { weightsAt, weightCount }] of nodes.entries()) {
      const places: [number, number][] = [];
      for (let i = 0; i < weightCount; i += TRACK_SIZE)
        places.push([weightsAt + i, Math.min(TRACK_SIZE, weightCount - i)]);
      this.weights[node] = [];
      while (places.length > 0) this.weights[node].push(...addCell(node, places.splice(0, CELL_CHANNELS)));
    }
    this.allWeights = this.weights.flat();
    skeleton.forEach(addNode);
    this.deformingCells = this.cells.length;
    for (const node of nodes.keys()) addNode(node);
    this.animated = blueprint.animated.map(({ node, places }) => places.flatMap((place) => addCell(node, [place])));
  }

  cellOf(node: number): number {
    return this.transforms[node][0].slot / CELL_CHANNELS;
  }
}
