// The one mechanism behind tessellation, the primitive stage and the mesh stage. They differ in what an item is (a
// patch, a primitive, a workgroup) and in the WGSL that turns one into primitives.
import { type Binding, BindingSet, storageBinding } from '../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import type { Dispatch } from '../../core/gpu/kernel.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import { mentionsFunction, preprocess } from '../../core/gpu/wgsl.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { Attempt, Shader, ShaderOptions } from '../../core/resources/shaders.ts';
import { vertexReader } from '../../core/shading/program.ts';
import { layoutVariant } from '../../core/shading/variant.ts';
import emitCode from './emit.wgsl?raw';
import type { Input, InputPlace } from './input.ts';
import { OUTPUT_FIELDS, Output, type OutputOptions, readOutputOptions } from './output.ts';
import { type ListTopology, OUTPUT_WGSL, verticesOf } from './output-layout.ts';
import { MAX_ITEMS, PrefixSum, SUM_WGSL } from './prefix-sum.ts';
import { compileStage, type ProgramParts, type StageProgram } from './program.ts';
import type { Maker, Schedule } from './schedule.ts';
import { VIEWPOINTS_WGSL, Viewpoints } from './viewpoints.ts';

/** What tessellation, the primitive stage and the mesh stage all take. */
export interface StageOptions extends OutputOptions {
  /** Runs once, and after that only for `runStage` and after a device loss. Default: it runs in every frame. */
  paused?: boolean;
}

export const STAGE_FIELDS = [...OUTPUT_FIELDS, 'paused', 'shader'] as const;

/** What tessellation, the primitive stage and the mesh stage each define for themselves. */
export interface StageDefinition {
  /** For messages, where there is no label. */
  name: string;
  topology: ListTopology;
  /** The most primitives that it can be expected to emit. */
  likely: number;
  input?: Input;
  /** The items for each primitive of the input or, without one, in all. */
  items: number;
  workgroupSize: number;
  /** The invocations that share an item, while counting and while writing. */
  lanes(isWriting: boolean, capacityPerItem: number): number;
  code: string;
  defines: Record<string, unknown>;
  constants: Record<string, number>;
  /** The game's functions whose presence `defines` depends on. */
  optionalHooks?: string[];
  /** Uniforms of its own, which the stage frees. */
  uniforms?: { binding: Binding; store: MirroredBuffer };
}

const JobStruct = defineStruct('Job', {
  sumStarts: 'vec4u',
  isWriting: 'u32',
  items: 'u32',
  lanes: 'u32',
  capacity: 'u32',
  firstWord: 'u32',
  isListed: 'u32',
  listAddress: 'u32',
});

/** Uniforms are bound at multiples of 256 bytes. */
const JOB_WORDS = 64;
const MAX_WORKGROUPS = 65535;
const NO_VERTICES = { stride: 0, attributes: [] };
const NO_INPUT: InputPlace = { primitives: 1, firstWord: 0, listAddress: undefined };

/** Which of these functions a game's code defines. It must have one. */
export function hooksOf(check: Checks, shader: ShaderOptions, names: string[]): string[] {
  const code = check.text('shader.code', shader?.code);
  const hooks = names.filter((name) => mentionsFunction(code, name));
  if (hooks.length === 0) check.fail('shader-error', `shader.code must define fn ${names.join(' or fn ')}.`);
  return hooks;
}

export class Stage implements Maker {
  readonly output: Output;
  readonly definition: StageDefinition;
  readonly runsLast = false;
  readonly inputs: MeshHandle[];
  isPaused: boolean;
  /** Has a paused stage run at the next frame. */
  isDue = false;
  private readonly schedule: Schedule;
  private readonly shader: Shader | undefined;
  private readonly sums: PrefixSum;
  private readonly viewpoints: Viewpoints;
  /** The counting run's job, then the writing run's. */
  private readonly jobs: MirroredBuffer;
  private readonly jobGroups: BindingSet[];
  private readonly shaderGroup: BindingSet;
  private readonly addTotal: Dispatch;
  private readonly parts: ProgramParts;
  private program: () => StageProgram;
  /** The sum of the shaders' ids, which rises when one is reloaded. */
  private edition: number;
  private place: InputPlace | undefined;
  private ranOnDevice = -1;

  constructor(
    check: Checks,
    schedule: Schedule,
    options: StageOptions & { shader?: ShaderOptions },
    definition: StageDefinition,
  ) {
    const { frame } = schedule;
    const { gpu, scene } = frame;
    const { input } = definition;
    const items = definition.items * (input?.batchKey.pattern.primitives ?? 1);
    if (items > MAX_ITEMS) check.fail('limit-exceeded', `the stage ${tooManyItems(items)}`);
    const settings = readOutputOptions(check, frame, options, definition);
    const { name } = settings;
    this.isPaused = check.boolean('paused', options.paused ?? false);
    this.shader = scene.resources.shaders.acquire(check, 'stage', name, options.shader);

    this.schedule = schedule;
    this.definition = definition;
    this.inputs = input ? [input.handle] : [];
    this.output = new Output(frame, settings, this.shader, () => this.destroy());
    this.sums = new PrefixSum(gpu, name);
    this.viewpoints = new Viewpoints(frame, name);
    this.jobs = new MirroredBuffer(gpu, `${name} jobs`, GPUBufferUsage.UNIFORM, 2 * JOB_WORDS);
    this.addTotal = this.output.counter(() => this.sums.entries.buffer);

    const shaders = [this.shader, input?.batchKey.shader].filter((shader) => shader !== undefined);
    this.jobGroups = [0, 1].map((run) => new BindingSet(gpu, name, this.builtInBindings(run)));
    this.shaderGroup = new BindingSet(gpu, name, shaders.flatMap(({ bindings }) => bindings).map(forCompute));
    this.parts = { name, shaders, builtIn: builtInCode(definition), groups: [this.jobGroups[0], this.shaderGroup] };
    this.program = this.newProgram();
    this.edition = editionOf(shaders);
  }

  get isSettled(): boolean {
    return this.ranOnDevice === this.schedule.frame.gpu.generation;
  }

  prepare(): void {
    const { input, items } = this.definition;
    const { name } = this.output;
    this.place = input ? input.locate(name) : NO_INPUT;
    if (this.place && this.place.primitives * items > MAX_ITEMS) {
      const message = `${name} emits nothing, because it ${tooManyItems(this.place.primitives * items)}`;
      this.schedule.frame.scene.problems.once(message, 'limit-exceeded', message);
      this.place = undefined;
    }
    const edition = editionOf(this.parts.shaders);
    if (edition !== this.edition) this.program = this.newProgram();
    this.edition = edition;
    if (this.place) this.program();
  }

  tryShaders(copies: ReadonlyMap<Shader, Shader>): Attempt[] {
    const { parts, shader } = this;
    if (!parts.shaders.some((each) => copies.has(each))) return [];
    const copy = shader && copies.get(shader);
    const differs = (hook: string) => copy && copy.names.includes(hook) !== shader.names.includes(hook);
    const changed = this.definition.optionalHooks?.find(differs);
    if (changed) return [{ failure: `by adding or dropping fn ${changed}. For that, make the stage anew.` }];
    const shaders = parts.shaders.map((each) => copies.get(each) ?? each);
    return [compileStage(this.schedule.frame, { ...parts, shaders, isTrial: true })];
  }

  private newProgram(): () => StageProgram {
    const { frame } = this.schedule;
    return frame.gpu.perDevice(() => compileStage(frame, this.parts));
  }

  encode(encoder: GPUCommandEncoder): void {
    if ((this.isPaused && !this.isDue && this.isSettled) || this.waitsForInput()) return;
    const { output, place } = this;
    const { gpu, views } = this.schedule.frame;
    const { pipeline, failed } = place ? this.program() : { pipeline: undefined, failed: true };
    if (!pipeline && !failed) return;
    this.isDue = false;
    this.ranOnDevice = gpu.generation;
    output.filledIn = views.frame;
    output.empty(encoder);
    if (!pipeline || !place?.primitives) return;

    const items = place.primitives * this.definition.items;
    this.sums.resize(items);
    this.viewpoints.upload(this.schedule.entitiesOf(this), this.definition.input?.batchKey.shader?.entityData);
    const pass = gpu.beginComputePass(encoder, output.name);
    this.dispatch(pass, pipeline, place, items, false);
    this.sums.encode(pass);
    this.dispatch(pass, pipeline, place, items, true);
    this.addTotal(pass, 1);
    pass.end();
  }

  /** A loop has to start somewhere: a stage does not wait for a feedback that it feeds. */
  private waitsForInput(): boolean {
    const { schedule, inputs } = this;
    const input = inputs.length > 0 ? schedule.get(inputs[0]) : undefined;
    if (!input?.output.hasStorage || input.isSettled) return false;
    return !(input.runsLast && schedule.downstream(this).has(input));
  }

  private dispatch(
    pass: GPUComputePassEncoder,
    pipeline: GPUComputePipeline,
    { firstWord, listAddress }: InputPlace,
    items: number,
    isWriting: boolean,
  ): void {
    const { jobs, definition } = this;
    const { capacity } = this.output;
    const { at } = JobStruct;
    const run = Number(isWriting);
    const lanes = definition.lanes(isWriting, capacity / items);
    const job = jobs.words.subarray(run * JOB_WORDS);
    jobs.edit(run * JOB_WORDS, JobStruct.words);
    job.set(this.sums.starts, at.sumStarts);
    job[at.isWriting] = run;
    job[at.items] = items;
    job[at.lanes] = lanes;
    job[at.capacity] = capacity;
    job[at.firstWord] = firstWord;
    job[at.isListed] = Number(listAddress !== undefined);
    job[at.listAddress] = listAddress ?? 0;
    jobs.flush();

    const workgroups = Math.ceil((items * lanes) / definition.workgroupSize);
    const rows = Math.ceil(workgroups / MAX_WORKGROUPS);
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.jobGroups[run].group());
    pass.setBindGroup(1, this.shaderGroup.group());
    pass.dispatchWorkgroups(Math.ceil(workgroups / rows), rows);
  }

  private builtInBindings(run: number): Binding[] {
    const { COMPUTE } = GPUShaderStage;
    const { geometry } = this.schedule.frame.scene.resources.meshes;
    const writable = (name: string, type: string, buffer: () => GPUBuffer): Binding => ({
      declaration: `var<storage, read_write> ${name}: ${type}`,
      layout: { visibility: COMPUTE, buffer: { type: 'storage' } },
      resource: () => ({ buffer: buffer() }),
    });
    return [
      {
        declaration: 'var<uniform> job: Job',
        layout: { visibility: COMPUTE, buffer: {} },
        resource: () => ({ buffer: this.jobs.flush(), offset: run * JOB_WORDS * 4, size: JOB_WORDS * 4 }),
      },
      storageBinding('geometryWords', 'array<u32>', COMPUTE, () => geometry.store.flush()),
      writable('sums', 'array<vec2u>', () => this.sums.entries.buffer),
      writable('ownOutput', 'StageOutput', () => this.output.storage.buffer),
      ...this.viewpoints.bindings,
      ...(this.definition.uniforms ? [this.definition.uniforms.binding] : []),
    ];
  }

  private destroy(): void {
    this.schedule.remove(this);
    this.schedule.frame.scene.resources.shaders.release(this.shader);
    for (const part of [this.sums, this.viewpoints, this.jobs, this.definition.uniforms?.store]) part?.destroy();
  }
}

const editionOf = (shaders: Shader[]) => shaders.reduce((sum, { id }) => sum + id, 0);

const tooManyItems = (items: number) =>
  `would run ${items} times in a frame, and the limit is ${MAX_ITEMS}. Split the work between stages.`;

const forCompute = (binding: Binding): Binding => ({
  ...binding,
  layout: { ...binding.layout, visibility: GPUShaderStage.COMPUTE },
});

function builtInCode({ input, topology, workgroupSize, code, defines, constants }: StageDefinition): string {
  const { layout = NO_VERTICES, shader, pattern } = input?.batchKey ?? {};
  const conditions = { ...defines, HAS_INPUT: input, DEFORM_HOOK: shader, INPUT_IS_OUTPUT: shader?.predicate };
  const holding = Object.entries(conditions).flatMap(([name, holds]) => (holds ? [name] : []));
  const variant = layoutVariant(layout, holding);
  Object.assign(variant.constants, constants, {
    WORKGROUP_SIZE: workgroupSize,
    INPUT_SIZE: pattern?.rule.size ?? 0,
    OUTPUT_SIZE: verticesOf(topology),
  });
  const shared = JobStruct.wgsl + OUTPUT_WGSL + SUM_WGSL + VIEWPOINTS_WGSL;
  return [vertexReader(variant, layout), shared, preprocess(emitCode + code, variant.defines)].join('\n');
}

export function requireStage(check: Checks, schedule: Schedule, field: string, handle: MeshHandle): Stage {
  const stage = schedule.get(handle);
  if (stage instanceof Stage) return stage;
  const expected = 'a living mesh from createTessellation, createPrimitiveStage or createMeshStage';
  return check.reject(field, handle, expected, 'unknown-handle');
}
