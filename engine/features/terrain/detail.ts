// Chooses the chunks to draw. Reads: the quadtree and the viewers. Writes: the leaves and their morph weights.
//
// This is continuous LOD. Each node gets a priority for splitting, from its error on screen:
//
//   0 ─ its neighbours get ready ─ 1 ─ its children are drawn, and morph out of it ─ 2: the error is at the limit
//
// A node passes twice its priority to its own parent and to its neighbours' parents. So by the time that it splits, it
// and its neighbours are there and fully morphed: levels differ by at most one across an edge, and the coarser side
// holds still. The result is a continuous function of the viewers' positions alone, so nothing pops.
import { ERROR_STEP, type Quadtree } from './quadtree.ts';
import type { Viewer } from './viewer.ts';

const SPLIT = 1;
const MORPHED = 2;
const PRIORITY_PER_LOG = -1 / Math.log(ERROR_STEP);
const WHOLE = 255;
/**
 * Children begin this far into their morph, a step of a fraction of a pixel. Before it their new triangles are
 * slivers, which a rasteriser may drop as empty and yet leave a gap for when it clips them at the screen's edge.
 */
const FIRST_WEIGHT = 16;
export const NOT_DRAWN = -1;

export class Detail {
  /** The nodes to draw. */
  readonly leaves: number[] = [];
  /**
   * For each leaf, three bytes that say how far it has morphed out of its parent: inside, on the edge that faces
   * away from its siblings along X, and on that along Z. Two leaves agree on the edge between them.
   */
  readonly weights: Int32Array;
  private readonly tree: Quadtree;
  private readonly priorities: Float32Array;
  private readonly raised: number[] = [];
  private readonly box = new Float64Array(6);
  private viewers: readonly Viewer[] = [];
  private pixelError = 1;
  private splitsLeft = 0;

  constructor(tree: Quadtree) {
    this.tree = tree;
    this.priorities = new Float32Array(tree.nodeCount);
    this.weights = new Int32Array(tree.nodeCount).fill(NOT_DRAWN);
  }

  /** Where `pixelError` would take more than `maxLeaves`, a larger error is allowed. */
  choose(viewers: readonly Viewer[], pixelError: number, maxLeaves: number): void {
    const { priorities, raised, leaves, weights, tree } = this;
    this.viewers = viewers;
    this.pixelError = pixelError;
    do {
      for (const node of raised) priorities[node] = 0;
      raised.length = 0;
      this.splitsLeft = (maxLeaves - 1) / 3;
      this.weigh(tree.top, 0, 0);
      this.pixelError *= 2;
    } while (this.splitsLeft < 0);

    for (const node of leaves) weights[node] = NOT_DRAWN;
    leaves.length = 0;
    this.collect(tree.top, 0, 0, WHOLE);
  }

  private weigh(level: number, column: number, row: number): void {
    const { tree, viewers } = this;
    const node = tree.node(level, column, row);
    if (node < 0 || level === 0 || this.splitsLeft < 0) return;
    const box = tree.box(this.box, level, column, row);
    let pixels = 0;
    for (let i = 0; i < viewers.length; i++) pixels = Math.max(pixels, viewers[i].pixelsOf(tree.error[node], box));
    const priority = Math.min(MORPHED + Math.log(pixels / this.pixelError) * PRIORITY_PER_LOG, MORPHED);
    this.raise(level, column, row, priority);
    // By ERROR_STEP, a child's own priority is at least 1 below its parent's.
    if (priority > SPLIT && level > 1) {
      for (let quarter = 0; quarter < 4; quarter++) {
        this.weigh(level - 1, 2 * column + (quarter & 1), 2 * row + (quarter >> 1));
      }
    }
  }

  private raise(level: number, column: number, row: number, priority: number): void {
    const { tree, priorities } = this;
    const node = tree.node(level, column, row);
    if (node < 0 || !(priority > priorities[node])) return;
    const before = priorities[node];
    priorities[node] = priority;
    if (before === 0) this.raised.push(node);
    if (before <= SPLIT && priorities[node] > SPLIT) this.splitsLeft--;
    if (level === tree.top) return;
    const passed = Math.min(2 * priority, MORPHED);
    this.raise(level + 1, column >> 1, row >> 1, passed);
    this.raise(level + 1, outward(column) >> 1, row >> 1, passed);
    this.raise(level + 1, column >> 1, outward(row) >> 1, passed);
  }

  private collect(level: number, column: number, row: number, weight: number): void {
    const node = this.tree.node(level, column, row);
    if (node < 0) return;
    if (this.priorities[node] > SPLIT) {
      const ofChildren = this.weightBelow(node);
      for (let quarter = 0; quarter < 4; quarter++) {
        this.collect(level - 1, 2 * column + (quarter & 1), 2 * row + (quarter >> 1), ofChildren);
      }
      return;
    }
    const alongX = Math.min(weight, this.weightOf(level, outward(column), row));
    const alongZ = Math.min(weight, this.weightOf(level, column, outward(row)));
    this.weights[node] = weight | (alongX << 8) | (alongZ << 16);
    this.leaves.push(node);
  }

  /** 0 for a neighbour whose parent is drawn in its place. */
  private weightOf(level: number, column: number, row: number): number {
    const { tree } = this;
    return tree.node(level, column, row) < 0 ? WHOLE : this.weightBelow(tree.node(level + 1, column >> 1, row >> 1));
  }

  private weightBelow(parent: number): number {
    const progress = this.priorities[parent] - SPLIT;
    return progress > 0 ? FIRST_WEIGHT + Math.round(progress * (WHOLE - FIRST_WEIGHT)) : 0;
  }
}

/** The neighbour that is not a sibling. */
const outward = (index: number) => (index & 1 ? index + 1 : index - 1);
