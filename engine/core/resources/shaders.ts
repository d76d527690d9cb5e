// A game's own WGSL and what it binds. Materials, meshes and pipelines each may have one.
import { type Binding, FRAGMENT, uniformBinding, VERTEX } from '../gpu/bindings.ts';
import type { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { declaredNames, mentionsFunction } from '../gpu/wgsl.ts';
import type { GameBuffers } from './game-buffers.ts';
import type { BufferHandle, TextureHandle } from './handles.ts';
import { type Parameter, Parameters, type ParameterValue } from './parameters.ts';
import type { Texture } from './texture.ts';
import type { Textures } from './textures.ts';

/** Custom WGSL. The renderer declares the bindings: the code only uses them. */
export interface ShaderOptions {
  code: string;
  /** Uniforms, read as `parameters.name` (`meshParameters`, `pipelineParameters`) and changed by `setParameters`. */
  parameters?: Record<string, Parameter>;
  /** Each is declared as `name`, with `nameSampler`. */
  textures?: Record<string, TextureHandle>;
  /** Each is declared as read-only storage of the given WGSL type. */
  buffers?: Record<string, { buffer: BufferHandle; type: string }>;
  /** Values for the code's `override` declarations. */
  constants?: Record<string, number>;
  /** @internal For a feature's own code, which is known to compile, and so is drawn in its first frame. */
  trusted?: boolean;
  /** @internal Switches on parts of the built-in shader. */
  defines?: readonly string[];
  /** @internal What a feature binds beside the game's kinds of resource, for its own code or code that it lends. */
  bindings?: Binding[];
}

export type ShaderOwner = 'material' | 'mesh' | 'pipeline' | 'stage';

export interface Shader {
  readonly id: number;
  /** For messages: what it was first given to. */
  readonly name: string;
  readonly code: string;
  /** What the code declares at its top level. */
  readonly names: readonly string[];
  readonly bindings: readonly Binding[];
  readonly textures: readonly Texture[];
  readonly parameters: Parameters | undefined;
  readonly constants: Record<string, number>;
  readonly trusted: boolean;
  readonly defines: readonly string[] | undefined;
  /** Set once a compile error of it is reported, so that its other variants stay quiet. */
  reported: boolean;
  /** Names a value on the GPU that says how many of its mesh's primitives there are to draw. */
  gate?: number;
}

const HOOKS: Record<ShaderOwner, string[]> = {
  material: ['surface', 'displace'],
  mesh: ['deform'],
  pipeline: [],
  stage: [],
};
const PARAMETER_NAMES = {
  material: 'parameters',
  mesh: 'meshParameters',
  pipeline: 'pipelineParameters',
  stage: 'parameters',
};
const SHADER_FIELDS = ['code', 'parameters', 'textures', 'buffers', 'constants'] as const;

/** `bindings` may come with a game's code, and is not offered to it in the message. */
export function checkShaderFields(check: Checks, options: ShaderOptions, more: string[] = []): void {
  const known = [...SHADER_FIELDS, ...more, ...(options?.bindings ? ['bindings'] : [])];
  check.options(options, known as (keyof ShaderOptions)[], 'shader');
}

export class Shaders {
  private readonly gpu: Gpu;
  private readonly textures: Textures;
  private readonly buffers: GameBuffers;
  private readonly users = new Map<Shader, number>();
  private readonly ofMeshes = new WeakMap<ShaderOptions, Shader>();
  private readonly edited = new Set<Parameters>();
  private nextId = 1;

  constructor(gpu: Gpu, textures: Textures, buffers: GameBuffers) {
    this.gpu = gpu;
    this.textures = textures;
    this.buffers = buffers;
  }

  acquire(check: Checks, owner: ShaderOwner, name: string, options: ShaderOptions | undefined): Shader | undefined {
    if (options === undefined) return undefined;
    if (!options?.trusted) checkShaderFields(check, options);
    let shader = owner === 'mesh' ? this.ofMeshes.get(options) : undefined;
    if (!shader || !this.users.has(shader)) shader = this.make(check, owner, name, options);
    if (owner === 'mesh') this.ofMeshes.set(options, shader);
    this.users.set(shader, (this.users.get(shader) ?? 0) + 1);
    return shader;
  }

  release(shader: Shader | undefined): void {
    if (!shader) return;
    const users = (this.users.get(shader) ?? 1) - 1;
    if (users > 0) {
      this.users.set(shader, users);
      return;
    }
    this.users.delete(shader);
    if (shader.parameters) this.edited.delete(shader.parameters);
    shader.parameters?.store.destroy();
  }

  setParameters(check: Checks, shader: Shader | undefined, values: Record<string, ParameterValue>): void {
    if (!shader?.parameters) check.fail('invalid-option', 'it has no parameters. Declare them in its shader option.');
    shader.parameters.set(check, values);
    this.edited.add(shader.parameters);
  }

  upload(): void {
    if (this.edited.size === 0) return;
    for (const parameters of this.edited) parameters.store.flush();
    this.edited.clear();
  }

  private make(check: Checks, owner: ShaderOwner, name: string, options: ShaderOptions): Shader {
    const code = check.text('shader.code', options.code);
    const names = declaredNames(code);
    const hooks = HOOKS[owner];
    if (hooks.length > 0 && !hooks.some((hook) => mentionsFunction(code, hook))) {
      check.fail('shader-error', `shader.code of a ${owner} must define fn ${hooks.join(' or fn ')}.`);
    }
    const visibility = owner === 'mesh' ? VERTEX : VERTEX | FRAGMENT;
    const { trusted = false } = options;
    const bindings = [...(options.bindings ?? [])];

    const textures = Object.entries(check.record('shader.textures', options.textures)).map(([key, handle]) => {
      const texture = this.textures.registry.require(check, `shader.textures.${key}`, handle);
      bindings.push(
        ...this.textures.bind(check.identifier('a texture name', key), visibility, texture, texture.sampler),
      );
      return texture;
    });
    for (const [key, entry] of Object.entries(check.record('shader.buffers', options.buffers))) {
      const field = `shader.buffers.${check.identifier('a buffer name', key)}`;
      check.options(entry, ['buffer', 'type'], field);
      const buffer = this.buffers.registry.require(check, `${field}.buffer`, entry.buffer);
      bindings.push({
        declaration: `var<storage> ${key}: ${check.text(`${field}.type`, entry.type)}`,
        // With the size stated, a buffer too small for its type fails at compile time and not in mid-frame.
        layout: { visibility, buffer: { type: 'read-only-storage', minBindingSize: Math.min(buffer.size, 65536) } },
        resource: () => this.buffers.binding(buffer),
      });
    }
    const constants = { ...check.record('shader.constants', options.constants) };
    for (const [key, value] of Object.entries(constants)) check.number(`shader.constants.${key}`, value);

    const declared = check.record('shader.parameters', options.parameters);
    const variable = PARAMETER_NAMES[owner];
    let parameters: Parameters | undefined;
    if (Object.keys(declared).length > 0) {
      const made = new Parameters(this.gpu, check, `${variable}Struct`, `${name} parameters`, declared);
      bindings.push(uniformBinding(variable, `${variable}Struct`, visibility, () => made.store.flush()));
      parameters = made;
    }
    return {
      id: this.nextId++,
      name,
      code,
      names,
      bindings,
      textures,
      parameters,
      constants,
      trusted,
      defines: options.defines,
      reported: false,
    };
  }
}
