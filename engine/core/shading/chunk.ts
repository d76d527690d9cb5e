// Features add to a shader by chunks. WGSL opens a chain with a line such as `#chain surface(point)`, which becomes
// `point = hook(point);` for each chunk that has a hook of that name, in order. A chunk may open chains of its own.
import type { Binding } from '../gpu/bindings.ts';

/** The chains of the built-in shader, as the names of WGSL functions. Each returns its first argument, changed. */
export interface Hooks {
  /** `(row: u32)`: first in each stage, with the material's row of a shared parameter table. */
  begin?: string;
  /** `(vertex: Vertex)`: in the mesh's own space. */
  vertex?: string;
  /** `(placed: Placed, draw: DrawInput, origin: VertexOrigin)`: once the vertex is projected. */
  place?: string;
  /** `(out: Varyings, placed: Placed, entity: u32)`: fills the chunk's own `varyings`. */
  handOn?: string;
  /** `(point: Surface, in: Varyings)`: before all `surface` hooks, where a chunk can read its `varyings`. */
  receive?: string;
  /** `(point: Surface)`: the material, before it is lit. */
  surface?: string;
  /** `(point: Surface, in: Varyings)`: just before the alpha test. It may discard. */
  test?: string;
  /** `(light: vec3f, point: Surface)`: what leaves the surface towards the eye. */
  light?: string;
  /** `(out: FragmentOutput, point: Surface, in: Varyings)`: last of all. */
  output?: string;
  [chain: string]: string | undefined;
}

/** Replaced, never changed. */
export interface ShaderChunk {
  /** Equal for equal code, defines, varyings and hooks. */
  readonly key: string;
  /** May use the preprocessor. A hook whose function it leaves out is not called. */
  readonly code: string;
  /**
   * For its own code, and to ask for parts of the built-in shader: `NEEDS_POSITION`, `NEEDS_NORMAL`, `NEEDS_ALPHA`,
   * `NEEDS_UV`, `NEEDS_TANGENT`, `DRAW_STATE`, `DISCARDS`, or `UNSHADED` if its `output` hook gives the colour.
   */
  readonly defines?: readonly string[];
  readonly bindings?: readonly Binding[];
  /**
   * For a view's chunk: a struct that all chunks read as `name`. It lies in the view's own buffer, and so takes no
   * binding. `words` gives all of it once the frame's views are open, and it is uploaded if it has changed.
   */
  readonly uniforms?: { name: string; type: string; words(view: object): Uint32Array };
  /** Members to add to `Varyings`, each with `@next` in place of its location. */
  readonly varyings?: string;
  readonly hooks?: Hooks;
}

export function expandChains(code: string, hooks: readonly Hooks[]): string {
  return code.replace(/^\s*#chain (\w+)(\((\w+).*)/gm, (_, chain: string, call: string, value: string) =>
    hooks.map((each) => (each[chain] ? `${value} = ${each[chain]}${call};` : '')).join(''),
  );
}

/** The chunks' hooks that the preprocessed `code` still defines. */
export const hooksIn = (code: string, chunks: readonly ShaderChunk[]): Hooks[] =>
  chunks.map(({ hooks = {} }) =>
    Object.fromEntries(Object.entries(hooks).filter(([, name]) => code.includes(`fn ${name}(`))),
  );
