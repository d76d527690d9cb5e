// One layer of a copy: the clip that it plays, and what that is fading in over.
// Reads and writes: the layer's Animation and CrossFade.
import type { Field } from '../../../core/scene/component-fields.ts';
import type { ArraysOf } from '../../../core/scene/components.ts';
import type { Problems } from '../../../core/scene/problems.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { type ANIMATION, type CROSS_FADE, layerComponents } from '../components.ts';
import { Clock, type Listener } from './clock.ts';
import type { EventQueue } from './event-queue.ts';
import { Mix, PLAIN, type Source, type Style } from './mix.ts';
import type { Playable } from './playable.ts';
import type { Repertoire } from './repertoire.ts';

type Playback = ArraysOf<typeof ANIMATION>;

/** What the layers of one number share, over all copies. */
export interface LayerContext {
  index: number;
  /** The components' names, for messages. */
  names: [playing: string, leaving: string];
  playing: Playback;
  leaving: ArraysOf<typeof CROSS_FADE>;
  /** The fields that both have. */
  handedOver: [playing: Field, leaving: Field][];
  events: EventQueue;
  problems: Problems;
}

const HANDED_OVER = ['clip', 'time', 'speed', 'loop', 'blendX', 'blendY'] as const;

export function createLayerContext(scene: Scene, events: EventQueue, index: number): LayerContext {
  const definitions = layerComponents(index);
  for (const definition of definitions) scene.store.define(definition);
  const [playing, leaving] = [scene.get(definitions[0]), scene.get(definitions[1])];
  const handedOver = HANDED_OVER.map((field): [Field, Field] => [playing[field], leaving[field]]);
  const names: LayerContext['names'] = [definitions[0].name, definitions[1].name];
  return { index, names, playing, leaving, handedOver, events, problems: scene.problems };
}

/** What `playClip` asks of a layer. */
export interface Request {
  clip: number;
  /** Undefined to go on, if the clip is playing. */
  time: number | undefined;
  /** Where it starts otherwise. */
  start: number;
  speed: number;
  loop: boolean;
  weight: number;
  style: Style;
  blend: ArrayLike<number> | undefined;
  fade: number;
}

/** Of fades that keep cutting into each other, the faintest clips beyond this many are dropped. */
const MOST_FROZEN = 8;

export class Layer implements Listener {
  readonly context: LayerContext;
  private readonly root: number;
  private readonly repertoire: Repertoire;
  readonly clock = new Clock();
  style = PLAIN;
  private leavingClock: Clock | undefined = undefined;
  /** How the clip that is leaving played. Undefined if the game has written the CrossFade itself. */
  left: { style: Style; weight: number } | undefined = undefined;
  /**
   * Stands in for the clip that is leaving, after one cross-fade has cut into another. Its steps are those of one second:
   * the pose stands still, but root motion keeps its speed.
   */
  frozen: Source[] | undefined = undefined;
  private isFreezing = false;

  constructor(context: LayerContext, root: number, repertoire: Repertoire) {
    this.context = context;
    this.root = root;
    this.repertoire = repertoire;
  }

  /** Whether each of its clips drives the whole model, as they are in the components. */
  get isPlain(): boolean {
    return this.style === PLAIN && !this.frozen && (this.left?.style ?? PLAIN) === PLAIN;
  }

  /** Whether a request needs more than the components written. */
  isChangedBy({ clip, time, style }: Request): boolean {
    return (
      clip !== this.context.playing.clip[this.root] ||
      time !== undefined ||
      (clip !== 0 && !isSameStyle(style, this.style))
    );
  }

  play(request: Request): void {
    const { playing } = this.context;
    const { root } = this;
    const goesOn = request.clip === playing.clip[root] && request.time === undefined;
    let time = goesOn ? playing.time[root] : (request.time ?? request.start);
    if (this.isChangedBy(request)) {
      const resumed = this.fadeOut(request);
      time = resumed ?? time;
      if (!goesOn) this.clock.playable = undefined;
      this.style = request.style;
    }
    playing.clip[root] = request.clip;
    playing.time[root] = time;
    playing.speed[root] = request.speed;
    playing.loop[root] = Number(request.loop);
    playing.weight[root] = request.weight;
    if (!request.blend) return;
    playing.blendX[root] = request.blend[0];
    playing.blendY[root] = request.blend[1];
  }

  /** Moves the times on, and adds the layer's clips to the mix. */
  advance(mix: Mix, elapsed: number): void {
    const { playing, leaving, names } = this.context;
    const { root, clock } = this;
    let fading = leaving.weight[root];
    if (fading !== 0) {
      const duration = leaving.duration[root];
      fading = duration > 0 ? unit(fading - Math.max(elapsed, 0) / duration) : 0;
      leaving.weight[root] = fading;
    }
    const playable = this.run(clock, playing, names[0], elapsed, this);
    const weight = unit(playing.weight[root]);
    mix.beginLayer();
    if (fading > 0) this.addLeaving(mix, elapsed, fading, weight);
    else if (this.left) this.left = this.frozen = undefined;
    mix.style = this.style;
    mix.weight = weight;
    if (playable && weight > 0) playable.addTo(mix, clock, 1 - fading);
    else if (fading > 0) mix.add(undefined, 0, 0, 1 - fading);
  }

  hear(name: string, { clip }: Playable): void {
    const { index, playing, leaving, events } = this.context;
    const { root } = this;
    events.push(root, name, clip, index, unit(playing.weight[root]) * (1 - leaving.weight[root]));
  }

  /** Stops the clips that have left the repertoire. */
  dropMissing(): void {
    const { playing, leaving } = this.context;
    for (const { clip } of [playing, leaving]) if (!this.repertoire.get(clip[this.root])) clip[this.root] = 0;
    this.frozen = this.frozen?.filter(({ clip }) => !clip || this.repertoire.holds(clip));
  }

  /** Hands what plays over to the CrossFade. If the request is for the clip that was leaving, returns its time. */
  private fadeOut({ clip, time, loop, style, fade }: Request): number | undefined {
    const { playing, leaving } = this.context;
    const { root } = this;
    const share = unit(leaving.weight[root]);
    const wasLeaving = share > 0 && !this.frozen && clip === leaving.clip[root];
    const turnsBack = wasLeaving && loop && time === undefined && isSameStyle(style, this.left?.style ?? this.style);
    const resumed = turnsBack ? leaving.time[root] : undefined;
    if (share > 0 && !turnsBack && fade > 0) {
      this.frozen = this.freeze();
      leaving.clip[root] = 0;
    } else {
      this.frozen = undefined;
      for (const [from, to] of this.context.handedOver) to[root] = from[root];
    }
    this.left = { style: this.style, weight: unit(playing.weight[root]) };
    leaving.weight[root] = fade === 0 ? 0 : turnsBack ? 1 - share : 1;
    leaving.duration[root] = fade;
    return resumed;
  }

  /** The clips of the pose on screen, which then leave together and stand still meanwhile. */
  private freeze(): Source[] {
    const mix = new Mix();
    this.isFreezing = true;
    this.advance(mix, 0);
    this.isFreezing = false;
    const sources = mix.sources.slice(0, mix.count);
    const strongest = [...sources].sort((a, b) => b.portion - a.portion).slice(0, MOST_FROZEN);
    const total = strongest.reduce((sum, { portion }) => sum + portion, 0);
    for (const source of strongest) source.portion /= total;
    return sources.filter((source) => strongest.includes(source));
  }

  private addLeaving(mix: Mix, elapsed: number, portion: number, weight: number): void {
    const { leaving, names } = this.context;
    this.leavingClock ??= new Clock();
    const playable = this.run(this.leavingClock, leaving, names[1], elapsed);
    mix.style = this.left?.style ?? this.style;
    mix.weight = this.left?.weight ?? weight;
    if (playable) playable.addTo(mix, this.leavingClock, portion);
    else if (!this.frozen) mix.add(undefined, 0, 0, portion);
    else {
      for (const source of this.frozen) {
        mix.style = source.style;
        mix.weight = source.weight;
        mix.add(source.clip, source.time, source.step * (this.isFreezing ? 1 : elapsed), source.portion * portion);
      }
    }
  }

  /** Moves one playback's time on, and returns what it plays. */
  private run(clock: Clock, playback: Playback, name: string, elapsed: number, listener?: Listener) {
    const { root } = this;
    const id = playback.clip[root];
    const playable = this.repertoire.get(id);
    if (!playable) {
      if (id !== 0) this.complain(name, `has ${name}.clip ${id}, which is left out. Write a clip's id in its model.`);
      clock.playable = undefined;
      return undefined;
    }
    const time = playback.time[root];
    const seconds = elapsed * playback.speed[root];
    const loops = playback.loop[root] !== 0;
    clock.x = playback.blendX[root];
    clock.y = playback.blendY[root];
    if (Number.isFinite(time + seconds + clock.x + clock.y)) {
      clock.set(playable, time, loops);
      clock.advance(seconds, loops, listener);
      if (this.isFreezing) clock.step = clock.rate(playback.speed[root], loops);
    } else {
      this.complain(`${name} time`, `has NaN or Infinity in its ${name}, and starts again. Write finite numbers.`);
      clock.set(playable, 0, loops);
      clock.x = clock.y = clock.step = 0;
    }
    playback.time[root] = clock.time;
    return playable;
  }

  private complain(topic: string, message: string): void {
    this.context.problems.entity(this.root, topic, message);
  }
}

/** Whether a copy's layer has no clip, and none that is leaving. */
export const isIdle = ({ playing, leaving }: LayerContext, root: number): boolean =>
  playing.clip[root] === 0 && leaving.weight[root] === 0;

/** From 0 to 1, and 0 for NaN. */
export const unit = (value: number): number => (value > 0 ? Math.min(value, 1) : 0);

const isSameStyle = (a: Style, b: Style) => a.mask === b.mask && a.additive === b.additive;
