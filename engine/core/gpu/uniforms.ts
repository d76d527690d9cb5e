import type { Binding } from './bindings.ts';
import { FRAGMENT, uniformBinding } from './bindings.ts';
import { MirroredBuffer } from './buffers.ts';
import type { Gpu } from './gpu.ts';
import type { FieldType, Struct } from './struct.ts';
import { defineStruct } from './struct.ts';
import { UNIFORM_OR_STORAGE } from './uniform-limit.ts';

/** A few floats of a feature's own, as one uniform buffer of the fragment stage. */
export class Uniforms<Name extends string> {
  private readonly struct: Struct<Name>;
  private readonly store: MirroredBuffer;
  private readonly binding: Binding;

  /** `variable` is its name in WGSL. */
  constructor(gpu: Gpu, variable: string, fields: Record<Name, FieldType>) {
    const type = `${variable}Uniforms`;
    this.struct = defineStruct(type, fields);
    this.store = new MirroredBuffer(gpu, variable, UNIFORM_OR_STORAGE, this.struct.words);
    this.binding = uniformBinding(variable, type, FRAGMENT, () => this.store.flush());
  }

  /** The code and the bindings of a chunk that reads them. */
  with(code: string): { code: string; bindings: Binding[] } {
    return { code: code + this.struct.wgsl, bindings: [this.binding] };
  }

  set(values: Partial<Record<Name, number | ArrayLike<number>>>): void {
    const { store, struct } = this;
    store.edit(0, struct.words);
    for (const name in values) {
      const value = values[name];
      store.floats.set(typeof value === 'number' ? [value] : (value ?? []), struct.at[name]);
    }
    store.flush();
  }

  /** Frees the buffer until it is next used. */
  release(): void {
    this.store.destroy();
  }
}
