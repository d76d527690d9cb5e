// One emitter or trail. It is an ordinary blended entity, whose Mesh and Bounds this keeps in step with its particles.

import { createMatrix } from '../../core/geometry/projection.ts';
import type { Span } from '../../core/gpu/arena.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { worldMatrix } from '../../core/scene/transforms.ts';
import { heightOf } from '../terrain/queries.ts';
import { findTerrain } from '../terrain/terrains.ts';
import { Births, RUN_NUMBERS } from './births.ts';
import type { EmitterFields } from './components.ts';
import type { Effect } from './effect.ts';
import type { Look } from './looks.ts';
import type { Room } from './particle-store.ts';
import { Reach } from './reach.ts';
import { blankStep, type Group, type Simulation } from './simulation.ts';

/** A billion particles a second, or as many seconds, are still counted exactly for long enough. */
const MOST = 1e9;
/** Bounds are written with this much to spare, so that they seldom change. */
const HEADROOM = 1.25;

const matrix = createMatrix();
const step = blankStep();

export class Emitter {
  readonly eid: number;
  readonly effect: Effect;
  readonly look: Look;
  readonly row: number;
  readonly slots: Span;
  /** Its place in a view's order, if it is sorted. */
  readonly order: Span;
  readonly births: Births;
  /** How many of its billboards may hold something, and so must be written again. */
  written: number;
  /** Which of its two poses the next step writes, and whether the other is the last frame's. */
  parity = 0;
  hasLastPose = false;
  /** Set until its particles are made afresh, for the time that it has. */
  isLost = true;
  /** Since it was last steady: the seconds that it has yet to catch up on, and the frames until it may be so again. */
  lag = 0;
  framesOut = 0;
  /** Whether it has ever had particles. A replay with `emitting` off makes none, and must not undo that. */
  private hasBegun = false;
  private readonly scene: Scene;
  private readonly reach: Reach;
  private mesh: MeshHandle;

  constructor(scene: Scene, eid: number, effect: Effect, look: Look, { row, slots, order }: Room) {
    this.scene = scene;
    this.eid = eid;
    this.effect = effect;
    this.look = look;
    this.row = row;
    this.slots = slots;
    this.order = order;
    this.written = slots.length;
    this.births = new Births(effect);
    this.reach = new Reach(effect);
    this.mesh = look.idleMesh;
  }

  /** Moves its clock on. A time that the game has written is sought instead, by replaying from the start. */
  advance(fields: EmitterFields, frameSeconds: number): void {
    const { eid, births } = this;
    if (!this.hasSoundFields(fields)) this.mendFields(fields);
    this.hasBegun ||= fields.alive[eid] !== 0;
    let seconds = (frameSeconds + this.lag) * fields.timeScale[eid];
    this.lag = 0;
    const isSought = fields.time[eid] !== Math.fround(births.time);
    if (isSought || this.isLost) {
      seconds = isSought || births.born + births.time === 0 ? fields.time[eid] : births.time + seconds;
      births.restart();
      // A ribbon starts at the end of a step.
      births.advance(0, fields.rate[eid], fields.emitting[eid] !== 0, 0);
      this.reach.forget();
      this.hasLastPose = this.isLost = false;
    }
    births.advance(seconds, fields.rate[eid], fields.emitting[eid] !== 0, fields.burst[eid]);
    fields.burst[eid] = 0;
    fields.time[eid] = births.time;
    fields.alive[eid] = births.filled > 0 ? 1 : 0;
    this.fitEntity(fields, seconds);
  }

  /** Hands all that has happened since its last step to the simulation. */
  queue(simulation: Simulation, group: Group, fields: EmitterFields): void {
    const { eid, births } = this;
    const { values } = this.effect;
    const billboards = births.filled > 0 ? births.filled + (values.isTrail ? 1 : 0) : 0;
    // One that is idle has no step, unless its next particles will take its velocity or start between two poses.
    const keepsPose = values.inheritVelocity !== 0 || (fields.emitting[eid] !== 0 && births.hasMore(fields.rate[eid]));
    step.items = Math.max(billboards, this.written, keepsPose ? 1 : 0);
    if (step.items > 0) {
      step.eid = eid;
      step.pose = this.row * 2 + this.parity;
      step.hasLastPose = this.hasLastPose;
      step.capacity = values.capacity;
      step.elapsed = births.elapsed;
      step.time = births.time;
      step.born = births.born;
      step.filled = births.filled;
      step.fresh = births.fresh;
      step.isAttached = births.isAttached && billboards > 0;
      simulation.add(group, step, fields);
    }
    const { runs } = births;
    for (let end = births.runsEnd, left = births.fresh; left > 0; left -= runs[end]) {
      end -= RUN_NUMBERS;
      simulation.addRun(runs[end], births.time - runs[end + 1], runs[end + 2]);
    }
    this.parity ^= 1;
    this.hasLastPose = step.items > 0;
    this.written = billboards;
    births.settle();
  }

  /** Whether it only stands and flows, or waits with nothing to do. */
  isSteady({ emitting, rate, terrain }: EmitterFields): boolean {
    const { eid, births, effect } = this;
    if (effect.values.isTrail || effect.collidesWithDepth || terrain[eid] !== 0 || births.hasMore(0)) return false;
    const flow = emitting[eid] !== 0 ? rate[eid] : 0;
    if (births.filled === 0) return flow === 0 && !this.hasLastPose && !effect.removeWhenDone;
    const isStill = this.reach.isSettled && !this.scene.placedOnGpu.has(eid);
    return isStill && effect.duration === Infinity && flow * effect.values.lifetime[1] > 1;
  }

  isDone({ emitting, rate }: EmitterFields): boolean {
    const { eid, births } = this;
    const hasBegun = this.hasBegun || births.born > 0 || births.time >= this.effect.duration;
    return births.filled === 0 && hasBegun && !(emitting[eid] !== 0 && births.hasMore(rate[eid]));
  }

  private fitEntity(fields: EmitterFields, seconds: number): void {
    const { eid, scene, look } = this;
    const { Mesh, Bounds } = scene.components;
    const isAlive = this.births.filled > 0;
    if (!isAlive) this.reach.forget();
    const mesh = isAlive ? look.mesh : look.idleMesh;
    // A radius of 0 would mean the mesh's.
    const radius = Math.min((isAlive && this.measure(fields, seconds)) || 1e-6, 1e30);
    const known = Bounds.radius[eid];
    if (mesh === this.mesh && radius <= known && known <= radius * HEADROOM * HEADROOM) return;
    Mesh.id[eid] = this.mesh = mesh;
    Bounds.radius[eid] = radius * HEADROOM;
    scene.touch(eid);
  }

  /** The radius that holds its particles, in its own space. */
  private measure(fields: EmitterFields, seconds: number): number {
    const { gravityX, gravityY, gravityZ, speedScale, sizeScale } = fields;
    const { eid, reach } = this;
    const { live, components } = this.scene;
    const { x, y, z, sx, sy, sz } = components.Transform;
    const gravity = Math.sqrt(gravityX[eid] ** 2 + gravityY[eid] ** 2 + gravityZ[eid] ** 2);
    const isChild = live.word(COLUMN.parent, eid) !== 0;
    const scale = isChild
      ? worldMatrix(matrix, live, eid)
      : Math.max(Math.abs(sx[eid]), Math.abs(sy[eid]), Math.abs(sz[eid]));
    if (!(scale > 0 && scale < Infinity)) return 0;
    if (!isChild) {
      matrix[12] = x[eid];
      matrix[13] = y[eid];
      matrix[14] = z[eid];
    }
    reach.follow(matrix[12], matrix[13], matrix[14], seconds, scale, speedScale[eid], gravity);
    reach.sink(this.groundAt(fields, matrix[12], matrix[14]) - matrix[13]);
    return reach.radius(scale * sizeScale[eid]) / scale;
  }

  /** The height of what its particles collide with there. */
  private groundAt(fields: EmitterFields, x: number, z: number): number {
    const { hasFloor, floor } = this.effect.values;
    const terrain = fields.terrain[this.eid] === 0 ? undefined : findTerrain(this.scene, fields.terrain[this.eid]);
    const isPlaced = terrain?.placement.refresh().isInvertible && Number.isFinite(x + z);
    return Math.max(hasFloor ? floor : -Infinity, isPlaced ? heightOf(terrain, x, z) : -Infinity);
  }

  private hasSoundFields(fields: EmitterFields): boolean {
    const { eid } = this;
    const { rate, time, timeScale, gravityX, gravityY, gravityZ, speedScale, sizeScale } = fields;
    const others = gravityX[eid] + gravityY[eid] + gravityZ[eid] + speedScale[eid] + sizeScale[eid];
    return isCount(rate[eid]) && isCount(time[eid]) && isCount(timeScale[eid]) && Number.isFinite(others);
  }

  private mendFields(fields: EmitterFields): void {
    const { eid } = this;
    for (const [name, array] of Object.entries(fields)) {
      const counts = /^(rate|time)/.test(name);
      if (counts ? isCount(array[eid]) : Number.isFinite(array[eid])) continue;
      const cure = counts ? `a number from 0 to ${MOST}` : 'a finite number';
      this.scene.problems.entity(
        eid,
        name,
        `has ${array[eid]} in its Emitter.${name}, which is set to 0. Write ${cure}.`,
      );
      array[eid] = 0;
    }
  }
}

export const isCount = (value: number) => value >= 0 && value <= MOST;
