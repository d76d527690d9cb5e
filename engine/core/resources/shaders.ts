// A game's own WGSL and what it binds. Materials, meshes and pipelines each may have one.

import { type Binding, FRAGMENT, uniformBinding, VERTEX } from '../gpu/bindings.ts';
import type { Checks } from '../gpu/checks.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { declaredNames, mentionsFunction } from '../gpu/wgsl.ts';
import type { ComponentDefinition } from '../scene/components.ts';
import type { Hooks, ShaderChunk } from '../shading/chunk.ts';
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
  /** @internal Hooks and code that it adds to the built-in shader, beside its own. */
  chunk?: ShaderChunk;
  /** @internal Replaces `parameters`, which a feature leaves to the game's code in the same material. */
  parameterName?: string;
  /** @internal The component that a mesh's shader reads with `meshData(entity)`. */
  entityData?: ComponentDefinition;
  /** @internal For motion vectors: a WGSL condition that holds if `vertex` is the same vertex as a frame ago. */
  continuity?: string;
  /** @internal A feature's own bindings, beside `textures` and `buffers`. */
  bindings?: Binding[];
}

export type ShaderOwner = 'material' | 'mesh' | 'pipeline' | 'stage' | 'effect';

/** Some code that is compiling. */
export interface Attempt {
  /** Where and why it has failed, in words that follow "It fails". */
  failure?: string;
}

/** `reloadShader` replaces its `code`, `names` and `hooks`, and gives it a new `id`. */
export interface Shader {
  readonly id: number;
  readonly owner: ShaderOwner;
  /** For messages: what it was first given to. */
  readonly name: string;
  /** The code as it was given. */
  readonly source: string;
  readonly code: string;
  /** What the code declares at its top level. */
  readonly names: readonly string[];
  readonly hooks: Hooks;
  /** WGSL that the renderer adds for its parameters. */
  readonly declarations: string;
  readonly bindings: readonly Binding[];
  readonly textures: readonly Texture[];
  readonly parameters: Parameters | undefined;
  readonly constants: Record<string, number>;
  readonly trusted: boolean;
  /** These three are as in `ShaderOptions`. */
  readonly chunk?: ShaderChunk;
  readonly entityData?: ComponentDefinition;
  readonly continuity?: string;
  /** Set once a compile error of it is reported, so that its other variants stay quiet. */
  reported: boolean;
  /** The predicate that holds how many of its mesh's primitives to draw. */
  predicate?: number;
}

/** The functions that each kind of shader may define, by the chain that calls them. */
const HOOKS: Record<ShaderOwner, Record<string, string>> = {
  material: { surface: 'surface', vertex: 'displace' },
  mesh: { vertex: 'deform' },
  effect: { effect: 'effect' },
  pipeline: {},
  stage: {},
};
const PARAMETER_NAMES = {
  material: 'parameters',
  mesh: 'meshParameters',
  pipeline: 'pipelineParameters',
  stage: 'parameters',
  effect: 'parameters',
};
const SHADER_FIELDS = ['code', 'parameters', 'textures', 'buffers', 'constants'] as const;

/** Accepts `bindings`, which `withTerrain` adds to a game's shader, but does not list it in the message. */
export function checkShaderFields(check: Checks, options: ShaderOptions, more: string[] = []): void {
  const known = [...SHADER_FIELDS, ...more, ...(options?.bindings ? ['bindings'] : [])];
  check.options(options, known as (keyof ShaderOptions)[], 'shader');
}

export function parseCode(check: Checks, owner: ShaderOwner, code: string) {
  const allowed = Object.values(HOOKS[owner]);
  const hooks = Object.fromEntries(Object.entries(HOOKS[owner]).filter(([, hook]) => mentionsFunction(code, hook)));
  if (allowed.length > 0 && Object.keys(hooks).length === 0) {
    const field = owner === 'effect' ? 'code' : `shader.code of a ${owner}`;
    check.fail('shader-error', `${field} must define fn ${allowed.join(' or fn ')}.`);
  }
  return { code, names: declaredNames(code), hooks };
}

export class Shaders {
  /** Set once a game's code has named `modelMatrix`, which it may ask of any entity. */
  mayReadAnyMatrix = false;
  /** Set by `reloadShader`, so that new shaders start from the edited text. */
  edit?: (source: string) => string;
  readonly users = new Map<Shader, number>();
  nextId = 1;
  private readonly gpu: Gpu;
  private readonly textures: Textures;
  private readonly buffers: GameBuffers;
  private readonly ofMeshes = new WeakMap<ShaderOptions, Shader>();
  private readonly edited = new Set<Parameters>();

  constructor(gpu: Gpu, textures: Textures, buffers: GameBuffers) {
    this.gpu = gpu;
    this.textures = textures;
    this.buffers = buffers;
  }

  acquire(
    check: Checks,
    owner: ShaderOwner,
    name: string,
    options: ShaderOptions | undefined,
    isShared = false,
  ): Shader | undefined {
    if (options === undefined) return undefined;
    if (!options?.trusted) checkShaderFields(check, options);
    let shader = owner === 'mesh' ? this.ofMeshes.get(options) : undefined;
    if (!shader || !this.users.has(shader)) shader = this.make(check, owner, name, options, isShared);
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

  setParameters(check: Checks, shader: Shader | undefined, values: Record<string, ParameterValue>, row = 0): void {
    if (!shader?.parameters) check.fail('invalid-option', 'it has no parameters. Declare them in its shader option.');
    shader.parameters.set(check, values, row);
    this.edited.add(shader.parameters);
  }

  upload(): void {
    if (this.edited.size === 0) return;
    for (const parameters of this.edited) parameters.store.flush();
    this.edited.clear();
  }

  private make(check: Checks, owner: ShaderOwner, name: string, options: ShaderOptions, isShared: boolean): Shader {
    const source = check.text('shader.code', options.code);
    const { trusted = false } = options;
    const { code, names, hooks } = parseCode(check, owner, (!trusted && this.edit?.(source)) || source);
    const visibility = owner === 'mesh' ? VERTEX : VERTEX | FRAGMENT;
    this.mayReadAnyMatrix ||= !trusted && code.includes('modelMatrix');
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
    const variable = options.parameterName ?? PARAMETER_NAMES[owner];
    let declarations = '';
    let parameters: Parameters | undefined;
    if (Object.keys(declared).length > 0) {
      const made = new Parameters(this.gpu, check, `${variable}Struct`, `${name} parameters`, declared, isShared);
      const type = `${variable}Struct`;
      const buffer = () => made.store.flush();
      const revision = () => made.store.revision;
      declarations = made.struct.wgsl;
      if (made.rows === 1) {
        bindings.push({ ...uniformBinding(variable, type, visibility, buffer), revision });
      } else {
        bindings.push({
          ...uniformBinding(`${variable}_rows`, `array<${type}, ${made.rows}>`, visibility, buffer),
          revision,
        });
        hooks.begin = `${variable}_load`;
        declarations = `${declarations.replace('{', '{ @align(16)')}var<private> ${variable}: ${type};
          fn ${hooks.begin}(row: u32) -> u32 { ${variable} = ${variable}_rows[row]; return row; }`;
      }
      parameters = made;
    }
    return {
      id: this.nextId++,
      owner,
      name,
      source,
      code,
      names,
      bindings,
      textures,
      parameters,
      constants,
      trusted,
      hooks,
      declarations,
      chunk: options.chunk,
      entityData: options.entityData,
      continuity: options.continuity,
      reported: false,
    };
  }
}
