// A pattern is a mesh's connectivity without its vertices. Shaders fetch an entity's vertices from storage, by an
// address in its instance (vertex pulling), so all meshes with one pattern (boxes of any size, say) can share a draw.
import {
  assemble,
  countPrimitives,
  distinctLines,
  edgesOf,
  RESTART,
  repeat,
  ruleOf,
  type Sequence,
  type Topology,
  type TopologyRule,
} from '../geometry/topology.ts';
import type { Span } from '../gpu/arena.ts';
import type { GeometryArena } from './geometry-arena.ts';
import { type Interned, Interner } from './interner.ts';

/**
 * An index run that can be made from a pattern: its `own` indices, an explicit list led by the `first` or `last`
 * provoking vertex, that list with `all` adjacent vertices, its triangles' `edges`, or those with
 * each shared edge once, as `wires`.
 */
export type IndexForm = 'own' | 'first' | 'last' | 'all' | 'edges' | 'wires';

export class Pattern {
  readonly topology: Topology;
  readonly rule: TopologyRule;
  readonly indexed: boolean;
  readonly hasRestarts: boolean;
  /** Indices, or vertices if it is not indexed. */
  readonly count: number;
  /** `count` plus the indices after the last whole primitive, which an IndirectDraw can reach. */
  readonly length: number;
  readonly primitives: number;
  /** A power of two above every index. In a packed draw, index / stride is the copy and index % stride the vertex. */
  readonly stride: number;
  private readonly geometry: GeometryArena;
  private readonly spans = new Map<string, Span>();

  constructor(geometry: GeometryArena, sequence: Sequence) {
    const { topology, indices } = sequence;
    this.geometry = geometry;
    this.topology = topology;
    this.rule = ruleOf(topology, sequence.patchSize);
    this.indexed = indices !== undefined;
    this.hasRestarts = indices?.includes(RESTART) ?? false;
    this.primitives = countPrimitives(sequence);
    // Left-over vertices of a list would join those of the next copy in a packed draw.
    this.count = this.rule.size === this.rule.step ? this.primitives * this.rule.size : sequence.count;
    this.length = sequence.count;
    const highest = indices ? highestOf(indices) : this.count;
    this.stride = 2 ** (32 - Math.clz32(highest));
    if (indices) this.spans.set('own 1', geometry.add(indices));
  }

  /** Where an index run lies in the arena, repeated `copies` times. Made on first use. */
  indices(form: IndexForm, copies = 1): Span {
    const key = `${form} ${copies}`;
    let span = this.spans.get(key);
    if (!span) {
      span = this.geometry.add(this.derive(form, copies));
      this.spans.set(key, span);
    }
    return span;
  }

  matches(indices: Uint32Array): boolean {
    return this.read('own').every((index, i) => index === indices[i]);
  }

  destroy(): void {
    for (const span of this.spans.values()) this.geometry.free(span);
  }

  private read(form: IndexForm): Uint32Array {
    return this.geometry.read(this.indices(form));
  }

  private derive(form: IndexForm, copies: number): Uint32Array {
    const { topology, count, rule } = this;
    if (copies > 1) {
      const run = this.read(form).subarray(0, form === 'own' ? count : undefined);
      return repeat(run, copies, this.stride, form === 'own' && rule.size !== rule.step);
    }
    if (form === 'own') return Uint32Array.from({ length: this.length }, (_, i) => i);
    if (form === 'wires') return distinctLines(edgesOf(this.read('first')));
    const sequence = { topology, count, patchSize: rule.size, indices: this.indexed ? this.read('own') : undefined };
    return form === 'edges' ? edgesOf(assemble(sequence, 'first')) : assemble(sequence, form);
  }
}

function highestOf(indices: Uint32Array): number {
  let highest = 0;
  for (let i = 0; i < indices.length; i++) if (indices[i] > highest && indices[i] !== RESTART) highest = indices[i];
  return highest;
}

/** FNV-1a over words. */
function hash(words: Uint32Array): number {
  let value = 0x811c9dc5;
  for (let i = 0; i < words.length; i++) value = Math.imul(value ^ words[i], 0x01000193);
  return value;
}

export class Patterns {
  private readonly patterns = new Interner<Pattern>();
  private readonly geometry: GeometryArena;
  private readonly share: boolean;
  private loners = 0;

  constructor(geometry: GeometryArena, share: boolean) {
    this.geometry = geometry;
    this.share = share;
  }

  acquire(sequence: Sequence): Pattern & Interned {
    const { topology, patchSize, count, indices } = sequence;
    let key = `${topology} ${patchSize} ${count} ${indices && hash(indices)}`;
    const collides = indices && this.patterns.find(key)?.matches(indices) === false;
    if (collides || !this.share) key += ` ${this.loners++}`;
    return this.patterns.acquire(key, () => new Pattern(this.geometry, sequence));
  }

  release(pattern: Pattern & Interned): void {
    if (this.patterns.release(pattern)) pattern.destroy();
  }
}
