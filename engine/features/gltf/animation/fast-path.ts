// The usual copy plays one clip, or fades between two, and nothing else happens to it for many frames. Visiting its
// dozen objects in each of them would cost several times what the work does, all in cache misses. So such a copy is
// *parked*: the little that changes lies in one row of a flat table, and its objects rest. Anything out of the ordinary
// hands it back.
import type { View } from '../../../frame/view.ts';
import { UNANIMATED } from '../components.ts';
import type { Actor } from './actor.ts';
import { Clock, type Listener } from './clock.ts';
import { isIdle, type LayerContext, unit } from './layer.ts';
import type { LinkContext } from './links.ts';
import { followLinks, isOverridden, LINK_WORDS, MOST_LINKS, packLinks, type TwoClips } from './parked-links.ts';
import type { BoundClip, Playable } from './playable.ts';
import { HEAD, type PosePass } from './pose-pass.ts';
import type { Rig } from './rig.ts';
import { isDrawn, isInSight } from './sight.ts';

// A row. Its times and its fade are as the components were left, so a write by the game shows as a difference.
const ROOT = 0;
const FLAGS = 1;
const VISIT = 2;
/** Frames for which it counts as seen without another test. */
const GRACE = 3;
/** Its deformed part, if it has just one. */
const PART = 4;
const FADING = 5;
/** Three words each: the clip's id, its time, and its address in the library. */
const PLAYING = 6;
const LEAVING = 9;
const JOB_HEAD = 12;
const LINKS = JOB_HEAD + HEAD.WORDS;
const WORDS = LINKS + LINK_WORDS;

const NEEDS_SKIN = 1;
const NEEDS_ROWS = 2;
const IS_STARTING = 4;
/** Its objects lag behind the row. */
const HAS_MOVED = 8;
/** Its joints' rows on the CPU lag behind the GPU's. */
const IS_UNSETTLED = 16;
/** Above the flags lies a bit for each of its upper layers, which are idle until the game writes to them. */
const LAYERS_SHIFT = 8;

/** Posing a copy for a few frames after it has left the picture is cheaper than testing all in every frame. */
const GRACE_FRAMES = 7;

export class FastPath implements Listener {
  /** Whether the last `advance` has moved a skin, and a joint that has an entity. */
  movesSkins = false;
  movesJoints = false;
  private readonly context: LinkContext;
  private readonly layer: LayerContext;
  /** By their numbers. */
  private readonly allLayers: readonly LayerContext[];
  private readonly pass: PosePass;
  private words = new Uint32Array(0);
  private floats = new Float32Array(0);
  // By row.
  private readonly actors: Actor[] = [];
  private readonly rigs: Rig[] = [];
  private readonly playing: (BoundClip | undefined)[] = [];
  private readonly leaving: (BoundClip | undefined)[] = [];
  /** Runs whichever row has more to do than to add. */
  private readonly clock = new Clock();
  private readonly blend: TwoClips = { clip: undefined, time: 0, leaving: undefined, leavingTime: 0, fading: 0 };
  private heardAt = 0;

  constructor(context: LinkContext, layer: LayerContext, allLayers: readonly LayerContext[], pass: PosePass) {
    this.context = context;
    this.layer = layer;
    this.allLayers = allLayers;
    this.pass = pass;
  }

  /** Takes a copy whose frame is done, if it is of the usual kind. */
  park(actor: Actor): boolean {
    const { copy, mix, links, layers } = actor;
    const { root, deformed } = copy;
    const { playing, leaving } = this.layer;
    const followed = links?.followed;
    if (!actor.isPlain || (followed?.length ?? 0) > MOST_LINKS) return false;
    const fading = leaving.weight[root];
    const isFading = fading !== 0;
    if (mix.count !== (isFading ? 2 : Math.sign(playing.clip[root]))) return false;
    const clip = mix.count > 0 ? mix.sources[mix.count - 1].clip : undefined;
    const left = isFading ? mix.sources[0].clip : undefined;
    const { repertoire } = actor;
    if (clip !== repertoire.get(playing.clip[root]) || (isFading && left !== repertoire.get(leaving.clip[root])))
      return false;

    const row = this.actors.push(actor) - 1;
    if ((row + 1) * WORDS > this.words.length) this.grow();
    actor.row = row;
    this.rigs[row] = repertoire.rig;
    this.playing[row] = clip;
    this.leaving[row] = left;
    const { words, floats } = this;
    const at = row * WORDS;
    words[at + ROOT] = root;
    words[at + FLAGS] =
      (actor.needsSkin && copy.share ? NEEDS_SKIN : 0) |
      (actor.needsRows ? NEEDS_ROWS : 0) |
      (layers[0].clock.isStarting ? IS_STARTING : 0) |
      (links?.mounts && !links.isSettled ? IS_UNSETTLED : 0);
    for (let i = 1; i < layers.length; i++) words[at + FLAGS] |= 1 << (LAYERS_SHIFT + layers[i].context.index);
    words[at + VISIT] = actor.visit;
    words[at + GRACE] = 0;
    words[at + PART] = deformed.length === 1 ? deformed[0].eid : 0;
    floats[at + FADING] = fading;
    words[at + PLAYING] = playing.clip[root];
    floats[at + PLAYING + 1] = playing.time[root];
    words[at + LEAVING] = leaving.clip[root];
    floats[at + LEAVING + 1] = leaving.time[root];
    words[at + JOB_HEAD + HEAD.SHARE] = words[at + JOB_HEAD + HEAD.MOUNTS] = 0;
    if (copy.share) {
      this.pass.describe(actor, words, at + JOB_HEAD);
      words[at + PLAYING + 2] = this.context.library.clip(clip);
      words[at + LEAVING + 2] = this.context.library.clip(left);
    }
    packLinks(words, at + LINKS, followed);
    return true;
  }

  /** Brings a parked copy's objects up to its row, for whoever wants its pose on the CPU. */
  sync(actor: Actor): void {
    const { words, floats } = this;
    const at = actor.row * WORDS;
    if (!(words[at + FLAGS] & HAS_MOVED)) return;
    words[at + FLAGS] &= ~HAS_MOVED;
    const { sources, count } = actor.mix;
    const { clock } = actor.layers[0];
    clock.isStarting = (words[at + FLAGS] & IS_STARTING) !== 0;
    if (this.playing[actor.row]) sources[count - 1].time = clock.time = floats[at + PLAYING + 1];
    if (this.leaving[actor.row]) sources[0].time = floats[at + LEAVING + 1];
    if (count === 2) sources[1].share = 1 - floats[at + FADING];
    actor.forgetPose();
  }

  release(actor: Actor): void {
    const { words, actors } = this;
    const { row } = actor;
    const last = actors.length - 1;
    this.sync(actor);
    actor.needsSkin = (words[row * WORDS + FLAGS] & NEEDS_SKIN) !== 0;
    actor.needsRows = (words[row * WORDS + FLAGS] & NEEDS_ROWS) !== 0;
    actor.visit = words[row * WORDS + VISIT];
    words.copyWithin(row * WORDS, last * WORDS, (last + 1) * WORDS);
    actors[last].row = row;
    actor.row = -1;
    for (const list of [actors, this.rigs, this.playing, this.leaving] as unknown[][]) {
      list[row] = list[last];
      list.pop();
    }
  }

  /** Moves all rows on, and hands each copy that needs more than that to `wake`, untouched. */
  advance(elapsed: number, wake: (actor: Actor) => void): void {
    const { words, floats, clock, blend, context } = this;
    const { playing, leaving } = this.layer;
    const { scene } = context;
    const manual = scene.store.allocated.has(UNANIMATED.name) ? scene.get(UNANIMATED) : undefined;
    this.movesSkins = this.movesJoints = false;
    for (let row = 0; row < this.actors.length; row++) {
      const at = row * WORDS;
      const root = words[at + ROOT];
      const clip = this.playing[row];
      const from = floats[at + PLAYING + 1];
      const step = clip ? elapsed * playing.speed[root] : 0;
      const faded = floats[at + FADING];
      let flags = words[at + FLAGS];
      let isUsual = playing.clip[root] === words[at + PLAYING] && leaving.weight[root] === faded;
      if (clip) isUsual &&= playing.time[root] === from && playing.weight[root] === 1 && step - step === 0;
      for (let upper = flags >> LAYERS_SHIFT; upper !== 0; upper &= upper - 1)
        isUsual &&= isIdle(this.allLayers[31 - Math.clz32(upper & -upper)], root);
      let fading = 0;
      let leavingStep = 0;
      if (faded !== 0) {
        fading = unit(faded - Math.max(elapsed, 0) / leaving.duration[root]);
        leavingStep = elapsed * leaving.speed[root];
        isUsual &&= fading > 0 && fading <= faded && leavingStep - leavingStep === 0;
        isUsual &&= leaving.clip[root] === words[at + LEAVING] && leaving.time[root] === floats[at + LEAVING + 1];
      }
      const hasEnded =
        clip && (playing.loop[root] === 0 || clip.clip.duration === 0) && from === (step > 0 ? clip.clip.duration : 0);
      const moves = (step !== 0 && (!hasEnded || (flags & IS_STARTING) !== 0)) || (faded !== 0 && elapsed !== 0);
      if (!moves && flags & IS_UNSETTLED) isUsual = false;
      if (!isUsual || (words[at + LINKS] > 0 && isOverridden(context, this.rigs[row], words, at + LINKS, manual))) {
        wake(this.actors[row--]);
        continue;
      }

      if (moves && faded !== 0) {
        leaving.weight[root] = floats[at + FADING] = fading;
        const left = this.leaving[row];
        let to = floats[at + LEAVING + 1] + leavingStep;
        if (left && !(to > 0 && to < left.clip.duration)) {
          clock.set(left, floats[at + LEAVING + 1], false);
          clock.advance(leavingStep, leaving.loop[root] !== 0);
          to = clock.time;
        }
        if (left) leaving.time[root] = floats[at + LEAVING + 1] = to;
      }
      if (clip && step !== 0 && moves) {
        let to = from + step;
        if (!(to > 0 && Math.fround(to) < clip.clip.duration) || clip.markers().length > 0) {
          clock.set(clip, from, false);
          clock.isStarting = (flags & IS_STARTING) !== 0;
          this.heardAt = at;
          clock.advance(step, playing.loop[root] !== 0, this);
          to = clock.time;
        }
        playing.time[root] = floats[at + PLAYING + 1] = to;
        flags &= ~IS_STARTING;
      }
      if (moves) {
        if (flags & NEEDS_SKIN) words[at + VISIT] = (words[at + VISIT] & 0xffffff) + 1;
        const isDeformed = words[at + JOB_HEAD + HEAD.SHARE] > 0;
        flags |= HAS_MOVED | (isDeformed ? NEEDS_SKIN : 0);
        this.movesSkins ||= isDeformed;
        if (words[at + JOB_HEAD + HEAD.MOUNTS] > 0) flags |= NEEDS_ROWS | IS_UNSETTLED;
      }
      if (flags & NEEDS_ROWS) this.movesJoints = true;
      words[at + FLAGS] = flags;
      if (words[at + LINKS] === 0) continue;
      blend.clip = clip;
      blend.time = floats[at + PLAYING + 1];
      blend.leaving = this.leaving[row];
      blend.leavingTime = floats[at + LEAVING + 1];
      blend.fading = floats[at + FADING];
      followLinks(context, this.rigs[row], words, at + LINKS, blend);
    }
  }

  hear(name: string, { clip }: Playable): void {
    this.layer.events.push(this.words[this.heardAt + ROOT], name, clip, 0, 1 - this.floats[this.heardAt + FADING]);
  }

  addJobs(views: readonly View[]): void {
    const { words, floats, pass, actors } = this;
    const { scene } = this.context;
    for (let row = 0, at = 0; row < actors.length; row++, at += WORDS) {
      const flags = words[at + FLAGS];
      let isSeen = (flags & NEEDS_SKIN) !== 0;
      if (isSeen && words[at + GRACE] > 0) words[at + GRACE]--;
      else if (isSeen) {
        const part = words[at + PART];
        isSeen = part > 0 ? isDrawn(scene, views, part) : isInSight(scene, views, actors[row].copy);
        // Uneven, so that a crowd's tests spread over the frames.
        if (isSeen) words[at + GRACE] = GRACE_FRAMES - (row & 3);
      }
      if (!isSeen && !(flags & NEEDS_ROWS)) continue;
      const fading = floats[at + FADING];
      if (!pass.open(words, at + JOB_HEAD, isSeen ? words[at + VISIT] : 0, fading === 0 ? 1 : 2)) continue;
      if (fading !== 0) pass.addSource(words[at + LEAVING + 2], floats[at + LEAVING + 1], 1, true);
      pass.addSource(words[at + PLAYING + 2], floats[at + PLAYING + 1], 1 - fading, fading === 0);
      words[at + FLAGS] = flags & ~(isSeen ? NEEDS_SKIN | NEEDS_ROWS : NEEDS_ROWS);
    }
  }

  private grow(): void {
    const words = new Uint32Array(Math.max(64 * WORDS, this.words.length * 2));
    words.set(this.words);
    this.words = words;
    this.floats = new Float32Array(words.buffer);
  }
}
