// A bounding volume hierarchy over items that are known by number: the triangles of a mesh, or a world's entities.

export const NO_NODE = -1;
/** Below this depth, items are halved by count, so that no layout of them makes a deep tree. */
const MAX_SPATIAL_DEPTH = 48;
/** Boxes grow by this share of their coordinates, which covers rounding to 32 bits and rays that run along a face. */
const SLACK = 3e-7;

/** A ray as the trees take it. The direction need not have unit length; distances count in its lengths. */
export class TreeRay {
  readonly origin = new Float64Array(3);
  readonly direction = new Float64Array(3);
  readonly inverse = new Float64Array(3);

  /** Call after writing the direction. */
  aim(): this {
    // Not Infinity, which would give NaN for a ray that starts on a box's face.
    for (let axis = 0; axis < 3; axis++) this.inverse[axis] = 1 / (this.direction[axis] || 1e-200);
    return this;
  }

  /** The distance at which it enters a box, or Infinity if it does not within `limit`. */
  enters(boxes: Float32Array, at: number, limit: number): number {
    const { origin, inverse } = this;
    let from = 0;
    let to = limit;
    for (let axis = 0; axis < 3; axis++) {
      const low = (boxes[at + axis] - origin[axis]) * inverse[axis];
      const high = (boxes[at + 3 + axis] - origin[axis]) * inverse[axis];
      const isForward = inverse[axis] > 0;
      const near = isForward ? low : high;
      const far = isForward ? high : low;
      if (near > from) from = near;
      if (far < to) to = far;
    }
    return from <= to ? from : Infinity;
  }
}

/** Whether a box reaches inside all of some inward planes. */
export function reachesInside(planes: Float64Array, boxes: ArrayLike<number>, at: number): boolean {
  for (let plane = 0; plane < planes.length; plane += 4) {
    let farthest = planes[plane + 3];
    for (let axis = 0; axis < 3; axis++) {
      farthest += planes[plane + axis] * boxes[at + axis + (planes[plane + axis] > 0 ? 3 : 0)];
    }
    if (!(farthest >= 0)) return false;
  }
  return true;
}

/** Shared by all trees. A walk that starts inside another goes on from its top. */
const pending: number[] = [];

export class Bvh {
  /** For each node, the least x, y and z, and then the greatest. */
  boxes: Float32Array = new Float32Array(0);
  /** For each node, its two children. A leaf has the complement of its first item, and how many it has. */
  links: Int32Array = new Int32Array(0);
  root = NO_NODE;

  /**
   * Lays out nodes, parents before their children, and gives the order of the items that the leaves count in. It
   * reorders `centres` alike. The boxes are left to the caller.
   */
  protected divide(centres: Float32Array, leafSize: number): Uint32Array {
    const order = new Uint32Array(centres.length / 3);
    for (let i = 0; i < order.length; i++) order[i] = i;
    const links = new Int32Array(order.length * 4);
    let nodes = 0;
    const add = (from: number, to: number, depth: number): number => {
      const node = nodes++;
      if (to - from <= leafSize) {
        links[node * 2] = ~from;
        links[node * 2 + 1] = to - from;
        return node;
      }
      let middle = depth < MAX_SPATIAL_DEPTH ? partition(centres, order, from, to) : from;
      if (middle === from || middle === to) middle = (from + to) >>> 1;
      links[node * 2] = add(from, middle, depth + 1);
      links[node * 2 + 1] = add(middle, to, depth + 1);
      return node;
    };
    this.root = order.length > 0 ? add(0, order.length, 0) : NO_NODE;
    this.links = links.slice(0, nodes * 2);
    this.boxes = new Float32Array(nodes * 6);
    return order;
  }

  protected setBox(node: number, box: ArrayLike<number>): void {
    let size = 1e-20;
    for (let i = 0; i < 6; i++) size = Math.max(size, Math.abs(box[i]));
    for (let i = 0; i < 6; i++) this.boxes[node * 6 + i] = box[i] + (i < 3 ? -SLACK : SLACK) * size;
  }

  /** Fits a node's box to its children's, and tells whether that changed it. */
  protected enclose(node: number): boolean {
    const { boxes, links } = this;
    const left = links[node * 2] * 6;
    const right = links[node * 2 + 1] * 6;
    let isChanged = false;
    for (let axis = 0, at = node * 6; axis < 3; axis++, at++) {
      const low = Math.min(boxes[left + axis], boxes[right + axis]);
      const high = Math.max(boxes[left + 3 + axis], boxes[right + 3 + axis]);
      if (low !== boxes[at] || high !== boxes[at + 3]) isChanged = true;
      boxes[at] = low;
      boxes[at + 3] = high;
    }
    return isChanged;
  }

  /** Visits the leaves that a ray passes within `limit`, the nearer of two first. `visit` gives the new limit. */
  protected walkRay(ray: TreeRay, limit: number, visit: (first: number, count: number, limit: number) => number): void {
    const { boxes, links } = this;
    const bottom = pending.length;
    let reach = limit;
    let node = this.root !== NO_NODE && ray.enters(boxes, this.root * 6, reach) < Infinity ? this.root : NO_NODE;
    while (node !== NO_NODE) {
      const left = links[node * 2];
      const right = links[node * 2 + 1];
      node = NO_NODE;
      if (left < 0) {
        reach = visit(~left, right, reach);
      } else {
        const toLeft = ray.enters(boxes, left * 6, reach);
        const toRight = ray.enters(boxes, right * 6, reach);
        if (toLeft < Infinity || toRight < Infinity) node = toLeft <= toRight ? left : right;
        if (toLeft < Infinity && toRight < Infinity) pending.push(node === left ? right : left);
      }
      while (node === NO_NODE && pending.length > bottom) {
        const next = pending.pop() as number;
        if (ray.enters(boxes, next * 6, reach) < Infinity) node = next;
      }
    }
  }

  /** Visits the leaves that reach inside the planes, until `visit` gives true. */
  protected walkPlanes(planes: Float64Array, visit: (first: number, count: number) => boolean): boolean {
    const { boxes, links } = this;
    const bottom = pending.length;
    if (this.root !== NO_NODE) pending.push(this.root);
    while (pending.length > bottom) {
      const node = pending.pop() as number;
      if (!reachesInside(planes, boxes, node * 6)) continue;
      if (links[node * 2] >= 0) {
        pending.push(links[node * 2], links[node * 2 + 1]);
      } else if (visit(~links[node * 2], links[node * 2 + 1])) {
        pending.length = bottom;
        return true;
      }
    }
    return false;
  }
}

/** Splits items at the middle of the axis along which they spread most, and gives the first of the second part. */
function partition(centres: Float32Array, order: Uint32Array, from: number, to: number): number {
  let axis = 0;
  let widest = -1;
  let middle = 0;
  for (let k = 0; k < 3; k++) {
    let low = Infinity;
    let high = -Infinity;
    for (let at = from * 3 + k; at < to * 3; at += 3) {
      if (centres[at] < low) low = centres[at];
      if (centres[at] > high) high = centres[at];
    }
    if (!(high - low > widest)) continue;
    axis = k;
    widest = high - low;
    middle = (low + high) / 2;
  }
  let first = from;
  for (let last = to - 1; ; first++, last--) {
    while (first <= last && centres[first * 3 + axis] < middle) first++;
    while (first <= last && !(centres[last * 3 + axis] < middle)) last--;
    if (first > last) return first;
    const item = order[first];
    order[first] = order[last];
    order[last] = item;
    for (let k = 0; k < 3; k++) {
      const value = centres[first * 3 + k];
      centres[first * 3 + k] = centres[last * 3 + k];
      centres[last * 3 + k] = value;
    }
  }
}
