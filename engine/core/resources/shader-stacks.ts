// A material's shaders: those of features, and then the game's. Materials whose shaders differ only in the values of
// their parameters use one stack, each with a row of its own, and so share a draw.

import { Arena } from '../gpu/arena.ts';
import type { Checks } from '../gpu/checks.ts';
import { shapeOf, valuesOf } from './parameters.ts';
import type { Shader, ShaderOptions } from './shaders.ts';
import { checkShaderFields, type Shaders } from './shaders.ts';

export interface ShaderStack {
  readonly key: string | undefined;
  readonly shaders: Shader[];
  readonly capacity: number;
  readonly rows: Arena;
}

/** One material's place in a stack. */
export interface StackRow {
  readonly stack: ShaderStack;
  readonly row: number;
}

export class ShaderStacks {
  private readonly shaders: Shaders;
  private readonly stacks = new Map<string | undefined, ShaderStack[]>();

  constructor(shaders: Shaders) {
    this.shaders = shaders;
  }

  /** Returns undefined if there are no sources. If it throws, nothing is kept. */
  acquire(check: Checks, name: string, sources: readonly ShaderOptions[]): StackRow | undefined {
    if (sources.length === 0) return undefined;
    const key = keyOf(check, sources);
    const alike = this.stacks.get(key) ?? [];
    let stack = alike.find(({ rows, capacity }) => rows.used < capacity);
    if (!stack) {
      stack = this.make(check, name, sources, key);
      if (key) this.stacks.set(key, [...alike, stack]);
    }
    const place = { stack, row: stack.rows.allocate(1).start };
    try {
      for (const [index, shader] of stack.shaders.entries()) {
        if (shader.parameters)
          this.shaders.setParameters(check, shader, valuesOf(check, sources[index].parameters), place.row);
      }
    } catch (error) {
      this.release(place);
      throw error;
    }
    return place;
  }

  release(place: StackRow | undefined): void {
    if (!place) return;
    const { stack, row } = place;
    stack.rows.free({ start: row, length: 1 });
    if (stack.rows.used > 0) return;
    for (const shader of stack.shaders) this.shaders.release(shader);
    const others = this.stacks.get(stack.key)?.filter((other) => other !== stack) ?? [];
    if (others.length > 0) this.stacks.set(stack.key, others);
    else this.stacks.delete(stack.key);
  }

  private make(check: Checks, name: string, sources: readonly ShaderOptions[], key: string | undefined): ShaderStack {
    const shaders: Shader[] = [];
    try {
      for (const source of sources)
        shaders.push(this.shaders.acquire(check, 'material', name, source, key !== undefined) as Shader);
    } catch (error) {
      for (const shader of shaders) this.shaders.release(shader);
      throw error;
    }
    const capacity = Math.min(...shaders.map(({ parameters }) => parameters?.rows ?? Infinity));
    return { key, shaders, capacity, rows: new Arena() };
  }
}

/** Undefined, so that the stack is not shared, if a feature binds resources: JSON cannot tell those apart. */
function keyOf(check: Checks, sources: readonly ShaderOptions[]): string | undefined {
  for (const source of sources) if (!source?.trusted) checkShaderFields(check, source);
  if (sources.some(({ bindings }) => bindings)) return undefined;
  return JSON.stringify(
    sources.map(({ code, textures, buffers, constants, parameters }) => [
      code,
      textures,
      buffers,
      constants,
      shapeOf(check.record('shader.parameters', parameters)),
    ]),
  );
}
