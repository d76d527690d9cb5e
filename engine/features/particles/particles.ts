// A renderer's emitters and trails. The CPU keeps their clocks and counts their births; it never sees a particle.
//
//   Emitter components ─ advance ─▶ births ─ simulate (compute) ─▶ billboards ─ sort (compute), for each view ─▶ quads

import { removeComponent } from 'bitecs';
import type { Checks } from '../../core/gpu/checks.ts';
import { REMOVED_ENTITY } from '../../core/scene/hierarchy.ts';
import type { OptionalComponent } from '../../core/scene/optional-component.ts';
import { attach, removeTree } from '../../core/scene/spawn-node.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { FrameSettings, View } from '../../frame/view.ts';
import { IDLE_FRAMES } from '../../frame/views.ts';
import type { Terrain } from '../terrain/terrain.ts';
import { findTerrain } from '../terrain/terrains.ts';
import type { EmitterFields } from './components.ts';
import { EMITTER } from './components.ts';
import type { Effect } from './effect.ts';
import { Emitter } from './emitter.ts';
import { LastDepth } from './last-depth.ts';
import { EFFECT_ROW, Looks, quadsFor } from './looks.ts';
import { ParticleSort } from './particle-sort.ts';
import { ParticleStore } from './particle-store.ts';
import { Simulation } from './simulation.ts';
import { SteadyEmitters } from './steady-emitters.ts';

export class Particles implements Feature {
  readonly name = 'particles';
  /** An emitter may hang from a joint. */
  readonly after = ['animation'];
  readonly components = [EMITTER, EFFECT_ROW];
  /** By then the GPU has placed the emitters. */
  readonly passes: Pass[] = [{ slot: 'cull', encode: ({ encoder }) => this.encode(encoder) }];
  readonly emitters = new Map<number, Emitter>();
  readonly store: ParticleStore;
  /** How many there have ever been. */
  spawned = 0;
  private readonly frame: Frame;
  private readonly looks: Looks;
  private readonly depth: LastDepth;
  private readonly simulation: Simulation;
  /** Each emitter is in one of these. */
  private readonly steady: SteadyEmitters;
  private readonly busy = new Set<Emitter>();
  private sort: ParticleSort | undefined;
  private readonly sorted = new Set<Emitter>();
  private needsDepth = false;
  private lastTime = Number.NaN;
  private generation = -1;
  private sweptIn = 0;

  constructor(frame: Frame) {
    this.frame = frame;
    this.store = new ParticleStore(frame.gpu);
    this.looks = new Looks(frame.scene.resources, this.store);
    this.depth = new LastDepth(frame);
    this.simulation = new Simulation(frame, this.store, this.depth);
    this.steady = new SteadyEmitters(frame.scene, (emitter) => this.busy.add(emitter));
  }

  /** `makeEntity` is called once nothing else can be refused. */
  add(check: Checks, effect: Effect, terrain: Terrain | undefined, makeEntity: () => number): number {
    const { scene } = this.frame;
    const quads = quadsFor(effect.values.capacity);
    this.store.requireRoom(check, quads);
    const look = this.looks.lookOf(effect);
    const eid = makeEntity();
    const room = this.store.allocate(effect, quads);
    attach(scene, eid, 'Mesh', { id: look.idleMesh });
    attach(scene, eid, 'Material', { id: look.material });
    if (look.pipeline) attach(scene, eid, 'Pipeline', { id: look.pipeline });
    attach(scene, eid, 'Shadow', { cast: false });
    attach(scene, eid, 'Bounds', {});
    attach(scene, eid, EFFECT_ROW, { row: room.row });
    const emitter = new Emitter(scene, eid, effect, look, room);
    this.emitters.set(eid, emitter);
    this.busy.add(emitter);
    this.spawned++;
    this.simulation.groupFor(terrain, effect.collidesWithDepth);
    if (effect.values.isSorted) {
      this.sorted.add(emitter);
      this.sort ??= new ParticleSort(this.frame, this.store);
    }
    return eid;
  }

  update({ time }: FrameSettings): void {
    const { scene, gpu } = this.frame;
    const fields = scene.get(EMITTER);
    const component = scene.optional[EMITTER.name] as OptionalComponent;
    // A pick before the first frame knows no time.
    const seconds = (this.frame.count > 0 && Math.max(time - this.lastTime, 0)) || 0;
    const isNewDevice = this.generation !== gpu.generation;
    // A rehearsal draws nothing, and may come long before the first frame: an emitter's time starts with that.
    const { isRehearsing } = gpu;
    if (!isRehearsing) this.lastTime = time;
    this.generation = gpu.generation;
    this.needsDepth = false;
    if (isNewDevice) this.steady.releaseAll();
    if (!isRehearsing) this.steady.review(fields, component, seconds);
    for (const emitter of this.busy) {
      if (!component.has(emitter.eid)) {
        this.strip(emitter.eid);
        continue;
      }
      if (isNewDevice) emitter.isLost = true;
      if (!isRehearsing) emitter.advance(fields, seconds);
      this.needsDepth ||= emitter.effect.collidesWithDepth && emitter.births.filled > 0;
      if (emitter.effect.removeWhenDone && emitter.isDone(fields))
        removeTree({ world: scene.world, components: scene.components, scene }, emitter.eid);
    }
    if (component.members.size > this.emitters.size) this.reportStrays(component.members);
    if (this.frame.count - this.sweptIn > IDLE_FRAMES) this.sweep();
    this.store.reserve();
  }

  prepareView(view: View): void {
    if (this.needsDepth) this.depth.watch(view);
  }

  entityRemoved(eid: number): void {
    const emitter = this.emitters.get(eid);
    if (!emitter) {
      this.simulation.forgetTerrain(eid);
      return;
    }
    this.emitters.delete(eid);
    this.sorted.delete(emitter);
    this.store.free(emitter);
    if (!this.busy.delete(emitter)) this.steady.remove(emitter);
  }

  private encode(encoder: GPUCommandEncoder): void {
    const { simulation, steady, busy, sorted } = this;
    const { scene, gpu } = this.frame;
    const fields = scene.get(EMITTER);
    steady.queue(simulation, fields);
    for (const emitter of busy) {
      const group = simulation.groupFor(this.terrainOf(emitter.eid, fields), emitter.effect.collidesWithDepth);
      emitter.queue(simulation, group, fields);
      if (steady.admit(emitter, fields)) busy.delete(emitter);
    }
    if (simulation.isEmpty) return;
    this.store.effects.flush();
    if (this.needsDepth) this.depth.upload();
    const pass = gpu.beginComputePass(encoder, 'particles');
    simulation.run(pass);
    if (sorted.size > 0) this.sort?.run(pass, sorted);
    pass.end();
  }

  private terrainOf(eid: number, fields: EmitterFields): Terrain | undefined {
    const id = fields.terrain[eid];
    if (id === 0 || id === REMOVED_ENTITY) return undefined;
    const { scene } = this.frame;
    const terrain = findTerrain(scene, id);
    if (!terrain) scene.problems.entity(eid, 'terrain', `has ${id} as its Emitter.terrain; give a terrain, or 0.`);
    return terrain;
  }

  /** For an entity that lives on without its Emitter. */
  private strip(eid: number): void {
    const { world, components } = this.frame.scene;
    removeComponent(world, eid, components.Mesh);
    this.entityRemoved(eid);
  }

  private reportStrays(members: ReadonlySet<number>): void {
    const message = 'has an Emitter but no particles. Make it with spawnEmitter or spawnTrail.';
    for (const eid of members) if (!this.emitters.has(eid)) this.frame.scene.problems.entity(eid, 'emitter', message);
  }

  /** Now and then, so that effects which come and go keep their meshes and pipelines. */
  private sweep(): void {
    const emitters = [...this.emitters.values()];
    this.sweptIn = this.frame.count;
    this.looks.keepOnly(emitters.map(({ look }) => look));
    this.sort?.forgetIdleViews();
    if (!emitters.some(({ effect }) => effect.collidesWithDepth)) this.depth.release();
  }
}
