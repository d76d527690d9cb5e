// A renderer's conditions. Each is copied into a predicate once the 'start' passes have run. Entities with different
// predicates fall into different batches, whose draws the GPU then switches off.

import { addComponent, hasComponent, removeComponent } from 'bitecs';
import { INVERTED, type Predicates, predicatesOf } from '../../core/draw/predicates.ts';
import { type Checks, optional } from '../../core/gpu/checks.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { GameBuffer } from '../../core/resources/game-buffers.ts';
import type { BufferHandle } from '../../core/resources/handles.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { MAX_DEPTH } from '../../core/scene/hierarchy.ts';
import { requireNode, sceneOf } from '../../core/scene/spawn-node.ts';
import type { EntityState } from '../../core/shading/draw-state.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';
import type { EncoderContext, ViewContext } from '../custom-passes/custom-passes.ts';
import { Commands } from './commands.ts';
import { QueryFeeds } from './query-feeds.ts';

declare const brand: unique symbol;
/** Names a condition of the renderer that made it. */
export type ConditionHandle = number & { readonly [brand]: 'condition' };

/** Options of `createCondition`, which needs a `buffer`, a `query`, or both. */
export interface ConditionOptions {
  buffer?: BufferHandle;
  /** Of the word, in bytes. Default 0. */
  offset?: number;
  /** Holds while the word is 0. */
  inverted?: boolean;
  /**
   * An entity, which gets an `OcclusionQuery`. After each frame's views the word becomes 1 if any sample of it showed,
   * and otherwise 0. Without a `buffer` the condition has a word of its own, which starts as 1.
   */
  query?: number;
}

export interface Condition {
  readonly handle: ConditionHandle;
  readonly slot: number;
  /** `slot`, plus `INVERTED` if the condition is. */
  readonly predicate: number;
  readonly source: GameBuffer;
  readonly offset: number;
  readonly ownsSource: boolean;
  /** 0 once the entity is removed. */
  query: number | undefined;
}

const EXPECTED = "a handle from this renderer's createCondition that has not been destroyed";
/** Shared by all renderers, and above every other kind of handle, so that none is taken for another. */
let nextHandle = 2 ** 30;

export class Conditions implements Feature {
  readonly name = 'conditions';
  /** Those may write the buffers that conditions read. */
  readonly after = ['custom passes', 'stages'];
  readonly passes: Pass[] = [
    { slot: 'simulate', encode: ({ encoder }) => this.latchAll(encoder) },
    { slot: 'cull', encode: ({ encoder }) => this.beforeDrawing(encoder) },
    { slot: 'resolve', encode: ({ encoder }) => this.feedQueries(encoder) },
  ];
  private readonly frame: Frame;
  private readonly predicates: Predicates;
  private readonly commands: Commands;
  private readonly feeds: QueryFeeds;
  readonly byHandle = new Map<number, Condition>();
  readonly byEntity = new Map<number, Condition>();
  /** For each entity that feeds a condition, whether the game added its OcclusionQuery itself. */
  private readonly queried = new Map<number, boolean>();

  constructor(frame: Frame) {
    this.frame = frame;
    this.predicates = predicatesOf(frame.batching);
    this.commands = new Commands(frame.gpu, this.predicates);
    this.feeds = new QueryFeeds(frame.gpu, frame.queries);
  }

  create(check: Checks, options: ConditionOptions): ConditionHandle {
    const { scene } = this.frame;
    const { buffers } = scene.resources;
    check.options(options, ['buffer', 'offset', 'inverted', 'query']);
    const query = optional(options.query, (eid) => requireNode(check, scene, 'query', eid));
    const ownsSource = query !== undefined && options.buffer === undefined;
    const given = ownsSource ? undefined : buffers.registry.require(check, 'buffer', options.buffer);
    const offset = check.integer('offset', options.offset ?? 0, 0, (given?.size ?? 4) - 4);
    if (offset % 4 !== 0) check.reject('offset', offset, 'a multiple of 4');
    const inverted = check.boolean('inverted', options.inverted ?? false);
    this.predicates.requireRoom(check);

    const source = given ?? buffers.registry.get(buffers.create({ label: 'condition', data: Uint32Array.of(1) }));
    const handle = nextHandle++ as ConditionHandle;
    const slot = this.predicates.allocate(inverted ? 0 : 1);
    const predicate = inverted ? slot + INVERTED : slot;
    this.byHandle.set(handle, { handle, slot, predicate, source: source as GameBuffer, offset, ownsSource, query });
    if (query && !this.queried.has(query)) {
      this.queried.set(query, hasComponent(scene.world, query, scene.components.OcclusionQuery));
      addComponent(scene.world, query, scene.components.OcclusionQuery);
    }
    return handle;
  }

  require(check: Checks, handle: ConditionHandle): Condition {
    return this.byHandle.get(handle) ?? check.reject('condition', handle, EXPECTED, 'unknown-handle');
  }

  remove(condition: Condition): void {
    const { scene } = this.frame;
    const { query, source } = condition;
    this.byHandle.delete(condition.handle);
    this.predicates.free(condition.slot);
    for (const [eid, attached] of this.byEntity) if (attached === condition) this.attach(eid, undefined);
    if (condition.ownsSource && this.hasSource(condition)) scene.resources.buffers.destroy(source.handle);
    if (!query || [...this.byHandle.values()].some((other) => other.query === query)) return;
    if (!this.queried.get(query)) removeComponent(scene.world, query, scene.components.OcclusionQuery);
    this.queried.delete(query);
  }

  attach(eid: number, condition: Condition | undefined): void {
    if (condition) this.byEntity.set(eid, condition);
    else this.byEntity.delete(eid);
    this.frame.scene.rekey(eid);
  }

  predicateCommand(
    check: Checks,
    context: EncoderContext | ViewContext,
    handle: ConditionHandle,
    values: readonly number[],
  ): [GPUBuffer, number] {
    const condition = this.require(check, handle);
    const place = this.commands.add(check, condition.predicate, values);
    if ('encoder' in context) {
      this.latch(context.encoder, condition);
      this.commands.encode(context.encoder);
    }
    return place;
  }

  update(): void {
    this.commands.beginFrame();
  }

  private latchAll(encoder: GPUCommandEncoder): void {
    for (const condition of this.byHandle.values()) this.latch(encoder, condition);
  }

  private beforeDrawing(encoder: GPUCommandEncoder): void {
    this.feeds.beginFrame();
    if (this.byHandle.size > 0) this.commands.encode(encoder);
  }

  private feedQueries(encoder: GPUCommandEncoder): void {
    const fed = [...this.byHandle.values()].filter((each) => each.query !== undefined && this.hasSource(each));
    if (fed.length > 0) this.feeds.encode(encoder, fed);
  }

  private hasSource({ source }: Condition): boolean {
    return this.frame.scene.resources.buffers.registry.get(source.handle) !== undefined;
  }

  private latch(encoder: GPUCommandEncoder, condition: Condition): void {
    const { handle, slot, source, offset } = condition;
    if (this.hasSource(condition)) {
      this.predicates.latch(encoder, slot, source.buffer, offset);
      return;
    }
    this.predicates.set(slot, 0);
    const message = `${source.name} was destroyed but a condition still uses it, and reads 0. Destroy the condition.`;
    this.frame.scene.problems.once(`condition ${handle}`, 'unknown-handle', message);
  }

  /** An entity has the condition of its nearest ancestor that has one. */
  batchState(eid: number): EntityState | undefined {
    const { byEntity } = this;
    const { table } = this.frame.scene;
    if (byEntity.size === 0) return undefined;
    for (let depth = 0, at = eid; at !== 0 && depth < MAX_DEPTH; depth++, at = table.word(COLUMN.parent, at)) {
      const condition = byEntity.get(at);
      if (condition) return { predicate: condition.predicate };
    }
    return undefined;
  }

  entityRemoved(eid: number): void {
    this.byEntity.delete(eid);
    if (!this.queried.delete(eid)) return;
    for (const condition of this.byHandle.values()) if (condition.query === eid) condition.query = 0;
  }
}

const conditionsByGpu = new WeakMap<Gpu, Conditions>();

export function conditionsOf(check: Checks, renderer: Renderer): Conditions {
  sceneOf(check, renderer);
  const { frame } = renderer;
  const conditions = conditionsByGpu.get(frame.gpu) ?? frame.features.add(new Conditions(frame));
  conditionsByGpu.set(frame.gpu, conditions);
  return conditions;
}

export function conditionsIn(check: Checks, context: EncoderContext | ViewContext): Conditions {
  if (!context?.gpu) check.reject('context', context, "what a custom pass's encode was called with");
  return conditionsByGpu.get(context.gpu) ?? check.fail('unknown-handle', `condition is unknown; give ${EXPECTED}.`);
}
