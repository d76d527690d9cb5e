// Emitters that stand and flow, or wait with no particles, as most in a level do. Each runs from one row of a flat table,
// because visiting its objects costs the main thread several times as much. Whatever else happens to one takes it out.

import { COLUMN } from '../../core/scene/entity-columns.ts';
import { MAX_DEPTH } from '../../core/scene/hierarchy.ts';
import type { OptionalComponent } from '../../core/scene/optional-component.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { wholeBirths } from './births.ts';
import type { EmitterFields } from './components.ts';
import { type Emitter, isCount } from './emitter.ts';
import { blankStep, type Simulation } from './simulation.ts';

const AT = { eid: 0, row: 1, capacity: 2, leastRate: 3, digest: 4, parity: 5, time: 6, born: 7, owed: 8, filled: 9 };
const ROW = 10;
/** So that one which changes in every frame does not go in and out. */
const FRAMES_OUT = 30;

export class SteadyEmitters {
  private readonly emitters: Emitter[] = [];
  private readonly scene: Scene;
  private readonly release: (emitter: Emitter) => void;
  private readonly step = blankStep();
  private table = new Float64Array(64 * ROW);
  /** The seconds that the next step covers. */
  private pending = 0;

  /** `release` is given each emitter that leaves, and must move it on from then. */
  constructor(scene: Scene, release: (emitter: Emitter) => void) {
    this.scene = scene;
    this.release = release;
  }

  /** Takes an emitter that has just been stepped, if it is steady. */
  admit(emitter: Emitter, fields: EmitterFields): boolean {
    const { eid, births, effect } = emitter;
    if (--emitter.framesOut > 0 || !emitter.isSteady(fields)) return false;
    if (this.table.length === this.emitters.length * ROW) {
      const table = new Float64Array(this.table.length * 2);
      table.set(this.table);
      this.table = table;
    }
    const { table } = this;
    const at = (this.emitters.push(emitter) - 1) * ROW;
    table[at + AT.eid] = eid;
    table[at + AT.row] = emitter.row;
    table[at + AT.capacity] = effect.values.capacity;
    table[at + AT.leastRate] = 1 / effect.values.lifetime[1];
    table[at + AT.digest] = this.digestOf(eid, fields);
    table[at + AT.parity] = emitter.parity;
    table[at + AT.time] = births.time;
    table[at + AT.born] = births.born;
    table[at + AT.owed] = births.owed;
    table[at + AT.filled] = births.filled;
    return true;
  }

  /** Releases those that are no longer steady, and has the others move on by `seconds` at their next step. */
  review(fields: EmitterFields, component: OptionalComponent, seconds: number): void {
    const { table } = this;
    const { emitting, rate, burst, terrain, time, timeScale } = fields;
    for (let index = this.emitters.length - 1; index >= 0; index--) {
      const at = index * ROW;
      const eid = table[at + AT.eid] | 0;
      const flow = emitting[eid] !== 0 ? rate[eid] : 0;
      const goesOn =
        table[at + AT.filled] === 0
          ? flow === 0
          : flow > table[at + AT.leastRate] && isCount(flow) && this.digestOf(eid, fields) === table[at + AT.digest];
      const isLeftAlone = (burst[eid] | terrain[eid]) === 0 && time[eid] === Math.fround(table[at + AT.time]);
      if (!(goesOn && isLeftAlone && isCount(timeScale[eid]) && component.has(eid))) this.releaseAt(index);
    }
    this.pending += seconds;
  }

  releaseAll(): void {
    while (this.emitters.length > 0) this.releaseAt(this.emitters.length - 1);
  }

  remove(emitter: Emitter): void {
    const index = this.emitters.indexOf(emitter);
    if (index >= 0) this.removeAt(index);
  }

  /** What `Births` and `Emitter.queue` come to for an even flow. */
  queue(simulation: Simulation, fields: EmitterFields): void {
    const { table, step, pending } = this;
    const { rate, time, timeScale } = fields;
    step.hasLastPose = true;
    for (let at = 0; at < this.emitters.length * ROW; at += ROW) {
      const eid = table[at + AT.eid] | 0;
      step.elapsed = pending * timeScale[eid];
      time[eid] = step.time = table[at + AT.time] += step.elapsed;
      if (table[at + AT.filled] === 0) continue;
      const owed = table[at + AT.owed] + rate[eid] * step.elapsed;
      const count = wholeBirths(owed, rate[eid]);
      table[at + AT.owed] = owed - count;
      step.eid = eid;
      step.pose = table[at + AT.row] * 2 + table[at + AT.parity];
      table[at + AT.parity] ^= 1;
      step.capacity = table[at + AT.capacity] | 0;
      step.born = table[at + AT.born] += count;
      step.fresh = Math.min(count, step.capacity) | 0;
      step.items = step.filled = Math.min(table[at + AT.filled] + count, step.capacity) | 0;
      table[at + AT.filled] = step.filled;
      simulation.add(simulation.plain, step, fields);
      if (count > 0) simulation.addRun(step.fresh, Math.max(owed - count, 0) / rate[eid], 1 / rate[eid]);
    }
    this.pending = 0;
  }

  /** One number that changes with anything that its Bounds follow from. */
  private digestOf(eid: number, { gravityX, gravityY, gravityZ, speedScale, sizeScale }: EmitterFields): number {
    const { live, components } = this.scene;
    const { x, y, z, qx, qy, qz, qw, sx, sy, sz } = components.Transform;
    let digest = gravityX[eid] + 1.1447 * gravityY[eid] + 1.2599 * gravityZ[eid];
    digest += Math.SQRT2 * speedScale[eid] + 1.5874 * sizeScale[eid];
    for (let at = eid, depth = 0; at !== 0 && depth < MAX_DEPTH; at = live.word(COLUMN.parent, at), depth++) {
      digest = 1.0595 * digest + 1.7321 * x[at] + 1.8171 * y[at] + 1.9129 * z[at];
      digest += 2.0801 * sx[at] + 2.1544 * sy[at] + 2.2361 * sz[at];
      if (depth > 0) digest += 2.3513 * qx[at] + 2.4495 * qy[at] + 2.5713 * qz[at] + 2.6458 * qw[at];
    }
    return digest;
  }

  private releaseAt(index: number): void {
    const { table } = this;
    const emitter = this.emitters[index];
    const at = index * ROW;
    emitter.births.resume(table[at + AT.time], table[at + AT.born], table[at + AT.owed], table[at + AT.filled]);
    emitter.written = emitter.births.filled;
    emitter.parity = table[at + AT.parity];
    emitter.lag = this.pending;
    emitter.framesOut = FRAMES_OUT;
    this.removeAt(index);
    this.release(emitter);
  }

  private removeAt(index: number): void {
    const { emitters } = this;
    const last = emitters.pop() as Emitter;
    if (index < emitters.length) emitters[index] = last;
    this.table.copyWithin(index * ROW, emitters.length * ROW, (emitters.length + 1) * ROW);
  }
}
