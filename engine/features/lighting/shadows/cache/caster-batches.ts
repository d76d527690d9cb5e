// Knows which batches cast, and when the shadows of one change though its entities do not: with the time, a parameter
// or a texture. Each batch has a stamp, which is then replaced.

import type { Batch } from '../../../../core/draw/bins.ts';
import { MirroredBuffer } from '../../../../core/gpu/buffers.ts';
import { withoutComments } from '../../../../core/gpu/wgsl.ts';
import { perCode } from '../../../../core/resources/per-code.ts';
import type { Shader } from '../../../../core/resources/shaders.ts';
import { resolveState } from '../../../../core/shading/draw-state.ts';
import type { Frame } from '../../../../frame/frame.ts';
import { casts, needsMaterial } from '../casting.ts';
import { readsTime } from './reads-time.ts';

// A stamp is a serial number above these flags, or 0 for a batch that casts nothing.
const READS_COMPONENTS = 1;
/** A game's shader moves its vertices, and the game has not said how far. */
const UNBOUNDED = 2;
/** It is drawn by a game's indirect records, and never culled. */
const ANYWHERE = 4;
const SERIAL_STEP = 8;
const STAMPS_AT = 2;

export const STAMPS_WGSL = Object.entries({ READS_COMPONENTS, UNBOUNDED, ANYWHERE, STAMPS_AT })
  .map(([name, value]) => `const ${name} = ${value}u;\n`)
  .join('');

interface Watched {
  /** What its shadows depend on. Each number rises, or is NaN where a change cannot be seen. */
  revisions: (() => number)[];
  seen: number;
}

/** Whether it asks for a matrix that may be another entity's. */
const readsOthers = perCode(({ code }) => /\bmodelMatrix\s*\((?!\s*\w+\.entity\s*\))/.test(withoutComments(code)));
const isGames = (shader: Shader | undefined) => shader !== undefined && !shader.trusted;
const unseen = () => Number.NaN;

export class CasterBatches {
  /** The `Batches` of find-changes.wgsl. */
  readonly store: MirroredBuffer;
  /** The batches whose members must be compared with their records, whether their rows are stale or not. */
  readonly restamped = new Set<Batch>();
  /** Whether some caster may reach past its sphere, so that no part of a map can be culled by itself. */
  hasUnbounded = false;
  private readonly frame: Frame;
  private readonly known: (Batch | undefined)[] = [];
  private readonly watched = new Map<Batch, Watched>();
  private readonly clock = { time: 0, ticks: 0 };
  private serial = 0;
  private readonly changedSlots: Set<number>;
  private seenResources = -1;

  constructor(frame: Frame) {
    this.frame = frame;
    this.store = new MirroredBuffer(frame.gpu, 'caster stamps', GPUBufferUsage.STORAGE);
    const { batches, onSlotChange } = frame.batching.bins;
    this.changedSlots = new Set(batches.keys());
    onSlotChange.add((slot) => this.changedSlots.add(slot));
  }

  casts(slot: number): boolean {
    return this.store.words[STAMPS_AT + slot] !== 0;
  }

  keepsToSpheres(slot: number): boolean {
    return this.casts(slot) && (this.store.words[STAMPS_AT + slot] & (UNBOUNDED | ANYWHERE)) === 0;
  }

  update(): void {
    const { clock, frame } = this;
    const isNewLayout = this.changedSlots.size > 0;
    if (isNewLayout) this.follow();
    if (this.watched.size === 0) this.hasUnbounded = false;
    if (this.watched.size === 0) return;
    this.findUnbounded(isNewLayout);
    if (clock.time !== frame.settings.time) clock.ticks++;
    clock.time = frame.settings.time;
    for (const [batch, watched] of this.watched) {
      let revision = 0;
      for (const revisionOf of watched.revisions) revision += revisionOf();
      if (revision !== watched.seen) this.restamp(batch, this.flagsOf(batch));
      watched.seen = revision;
    }
  }

  /** Lists the members of the restamped batches, or of all, and returns how many slots that makes. */
  upload(visitsAll: boolean): number {
    const { store, known, restamped } = this;
    let count = 0;
    for (const { list } of visitsAll ? this.frame.batching.bins.sorted : restamped) {
      const start = STAMPS_AT + known.length + count;
      store.edit(start, list.length / 32);
      for (let run = 0; run < list.length / 32; run++, count++) store.words[start + run] = list.start / 32 + run;
    }
    restamped.clear();
    if (count > 0) store.update(0, Uint32Array.of(known.length, count));
    store.flush();
    return count * 32;
  }

  private follow(): void {
    const { known, store } = this;
    const { batches } = this.frame.batching.bins;
    for (const slot of this.changedSlots) {
      const [before, batch] = [known[slot], batches[slot]];
      if (before) for (const set of [this.watched, this.restamped]) set.delete(before);
      known[slot] = batch;
      store.edit(STAMPS_AT + slot, 1);
      store.words[STAMPS_AT + slot] = 0;
      if (batch && casts(resolveState(batch), batch)) this.add(batch);
    }
    known.length = batches.length;
    this.changedSlots.clear();
  }

  private add(batch: Batch): void {
    const { mesh, material, dynamic } = batch;
    const isShaped = needsMaterial(batch);
    const shaders = [mesh.shader ?? [], isShaped ? material.shaders : []].flat();
    const bindings = [...(mesh.shader?.bindings ?? []), ...(isShaped ? material.bindings.bindings : [])];
    const revisions = [
      ...bindings.map(({ revision }) => revision ?? unseen),
      ...(isShaped ? [() => material.revision] : []),
      ...(shaders.some(readsTime) ? [() => this.clock.ticks] : []),
      ...(shaders.some((each) => isGames(each) && readsOthers(each)) ? [unseen] : []),
      ...(dynamic?.indirect || dynamic?.predicate || mesh.shader?.predicate ? [unseen] : []),
      ...this.frame.features.list.flatMap((feature) => feature.revisionOf?.(batch) ?? []),
    ];
    if (revisions.length + shaders.length > 0) this.watched.set(batch, { revisions, seen: Number.NaN });
    this.setStamp(batch, (shaders.length > 0 ? READS_COMPONENTS : 0) | (dynamic?.indirect ? ANYWHERE : 0));
  }

  /** Goes by all meshes and materials of a key, so that it need not look at entities. */
  private findUnbounded(isNewLayout: boolean): void {
    const { meshes, materials } = this.frame.scene.resources;
    const resources = meshes.registry.created + meshes.version + materials.registry.created;
    if (resources === this.seenResources && !isNewLayout && materials.edited.size === 0) return;
    this.seenResources = resources;
    const isDisplaced = ({ material }: Batch) => material.shaders.some((each) => isGames(each) && each.hooks.vertex);
    const moved = [...this.watched.keys()].filter((batch) => isGames(batch.mesh.shader) || isDisplaced(batch));
    this.hasUnbounded = false;
    if (moved.length === 0) return;
    const unbounded = new Set<object>();
    for (const { batchKey, givenBounds } of meshes.registry.all()) if (!givenBounds) unbounded.add(batchKey);
    for (const { batchKey, values } of materials.registry.all())
      if (values.maxDisplacement === 0) unbounded.add(batchKey);
    for (const batch of moved) {
      const isUnbounded =
        (isGames(batch.mesh.shader) && unbounded.has(batch.mesh)) ||
        (isDisplaced(batch) && unbounded.has(batch.material));
      const flags = this.flagsOf(batch);
      this.hasUnbounded ||= isUnbounded;
      if (isUnbounded !== Boolean(flags & UNBOUNDED)) this.restamp(batch, flags ^ UNBOUNDED);
    }
  }

  private flagsOf({ slot }: Batch): number {
    return this.store.words[STAMPS_AT + slot] % SERIAL_STEP;
  }

  private restamp(batch: Batch, flags: number): void {
    this.setStamp(batch, flags);
    this.restamped.add(batch);
  }

  private setStamp({ slot }: Batch, flags: number): void {
    this.serial = (this.serial % 2 ** 28) + 1;
    this.store.edit(STAMPS_AT + slot, 1);
    this.store.words[STAMPS_AT + slot] = this.serial * SERIAL_STEP + flags;
  }
}
