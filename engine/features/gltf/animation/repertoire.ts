// All that the copies of one model can play, by the id that `Animation.clip` holds. The model's own clips come first.
// Those of other models, and blend spaces, get the next free id when they are first used.
import type { Checks } from '../../../core/gpu/checks.ts';
import { choose } from '../choose.ts';
import type { Clip, Track } from './clip.ts';
import { Envelopes } from './envelope.ts';
import type { Mask } from './mix.ts';
import { BoundClip, type Playable } from './playable.ts';
import { Poser } from './poser.ts';
import { fits, type Rigged, retarget } from './retarget.ts';
import { CELL_CHANNELS, type Channel, Rig, SCALE_BIT } from './rig.ts';

/** A clip's name, a clip of any loaded model, or a blend space. */
export type ClipChoice = string | Clip;

/** How each clip that is made of others is put together for a model. */
export const composites = new WeakMap<Clip, (check: Checks, repertoire: Repertoire) => Playable>();

export class Repertoire {
  readonly owner: Rigged;
  readonly rig: Rig;
  readonly poser: Poser;
  readonly envelopes: Envelopes;
  /** By what the game wrote. */
  readonly masks = new Map<string, Mask>();
  private readonly loaded: ReadonlyMap<unknown, Rigged>;
  private readonly playables: (Playable | undefined)[] = [undefined];
  private readonly ids = new Map<ClipChoice, number>();
  private readonly channels: Map<number, Channel>;

  constructor(owner: Rigged, loaded: ReadonlyMap<unknown, Rigged>) {
    this.owner = owner;
    this.loaded = loaded;
    this.rig = new Rig(owner.blueprint);
    this.poser = new Poser(this.rig);
    this.envelopes = new Envelopes(this.rig);
    this.channels = new Map(this.rig.cells.flat().map((channel) => [channel.at, channel]));
    for (const clip of owner.model.clips) this.ids.set(clip, this.playables.push(undefined) - 1);
  }

  get(id: number): Playable | undefined {
    const { playables, owner } = this;
    if (id === 0 || id >= playables.length) return undefined;
    // A file may have a clip for each of a thousand nodes, so its own are bound when they are first played.
    if (!playables[id] && id <= owner.model.clips.length)
      playables[id] = this.bind(owner.model.clips[id - 1], owner.blueprint.clips[id - 1].tracks);
    return playables[id];
  }

  holds({ clip }: Playable): boolean {
    return this.ids.has(clip);
  }

  get nextId(): number {
    const free = this.playables.indexOf(undefined, this.owner.model.clips.length + 1);
    return free < 0 ? this.playables.length : free;
  }

  idOf(check: Checks, choice: ClipChoice): number {
    let id = this.ids.get(choice);
    if (id !== undefined) return id;
    if (typeof choice !== 'string')
      return this.add(composites.get(choice)?.(check, this) ?? this.borrow(check, choice));
    id = this.idOf(check, this.named(check, choice));
    this.ids.set(choice, id);
    return id;
  }

  /** Lays tracks out by channel, and notes the nodes that they have the CPU move. */
  bind(clip: Clip, tracks: Track[]): BoundClip {
    const { cells, movedByCpu, blueprint } = this.rig;
    const bySlot = new Array<Track | undefined>(cells.length * CELL_CHANNELS).fill(undefined);
    for (const track of tracks) {
      const channel = this.channels.get(track.at) as Channel;
      bySlot[channel.slot] = track;
      const bit = 1 << (this.rig.transforms[channel.node]?.indexOf(channel) ?? -1);
      // Only the CPU can move an entity to the batch for mirrored ones.
      const mirrors = bit === SCALE_BIT && track.values.some((value) => value < 0);
      const moves = bit > 0 && track.values.some((value, k) => value !== blueprint.rest[track.at + (k % track.size)]);
      if (mirrors || (moves && !blueprint.nodes[channel.node].isJoint)) movedByCpu.add(channel.node);
    }
    return new BoundClip(clip, bySlot);
  }

  /** Takes out all that is made of these clips, and returns it. */
  forget(clips: readonly Clip[]): Playable[] {
    const forgotten: Playable[] = [];
    for (const [id, playable] of this.playables.entries()) {
      if (!playable?.origins.some((origin) => clips.includes(origin))) continue;
      forgotten.push(playable);
      this.playables[id] = undefined;
    }
    const ownClips = this.owner.model.clips.length;
    for (const [choice, id] of this.ids) if (id > ownClips && !this.playables[id]) this.ids.delete(choice);
    return forgotten;
  }

  get all(): Playable[] {
    return this.playables.filter((playable) => playable !== undefined);
  }

  private add(playable: Playable): number {
    const id = this.nextId;
    this.playables[id] = playable;
    this.ids.set(playable.clip, id);
    return id;
  }

  /** The model's own clips go first, then those that it has played, and then any that fit it. */
  private named(check: Checks, name: string): Clip {
    const { owner } = this;
    const known = [...owner.model.clips, ...this.all.map(({ clip }) => clip)];
    const found = known.find((clip) => clip.name === name);
    if (found) return found;
    const others = [...this.loaded.values()].flatMap((other) =>
      other.model.clips.filter((_, index) => fits(other.blueprint.clips[index], other.blueprint, owner.blueprint)),
    );
    const clips = [...new Set([...known, ...others])];
    return clips[choose(check, 'clip', owner.model, clips, name)];
  }

  private borrow(check: Checks, clip: Clip): BoundClip {
    const lender = [...this.loaded.values()].find(({ model }) => model.clips.includes(clip));
    if (!lender) check.reject('clip', clip, 'a name, or a clip of a model that is loaded in this renderer');
    return this.bind(clip, retarget(check, lender.blueprint.clips[clip.id - 1], lender, this.owner));
  }
}
