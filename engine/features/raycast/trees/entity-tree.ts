// A tree of spheres that changes in place, one to a leaf. A small move mostly just refits the boxes above it, and any
// other inserts it anew. Nodes on the path trade places where that shrinks them, so the tree never needs rebuilding.

import { Bvh, NO_NODE, type TreeRay } from './bvh.ts';

/** What has moved once gets this share of its radius as room to move in. */
const MARGIN = 0.3;

/** The share of small moves that insert anew. With refits alone, neighbours that drift apart would stay neighbours. */
const REINSERTED = 0.25;

const box = new Float64Array(6);

function boxAroundSphere(spheres: ArrayLike<number>, at: number, scale: number): Float64Array {
  for (let axis = 0; axis < 3; axis++) {
    box[axis] = spheres[at + axis] - spheres[at + 3] * scale;
    box[3 + axis] = spheres[at + axis] + spheres[at + 3] * scale;
  }
  return box;
}

function grown<List extends Int32Array | Float32Array>(list: List, length: number): List {
  const larger = new (list.constructor as new (length: number) => List)(length);
  larger.set(list);
  return larger;
}

export class EntityTree extends Bvh {
  size = 0;
  private parents: Int32Array = new Int32Array(0);
  /** For each entity, its leaf plus 1. */
  private readonly leaves: Int32Array;
  private readonly free: number[] = [];
  private nodes = 0;
  private seed = 0;

  constructor(capacity: number) {
    super();
    this.leaves = new Int32Array(capacity);
  }

  /** Replaces all that it holds. That is several times as fast as inserting each. */
  fill(entities: ArrayLike<number>, spheres: Float64Array): void {
    for (let node = 0; node < this.nodes; node++) if (this.links[node * 2] < 0) this.leaves[~this.links[node * 2]] = 0;
    const centres = new Float32Array(entities.length * 3);
    for (let i = 0; i < entities.length; i++) for (let k = 0; k < 3; k++) centres[i * 3 + k] = spheres[i * 4 + k];
    const order = this.divide(centres, 1);
    const { links } = this;
    this.size = entities.length;
    this.nodes = links.length / 2;
    this.free.length = 0;
    this.parents = new Int32Array(this.nodes).fill(NO_NODE);
    for (let node = this.nodes - 1; node >= 0; node--) {
      if (links[node * 2] < 0) {
        const item = order[~links[node * 2]];
        this.makeLeaf(node, entities[item]);
        this.setBox(node, boxAroundSphere(spheres, item * 4, 1));
      } else {
        this.parents[links[node * 2]] = this.parents[links[node * 2 + 1]] = node;
        this.enclose(node);
      }
    }
  }

  /** Adds an entity, or moves it. */
  place(eid: number, sphere: Float64Array): void {
    let leaf = this.leaves[eid] - 1;
    if (leaf === NO_NODE) {
      leaf = this.allocate();
      this.size++;
      this.makeLeaf(leaf, eid);
      this.setBox(leaf, boxAroundSphere(sphere, 0, 1));
      this.attach(leaf);
      return;
    }
    const { boxes } = this;
    const radius = sphere[3];
    let clearance = Infinity;
    for (let axis = 0, at = leaf * 6; axis < 3; axis++, at++) {
      clearance = Math.min(clearance, sphere[axis] - boxes[at], boxes[at + 3] - sphere[axis]);
    }
    if (clearance >= radius && clearance <= 2 * radius) return;
    this.setBox(leaf, boxAroundSphere(sphere, 0, 1 + MARGIN));
    if (clearance > -2 * radius && this.chance() > REINSERTED) {
      this.refit(this.parents[leaf]);
    } else {
      this.detach(leaf);
      this.attach(leaf);
    }
  }

  remove(eid: number): void {
    const leaf = this.leaves[eid] - 1;
    if (leaf === NO_NODE) return;
    this.leaves[eid] = 0;
    this.size--;
    this.detach(leaf);
    this.free.push(leaf);
  }

  /** `visit` gives the distance beyond which nothing more is wanted. */
  alongRay(ray: TreeRay, limit: number, visit: (eid: number, limit: number) => number): void {
    this.walkRay(ray, limit, (eid, _, reach) => visit(eid, reach));
  }

  within(planes: Float64Array, visit: (eid: number) => void): void {
    this.walkPlanes(planes, (eid) => {
      visit(eid);
      return false;
    });
  }

  private makeLeaf(node: number, eid: number): void {
    this.links[node * 2] = ~eid;
    this.leaves[eid] = node + 1;
  }

  private allocate(): number {
    if (this.free.length > 0) return this.free.pop() as number;
    if (this.nodes === this.parents.length) {
      const room = Math.ceil(this.nodes * 1.5) + 16;
      this.parents = grown(this.parents, room);
      this.links = grown(this.links, room * 2);
      this.boxes = grown(this.boxes, room * 6);
    }
    return this.nodes++;
  }

  private attach(leaf: number): void {
    if (this.root === NO_NODE) {
      this.replace(NO_NODE, NO_NODE, leaf);
      return;
    }
    const joint = this.allocate();
    const { links, parents } = this;
    let sibling = this.root;
    while (links[sibling * 2] >= 0) {
      const left = links[sibling * 2];
      const right = links[sibling * 2 + 1];
      const lean = this.area(left, leaf) - this.area(left, left) - (this.area(right, leaf) - this.area(right, right));
      // A pool of entities at one spot would make a list if ties always went one way.
      sibling =
        (lean || this.distance(left, leaf) - this.distance(right, leaf) || this.chance() - 0.5) < 0 ? left : right;
    }
    this.replace(parents[sibling], sibling, joint);
    links[joint * 2] = sibling;
    links[joint * 2 + 1] = leaf;
    parents[sibling] = parents[leaf] = joint;
    this.enclose(joint);
    this.refit(parents[joint]);
  }

  private detach(leaf: number): void {
    const { links, parents } = this;
    const joint = parents[leaf];
    if (joint === NO_NODE) {
      this.root = NO_NODE;
      return;
    }
    this.replace(parents[joint], joint, links[joint * 2] + links[joint * 2 + 1] - leaf);
    this.free.push(joint);
    this.refit(parents[joint]);
  }

  private replace(parent: number, child: number, other: number): void {
    this.parents[other] = parent;
    if (parent === NO_NODE) this.root = other;
    else this.links[parent * 2 + Number(this.links[parent * 2] !== child)] = other;
  }

  private refit(from: number): void {
    for (let node = from; node !== NO_NODE; node = this.parents[node]) {
      this.rotate(node);
      if (!this.enclose(node)) return;
    }
  }

  /** Swaps one child with a child of the other, if that makes the other smaller. */
  private rotate(node: number): void {
    const { links } = this;
    let gain = 0;
    let lowered = NO_NODE;
    let raised = NO_NODE;
    for (let side = 0; side < 2; side++) {
      const child = links[node * 2 + side];
      const other = links[node * 2 + 1 - side];
      if (links[other * 2] < 0) continue;
      const before = this.area(other, other);
      for (let k = 0; k < 2; k++) {
        const saved = before - this.area(child, links[other * 2 + 1 - k]);
        if (!(saved > gain)) continue;
        gain = saved;
        lowered = child;
        raised = links[other * 2 + k];
      }
    }
    if (lowered === NO_NODE) return;
    const other = this.parents[raised];
    this.replace(node, lowered, raised);
    this.replace(other, raised, lowered);
    this.enclose(other);
  }

  /** From 0 to 1, and the same in every run. */
  private chance(): number {
    this.seed = (Math.imul(this.seed, 1664525) + 1013904223) | 0;
    return this.seed / 2 ** 32 + 0.5;
  }

  /** A measure of how far apart the centres of two nodes are. */
  private distance(first: number, second: number): number {
    const { boxes } = this;
    let squared = 0;
    for (let a = first * 6, b = second * 6; a < first * 6 + 3; a++, b++)
      squared += (boxes[a] + boxes[a + 3] - boxes[b] - boxes[b + 3]) ** 2;
    return squared;
  }

  /** Half the surface of the box around two nodes. */
  private area(first: number, second: number): number {
    const { boxes } = this;
    const a = first * 6;
    const b = second * 6;
    const x = Math.max(boxes[a + 3], boxes[b + 3]) - Math.min(boxes[a], boxes[b]);
    const y = Math.max(boxes[a + 4], boxes[b + 4]) - Math.min(boxes[a + 1], boxes[b + 1]);
    const z = Math.max(boxes[a + 5], boxes[b + 5]) - Math.min(boxes[a + 2], boxes[b + 2]);
    return x * y + y * z + z * x;
  }
}
