// How far from an emitter its particles can be, for culling. Only the GPU knows where they are, so this is a bound
// from their equations and from the way that the emitter has come within a lifetime.

import type { Effect } from './effect.ts';

/** The most that the noise of motion.wgsl exceeds its strength by. */
const NOISE_PEAK = 2.75;

export class Reach {
  /** In a lifetime: the way gone for each unit of starting speed, and of acceleration. */
  private readonly glide: number;
  private readonly fall: number;
  private readonly shape: number;
  private readonly speed: number;
  private readonly size: number;
  private readonly noise: number;
  private readonly inherited: number;
  private readonly lifetime: number;
  private readonly isLocal: boolean;
  /** Time is cut into spans of a lifetime. All that lives was born in this one or the last. */
  private span = 0;
  private travel = 0;
  private lastTravel = 0;
  private launch = 0;
  private lastLaunch = 0;
  private pull = 0;
  private lastPull = 0;
  private lift = 0;
  private lastLift = 0;
  private x = Number.NaN;
  private y = 0;
  private z = 0;

  constructor({ values }: Effect) {
    const { drag, stretch, lifetime, speed } = values;
    const time = lifetime[1];
    const isFree = drag * time < 1e-4;
    const glide = isFree ? time : (1 - Math.exp(-drag * time)) / drag;
    this.glide = glide + stretch;
    this.fall = (isFree ? (time * time) / 2 : (time - glide) / drag) + stretch * glide;
    this.shape = Math.hypot(...values.extent);
    this.speed = Math.max(-speed[0], speed[1]) + Math.abs(values.radialSpeed);
    this.size = values.size[1] * Math.max(...values.sizes) * Math.SQRT1_2;
    this.noise = values.noise[0] * NOISE_PEAK;
    this.inherited = Math.abs(values.inheritVelocity);
    this.lifetime = time;
    this.isLocal = values.isLocal;
  }

  /** Whether the emitter has stood still for as long as its particles live. */
  get isSettled(): boolean {
    return this.travel + this.lastTravel === 0;
  }

  /** Call while no particle is alive. */
  forget(): void {
    this.span = this.travel = this.lastTravel = this.launch = this.lastLaunch = this.pull = this.lastPull = 0;
    this.lift = this.lastLift = 0;
    this.x = Number.NaN;
  }

  /** Notes how far below the ground the emitter is. Its particles are put on the ground, and fly on from there. */
  sink(depth: number): void {
    if (depth > this.lift) this.lift = depth;
  }

  /** Notes where in the world the emitter is, `seconds` after the last call, and what it now gives its particles. */
  follow(x: number, y: number, z: number, seconds: number, scale: number, speedScale: number, gravity: number): void {
    if (this.span > this.lifetime) {
      this.lastTravel = this.travel;
      this.lastLaunch = this.launch;
      this.lastPull = this.pull;
      this.lastLift = this.lift;
      this.span = this.travel = this.launch = this.pull = this.lift = 0;
    }
    const moved = (!this.isLocal && Math.sqrt((x - this.x) ** 2 + (y - this.y) ** 2 + (z - this.z) ** 2)) || 0;
    const handedOn = seconds > 0 ? (this.inherited * moved) / seconds : 0;
    const launch = scale * (this.shape + this.speed * Math.abs(speedScale) * this.glide) + handedOn * this.glide;
    this.span += seconds;
    this.travel += moved;
    this.launch = Math.max(this.launch, launch);
    this.pull = Math.max(this.pull, gravity + this.noise);
    this.x = x;
    this.y = y;
    this.z = z;
  }

  /** In the world, for particles that are drawn at `sizeScale` times their size. */
  radius(sizeScale: number): number {
    const flight = Math.max(this.launch, this.lastLaunch) + Math.max(this.pull, this.lastPull) * this.fall;
    const carried = this.travel + this.lastTravel + Math.max(this.lift, this.lastLift);
    return flight + carried + this.size * Math.abs(sizeScale);
  }
}
