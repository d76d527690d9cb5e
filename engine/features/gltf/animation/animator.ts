// Poses the copies of models: a copy is what one `spawnModel` made.
//
// Before the scene is read, it moves each copy's clips on and writes its Bounds. Once the frame's views are known, it
// hands those that have changed and that some view can see to the pose pass.
import type { Checks } from '../../../core/gpu/checks.ts';
import { attach } from '../../../core/scene/spawn-node.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { FrameSettings } from '../../../frame/view.ts';
import { layerComponents } from '../components.ts';
import type { Copy } from '../copy.ts';
import { Actor } from './actor.ts';
import { EventQueue } from './event-queue.ts';
import { FastPath } from './fast-path.ts';
import { createLayerContext, Layer, type LayerContext, type Request } from './layer.ts';
import { Library } from './library.ts';
import type { LinkContext } from './links.ts';
import { fitBounds, recentre } from './part-bounds.ts';
import { BoundClip } from './playable.ts';
import { readAnimation, type StartingClip } from './playback.ts';
import type { PoseBuffer } from './pose-buffer.ts';
import { PosePass } from './pose-pass.ts';
import type { Poser } from './poser.ts';
import { Repertoire } from './repertoire.ts';
import type { Rigged } from './retarget.ts';
import { Riders } from './riders.ts';
import { isInSight } from './sight.ts';

/** What the animator needs of a renderer's models. */
interface Cast {
  readonly frame: Frame;
  readonly poses: PoseBuffer;
  readonly loaded: ReadonlyMap<unknown, Rigged>;
  animator: Animator | undefined;
}

export function animatorOf(models: Cast): Animator {
  models.animator ??= models.frame.features.add(new Animator(models));
  return models.animator;
}

export class Animator implements Feature {
  readonly name = 'animation';
  /** It may give copies other parts, which need their pose in the same frame. */
  readonly after = ['merged parts'];
  readonly passes: Pass[] = [{ slot: 'upload', encode: ({ encoder }) => this.encode(encoder) }];
  readonly events: EventQueue;
  readonly pass: PosePass;
  private readonly riders: Riders;
  private readonly frame: Frame;
  private readonly poses: PoseBuffer;
  private readonly loaded: ReadonlyMap<unknown, Rigged>;
  private readonly context: LinkContext;
  private readonly repertoires = new Map<unknown, Repertoire>();
  private readonly layers: LayerContext[] = [];
  private readonly actors = new Map<Copy, Actor>();
  private readonly parked: FastPath;
  /** Those that are neither parked nor static. */
  private readonly moving = new Set<Actor>();
  private readonly constrained: Actor[] = [];
  /** Those whose pose the GPU has yet to get. A static one waits here from its spawning, and the others for a frame. */
  private readonly due: Actor[] = [];
  private readonly dueStatic = new Set<Actor>();
  private movesJoints = false;
  private posedInto: GPUBuffer | undefined;
  private lastTime: number | undefined;

  constructor({ frame, poses, loaded }: Cast) {
    const { gpu, scene } = frame;
    const library = new Library(gpu);
    this.frame = frame;
    this.poses = poses;
    this.loaded = loaded;
    this.context = { scene, library, transform: Object.values(scene.components.Transform) };
    this.events = new EventQueue(scene.problems);
    this.pass = new PosePass(gpu, scene, poses, library);
    this.riders = new Riders(scene);
    this.parked = new FastPath(this.context, this.layerContext(0), this.layers, this.pass);
  }

  repertoireOf(owner: Rigged): Repertoire {
    const repertoire = this.repertoires.get(owner.model) ?? new Repertoire(owner, this.loaded);
    this.repertoires.set(owner.model, repertoire);
    return repertoire;
  }

  /** A copy's actor, out of the fast path. Call it whenever the copy changes in a way that its row would not show. */
  wake(copy: Copy): Actor | undefined {
    const actor = this.actors.get(copy);
    if (actor) this.unpark(actor);
    return actor;
  }

  /** Checks `spawnModel`'s option. */
  readAnimation(check: Checks, owner: Rigged, animation: StartingClip): Request {
    return readAnimation(check, this.repertoireOf(owner), animation);
  }

  /** Poses a new copy's entities and Bounds. */
  start(copy: Copy, request: Request | undefined): void {
    const actor = this.actorOf(copy);
    if (request) actor.layers[0].play({ ...request, time: request.time ?? request.start });
    actor.advance(0);
    fitBounds(this.frame.scene, actor);
  }

  play(copy: Copy, index: number, request: Request): void {
    // Most calls repeat the last, and leave a parked copy where it is.
    const first = index === 0 ? this.actors.get(copy)?.layers[0] : undefined;
    (first && !first.isChangedBy(request) ? first : this.layerOf(this.actorOf(copy), index)).play(request);
  }

  /** A copy that has nothing to pose has no actor, until it is given a clip or a constraint. */
  actorOf(copy: Copy): Actor {
    let actor = this.wake(copy);
    if (!actor) {
      actor = new Actor(this.context, copy, this.repertoireOf(copy));
      actor.firstFrame = this.frame.count;
      this.actors.set(copy, actor);
      (copy.isStatic ? this.dueStatic : this.moving).add(actor);
      if (copy.share) this.pass.prepare();
      this.layerOf(actor, 0);
    }
    return actor;
  }

  layerContext(index: number): LayerContext {
    this.layers[index] ??= createLayerContext(this.frame.scene, this.events, index);
    return this.layers[index];
  }

  private layerOf({ layers, copy, repertoire }: Actor, index: number): Layer {
    for (let i = 0; i < layers.length; i++) if (layers[i].context.index === index) return layers[i];
    const layer = new Layer(this.layerContext(index), copy.root, repertoire);
    for (const definition of layerComponents(index)) attach(this.frame.scene, copy.root, definition, {});
    layers.push(layer);
    layers.sort((a, b) => a.context.index - b.context.index);
    return layer;
  }

  /** Brings a copy's entities and Bounds up to date at once, after it has got new ones or handed some to the game. */
  refresh(copy: Copy): void {
    const actor = this.actors.get(copy);
    if (!actor?.isOutdated) return;
    this.unpark(actor);
    actor.link();
    actor.animate();
    fitBounds(this.frame.scene, actor);
  }

  /** Notes an entity that stands for a joint. */
  mount(copy: Copy, eid: number): void {
    const { scene } = this.frame;
    this.riders.mount(eid, copy);
    scene.table.settle = scene.live.settle = this.settle;
  }

  remove(copy: Copy): void {
    const actor = this.wake(copy);
    if (!actor) return;
    this.actors.delete(copy);
    this.moving.delete(actor);
    this.dueStatic.delete(actor);
    this.events.forget(copy.root);
    this.context.library.free(actor.links?.mounts);
    if (!copy.isGuest) return;
    // Clip ids mean nothing to the next model that the entity may get.
    for (const { context } of actor.layers) context.playing.clip[copy.root] = context.leaving.weight[copy.root] = 0;
  }

  /** Call once the model's copies are gone. Copies of other models stop playing its clips. */
  unload({ model }: Rigged): void {
    const { library } = this.context;
    const own = this.repertoires.get(model);
    this.repertoires.delete(model);
    const gone = own?.all ?? [];
    for (const repertoire of this.repertoires.values()) {
      const forgotten = repertoire.forget(model.clips);
      gone.push(...forgotten);
      for (const actor of forgotten.length > 0 ? this.actors.values() : []) {
        if (actor.repertoire !== repertoire) continue;
        this.unpark(actor);
        for (const layer of actor.layers) layer.dropMissing();
        actor.advance(0);
        if (actor.copy.isStatic && actor.mix.isChanged) this.restate(actor);
      }
    }
    for (const playable of gone) if (playable instanceof BoundClip) library.freeClip(playable);
    for (const { span } of own?.masks.values() ?? []) library.free(span);
    if (own) library.freeRig(own.rig);
  }

  update({ time }: FrameSettings): void {
    const { constrained, due } = this;
    const elapsed = time - (this.lastTime ?? time);
    this.lastTime = time;
    const buffer = this.poses.reserve();
    if (buffer !== this.posedInto) this.poseAllAgain();
    this.posedInto = buffer;
    this.parked.advance(elapsed, this.unpark);
    this.movesJoints = this.parked.movesJoints;
    if (this.parked.movesSkins) this.poses.revision++;
    due.length = 0;
    for (const actor of this.moving) {
      actor.advance(actor.firstFrame === this.frame.count ? 0 : elapsed);
      if (actor.allConstraints.length > 0) constrained.push(actor);
      else this.finish(actor);
    }
    for (const actor of constrained) {
      actor.aim();
      this.finish(actor);
    }
    constrained.length = 0;
  }

  prepare(): void {
    if (this.movesJoints) this.frame.batching.instances.rows.carried = this.riders.list();
  }

  batchState(eid: number): undefined {
    this.riders.review(eid);
  }

  entityRemoved(eid: number): void {
    this.riders.remove(eid);
  }

  private encode(encoder: GPUCommandEncoder): void {
    const { pass, due, dueStatic } = this;
    const { scene, views } = this.frame;
    pass.begin();
    for (const actor of dueStatic) if (!actor.copy.share || this.pose(actor, true)) dueStatic.delete(actor);
    for (let i = 0; i < due.length; i++) {
      const actor = due[i];
      const isSeen = actor.needsSkin && isInSight(scene, views.active, actor.copy);
      if (isSeen || actor.needsRows) this.pose(actor, isSeen);
    }
    due.length = 0;
    this.parked.addJobs(views.active);
    pass.encode(encoder);
  }

  recentre(copy: Copy, part: number, sphere: Float64Array): void {
    const actor = this.actors.get(copy);
    if (actor) recentre(this.upToDate(actor), part, sphere);
  }

  /** Ready to work out a copy's pose on the CPU. It is good until another copy is posed. */
  poserOf(copy: Copy): Poser | undefined {
    const actor = this.actors.get(copy);
    return actor?.repertoire.poser.begin(this.upToDate(actor));
  }

  private readonly settle = (eid: number): void => {
    const copy = this.riders.ownerOf(eid);
    const actor = copy && this.actors.get(copy);
    if (actor) this.upToDate(actor).links?.settle();
  };

  private upToDate(actor: Actor): Actor {
    if (actor.row >= 0) this.parked.sync(actor);
    return actor;
  }

  private readonly unpark = (actor: Actor): void => {
    if (actor.row < 0) return;
    this.parked.release(actor);
    this.moving.add(actor);
  };

  private finish(actor: Actor): void {
    const { copy, links } = actor;
    const hasMounts = links?.mounts !== undefined;
    // A copy that stands still gets no job, so an upload of the table must then bring the same rows.
    if (hasMounts && (actor.hasNewRows || !actor.isChanged)) links.settle();
    if (actor.isChanged && copy.share) {
      fitBounds(this.frame.scene, actor);
      if (actor.needsSkin) actor.visit = (actor.visit & 0xffffff) + 1;
      actor.needsSkin = true;
      actor.needsRows = true;
      this.poses.revision++;
    }
    actor.isChanged = actor.isRecast = false;
    actor.needsRows &&= hasMounts;
    if (actor.needsRows) this.movesJoints = true;
    if (actor.firstFrame < this.frame.count && this.parked.park(actor)) this.moving.delete(actor);
    else if (copy.share && (actor.needsSkin || actor.needsRows)) this.due.push(actor);
  }

  private pose(actor: Actor, isSeen: boolean): boolean {
    if (!this.pass.add(actor, isSeen ? actor.visit : 0)) return false;
    actor.needsSkin &&= !isSeen;
    actor.needsRows = actor.hasNewRows = false;
    return true;
  }

  /** No frame looks at a static copy by itself. */
  private restate(actor: Actor): void {
    const { scene } = this.frame;
    fitBounds(scene, actor);
    actor.copy.entities.forEach(scene.touch);
    this.dueStatic.add(actor);
    this.poses.revision++;
  }

  private poseAllAgain(): void {
    for (const actor of this.actors.values()) {
      this.unpark(actor);
      actor.needsSkin = actor.needsRows = true;
      if (actor.copy.isStatic) this.dueStatic.add(actor);
    }
  }
}
