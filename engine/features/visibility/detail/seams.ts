// Texture seams under simplification. A triangle with corners in two uv islands would show all that lies between them
// in the texture. So either the seams are locked, or such triangles are mended afterwards.
import type { Triangles } from '../triangles.ts';

/** meshoptimizer's mark for a vertex that may slide along its seam, but not across. */
const PROTECTED = 2;

export class Seams {
  /** See `Simplified`. */
  readonly added: number[] = [];
  private readonly mesh: Triangles;
  private readonly columns: number[];
  private readonly twins: Uint32Array;
  private readonly copies = new Map<string, number>();
  private islands: Uint32Array | undefined;

  /** `columns` are the places of the uvs in a vertex. `twins` has for each vertex the first at its position. */
  constructor(mesh: Triangles, columns: number[], twins: Uint32Array) {
    this.mesh = mesh;
    this.columns = columns;
    this.twins = twins;
  }

  locks(): Uint8Array {
    return Uint8Array.from(this.twins, (twin, vertex) =>
      this.distance(twin, vertex, this.columns) > 0 ? PROTECTED : 0,
    );
  }

  /** Brings each triangle into one island: a corner outside it becomes a copy with the uvs of the nearest one inside. */
  mend(indices: Uint32Array): void {
    this.islands ??= this.findIslands();
    const { islands } = this;
    for (let at = 0; at < indices.length; at += 3) {
      const corners = [...indices.subarray(at, at + 3)];
      const island = islands[corners[islands[corners[1]] === islands[corners[2]] ? 1 : 0]];
      const inside = corners.filter((vertex) => islands[vertex] === island);
      for (const [k, vertex] of corners.entries()) {
        if (islands[vertex] === island) continue;
        const [nearest] = inside.sort(
          (a, b) => this.distance(vertex, a, [0, 1, 2]) - this.distance(vertex, b, [0, 1, 2]),
        );
        indices[at + k] = this.copyOf(vertex, nearest);
      }
    }
  }

  private copyOf(vertex: number, uvSource: number): number {
    const key = `${vertex} ${uvSource}`;
    if (!this.copies.has(key)) this.copies.set(key, this.twins.length + this.added.push(vertex, uvSource) / 2 - 1);
    return this.copies.get(key) as number;
  }

  /** For each vertex, one that stands for its island. Triangles join vertices, and so do edges that are only hard. */
  private findIslands(): Uint32Array {
    const { twins } = this;
    const { indices, vertices, stride } = this.mesh;
    const parents = twins.map((_, vertex) => vertex);
    const find = (vertex: number) => {
      for (; parents[vertex] !== vertex; vertex = parents[vertex]) parents[vertex] = parents[parents[vertex]];
      return vertex;
    };
    const join = (a: number, b: number) => {
      parents[find(a)] = find(b);
    };
    for (let at = 0; at < indices.length; at++) join(indices[at], indices[at - (at % 3)]);
    const firstAlike = new Map<string, number>();
    for (const [vertex, twin] of twins.entries()) {
      const key = `${twin} ${this.columns.map((column) => vertices[vertex * stride + column])}`;
      if (!firstAlike.has(key)) firstAlike.set(key, vertex);
      join(vertex, firstAlike.get(key) as number);
    }
    return parents.map((_, vertex) => find(vertex));
  }

  /** Squared, over some of two vertices' numbers. */
  private distance(a: number, b: number, columns: number[]): number {
    const { vertices, stride } = this.mesh;
    return columns.reduce(
      (sum, column) => sum + (vertices[a * stride + column] - vertices[b * stride + column]) ** 2,
      0,
    );
  }
}
