// Copies of the shaders that move vertices, which see the frame before. In a copy, the shader's own names, its buffers
// and the built-in names that depend on time all end in `_previous`. Each such buffer has a twin, a frame behind it.

import type { Binding } from '../../core/gpu/bindings.ts';
import { isVertexStorage, VERTEX } from '../../core/gpu/bindings.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { declaredNames, rename, withoutComments } from '../../core/gpu/wgsl.ts';
import { perCode } from '../../core/resources/per-code.ts';
import type { Shader } from '../../core/resources/shaders.ts';
import type { View } from '../view.ts';

const TIMED_NAMES = ['view', 'modelMatrix', 'localTranslation'];

/** What a module can declare only once, and the copy therefore shares. */
const SHARED_DECLARATIONS =
  /\bstruct\s+\w+\s*\{[^}]*\}\s*;?|(@id\s*\([^)]*\)\s*)?\b(override|alias|enable|requires)\s[^;]*;|(?<!@)\bdiagnostic\s*\([^)]*\)\s*;/g;

export class PreviousShaders {
  private readonly gpu: Gpu;
  /** For each shader, the copy that has twins of its storage buffers and the one that does without. */
  private readonly copiesOf = perCode(() => new Map<boolean, Shader>());
  /** For each copy, the bindings that it has twins of. */
  private readonly twinned = new WeakMap<Shader, Binding[]>();
  private readonly twins = new Map<GPUBuffer, GPUBuffer>();

  constructor(gpu: Gpu) {
    this.gpu = gpu;
  }

  /** Past the device's limit, a copy reads storage buffers as they are now. */
  derive(shaders: readonly Shader[], freeBuffers: number): Shader[] {
    let free = freeBuffers;
    return shaders
      .filter(({ hooks }) => hooks.vertex)
      .map((shader) => {
        const wanted = shader.bindings.filter(isVertexStorage).length;
        const fits = wanted <= free;
        if (fits) free -= wanted;
        const copies = this.copiesOf(shader);
        copies.set(fits, copies.get(fits) ?? this.copy(shader, fits));
        return copies.get(fits) as Shader;
      });
  }

  /** Makes the twins that these views' draws bind, and frees the others. A new one starts equal to its buffer. */
  begin(encoder: GPUCommandEncoder, views: ReadonlySet<View>): void {
    const { gpu, twins } = this;
    const wanted = new Set<GPUBuffer>();
    for (const { binned } of views) {
      for (const packet of binned.packetOfSlot) {
        for (const shader of packet?.shaders ?? []) {
          for (const binding of this.twinned.get(shader) ?? []) wanted.add(bufferOf(binding).buffer);
        }
      }
    }
    for (const [buffer, twin] of twins) {
      if (wanted.delete(buffer)) continue;
      gpu.release(twin);
      twins.delete(buffer);
    }
    for (const buffer of wanted) {
      if (!(buffer.usage & GPUBufferUsage.COPY_SRC)) continue;
      const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST;
      const twin = gpu.createBuffer({ label: `${buffer.label}, a frame ago`, size: buffer.size, usage });
      twins.set(buffer, twin);
      encoder.copyBufferToBuffer(buffer, 0, twin, 0, buffer.size);
    }
  }

  end(encoder: GPUCommandEncoder): void {
    for (const [buffer, twin] of this.twins) encoder.copyBufferToBuffer(buffer, 0, twin, 0, buffer.size);
  }

  private copy(shader: Shader, twinsStorage: boolean): Shader {
    const twinned = shader.bindings.filter(
      (binding) => binding.layout.buffer && (twinsStorage || !isVertexStorage(binding)),
    );
    const source = withoutComments(`${shader.code}\n${shader.declarations}`).replace(SHARED_DECLARATIONS, '');
    const own = declaredNames(source);
    const renamed = new Set([
      ...own,
      ...TIMED_NAMES,
      ...twinned.flatMap(({ declaration }) => declaredNames(declaration)),
    ]);
    const previous = (text: string) =>
      [...renamed].reduce((code, name) => rename(code, name, `${name}_previous`), text);

    const { begin, vertex = '' } = shader.hooks;
    let code = previous(source);
    let hook = previous(vertex);
    if (shader.continuity && twinsStorage) {
      code += `fn ${vertex}_if_same(vertex: Vertex) -> Vertex {
        if (${shader.continuity}) { return ${hook}(vertex); }
        return ${vertex}(vertex);
      }`;
      hook = `${vertex}_if_same`;
    }
    const copy: Shader = {
      ...shader,
      code,
      names: declaredNames(code),
      hooks: { previousBegin: begin && previous(begin), previousVertex: hook },
      declarations: '',
      chunk: undefined,
      bindings: twinned.map((binding) => ({
        declaration: previous(binding.declaration),
        layout: { ...binding.layout, visibility: VERTEX },
        resource: () => {
          const bound = bufferOf(binding);
          return { ...bound, buffer: this.twins.get(bound.buffer) ?? bound.buffer };
        },
      })),
    };
    this.twinned.set(copy, twinned);
    return copy;
  }
}

const bufferOf = (binding: Binding) => binding.resource() as GPUBufferBinding;
