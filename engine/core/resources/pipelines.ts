import { Checks } from '../gpu/checks.ts';
import { mentionsFunction } from '../gpu/wgsl.ts';
import type { ShaderChunk } from '../shading/chunk.ts';
import { type PipelineHandle, Registry } from './handles.ts';
import type { PipelineOptions, PipelineShaderOptions } from './pipeline-options.ts';
import { PIPELINE_FIELDS, type PipelineState, readPipelineState } from './pipeline-state.ts';
import { checkShaderFields, type Shader, type ShaderOptions, type Shaders } from './shaders.ts';

/** A game's pipeline. It becomes one GPU pipeline for each combination of mesh layout, material and view. */
export interface Pipeline {
  readonly handle: number;
  readonly name: string;
  readonly state: PipelineState;
  readonly shader: Shader | undefined;
  /** Only a feature's own pipelines have these. */
  readonly chunks?: readonly ShaderChunk[];
}

interface SharedPipeline extends Pipeline {
  readonly key: string;
  /** Equal descriptions share the handle, so it lives until each of their creators has destroyed it. */
  creations: number;
}

export class Pipelines {
  readonly registry = new Registry<'pipeline', SharedPipeline>('pipeline');
  /** Pipelines that went since the last frame. */
  readonly rekeyed = new Set<number>();
  /** For entities that have none: whatever the material implies. */
  readonly standard: Pipeline;
  private readonly byKey = new Map<string, SharedPipeline>();
  private readonly shaders: Shaders;

  constructor(shaders: Shaders) {
    this.shaders = shaders;
    this.standard = builtInPipeline('default pipeline', {});
  }

  create(options: PipelineOptions): PipelineHandle {
    const check = new Checks('createPipeline');
    const given = check.options(options, PIPELINE_FIELDS).shader;
    if (given !== undefined) checkShaderFields(check, given, ['vertex', 'fragment']);
    const state = readPipelineState(check, options);
    for (const stage of ['vertex', 'fragment'] as const) {
      const entry = given?.[stage];
      if (entry !== undefined && !mentionsFunction(check.text('shader.code', given?.code), entry)) {
        check.reject(`shader.${stage}`, entry, 'the name of a function in shader.code', 'shader-error');
      }
    }
    const source = given && withoutEntryPoints(given);

    // A feature's bindings cannot be compared as JSON, so a pipeline that has some is never shared.
    const key = JSON.stringify([state, source, given?.bindings && this.registry.created], canonical);
    const known = this.byKey.get(key);
    if (known) {
      known.creations++;
      return known.handle as PipelineHandle;
    }
    return this.registry.add(check, (handle) => {
      const name = this.registry.nameOf(check, handle, options.label);
      const shader = this.shaders.acquire(check, 'pipeline', name, source);
      const pipeline = { handle, name, state, shader, key, creations: 1 };
      this.byKey.set(key, pipeline);
      return pipeline;
    });
  }

  destroy(handle: PipelineHandle): void {
    const pipeline = this.registry.require(new Checks('destroyPipeline'), 'pipeline', handle);
    if (--pipeline.creations > 0) return;
    this.shaders.release(pipeline.shader);
    this.byKey.delete(pipeline.key);
    this.registry.remove(pipeline);
    this.rekeyed.add(handle);
  }
}

const withoutEntryPoints = ({ vertex, fragment, ...source }: PipelineShaderOptions): ShaderOptions => source;

/** Writes equal descriptions alike, whatever the order of their keys and the kind of their arrays. */
function canonical(_: string, value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** A pipeline of the renderer's own, which has no handle. */
export function builtInPipeline(name: string, options: PipelineOptions, chunks?: ShaderChunk[]): Pipeline {
  return { handle: 0, name, state: readPipelineState(new Checks(name), options), shader: undefined, chunks };
}
