// Chooses the scale from measured frames. A change of scale replaces the frame's textures, so it moves seldom, and in steps.
import { clamp } from '../../../core/geometry/clamp.ts';

export interface Goal {
  frameTime: number;
  minScale: number;
  maxScale: number;
}

const STEP = 0.05;
/** It goes by the median of this many frames, so that a hitch changes nothing. */
const WINDOW = 7;
/** The share of the goal that it aims for, and the shares between which it leaves the scale alone. */
const [AIM, LEAST, MOST] = [0.85, 0.7, 0.97];
/** Intervals waver, and a display's rate is seldom the round number of the goal. */
const LATE = 1.1;
/** In windows. */
const [FIRST_PATIENCE, MOST_PATIENCE] = [8, 256];

export class Governor {
  scale: number;
  private goal: Goal;
  private times: number[] = [];
  /** Windows in a row that met the goal, and how many of them it takes to try a step up. */
  private calm = 0;
  private patience = FIRST_PATIENCE;
  private isTrying = false;
  private wasOnTime = false;

  constructor(goal: Goal) {
    this.goal = goal;
    this.scale = goal.maxScale;
  }

  /** What it has measured stays, or a game that sets its options in each frame would never fill a window. */
  aimFor(goal: Goal): void {
    const scale = clamp(this.scale, goal.minScale, goal.maxScale);
    if (scale !== this.scale) this.times = [];
    this.goal = goal;
    this.scale = scale;
  }

  /** The GPU's time for a frame that was drawn at `scale`. It is taken to follow the number of pixels. */
  noteGpuTime(milliseconds: number, scale: number): void {
    const load = scale === this.scale ? this.loadWith(milliseconds) : undefined;
    if (load === undefined || (load >= LEAST && load <= MOST)) return;
    const ideal = this.scale * Math.sqrt(AIM / load);
    this.moveTo(load > MOST ? Math.min(ideal, this.scale - STEP) : clamp(ideal, this.scale, this.scale + 2 * STEP));
  }

  /**
   * The time from one frame to the next, where the GPU's is unknown. The display's rate hides any headroom, so a step
   * up is tried now and then, and more seldom each time that it fails.
   */
  noteInterval(milliseconds: number): void {
    const load = this.loadWith(milliseconds);
    if (load === undefined) return;
    const { isTrying, wasOnTime, scale } = this;
    this.isTrying = false;
    this.wasOnTime = load <= LATE;
    if (load > LATE) {
      this.calm = 0;
      if (isTrying) this.patience = Math.min(this.patience * 2, MOST_PATIENCE);
      // One missed refresh doubles an interval, so its length overstates the excess. A scale that held until now
      // may be only just too high, and the way back up is slow.
      this.moveTo(wasOnTime ? scale - STEP : clamp(scale / Math.sqrt(load), scale - 3 * STEP, scale - STEP));
    } else if (isTrying || load < LEAST || ++this.calm >= this.patience) {
      this.calm = 0;
      this.moveTo(scale + STEP);
      this.isTrying = this.scale > scale;
    }
  }

  /** As a share of the goal, once a window is full. */
  private loadWith(milliseconds: number): number | undefined {
    if (this.times.push(milliseconds) < WINDOW) return undefined;
    const median = this.times.sort((a, b) => a - b)[WINDOW >> 1];
    this.times = [];
    return median / this.goal.frameTime;
  }

  private moveTo(scale: number): void {
    const stepped = Math.floor(scale / STEP + 1e-6) / (1 / STEP);
    this.scale = clamp(stepped, this.goal.minScale, this.goal.maxScale);
  }
}
