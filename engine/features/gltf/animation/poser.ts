// Works out a copy's pose on the CPU, and only the nodes that are asked for. One serves all copies of a model in turn.
import type { Mix } from './mix.ts';
import type { Placement } from './pose.ts';
import type { Channel, Rig } from './rig.ts';

/** Turns some nodes once the clips have posed them. */
export interface Constraint {
  /** The nodes that it turns, and the last one that it reads, whose ancestors are all the others. */
  readonly turned: readonly number[];
  readonly tip: number;
  /** False while its weight is 0. */
  readonly isActive: boolean;
  /** As constraints.wgsl reads it. */
  readonly words: Uint32Array;
  /** Reads its target, and returns whether anything has changed. */
  aim(): boolean;
  solve(pose: Float32Array): void;
}

/** All that a pose follows from. */
export interface Posed {
  mix: Mix;
  /** Channels that the game has written, and no clip drives. */
  overrides: Map<Channel, Float32Array> | undefined;
  /** The active ones, in order. */
  constraints: readonly Constraint[];
}

export const isTurned = ({ constraints }: Posed, node: number): boolean =>
  constraints.length > 0 && constraints.some(({ turned }) => turned.includes(node));

export class Poser {
  readonly pose: Float32Array;
  private readonly rig: Rig;
  /** For each slot, the turn in which it was last posed. */
  private readonly turns: Float64Array;
  private turn = 0;
  private posed!: Posed;
  private isSolved = false;

  constructor(rig: Rig) {
    this.rig = rig;
    this.pose = rig.blueprint.rest.slice();
    this.turns = new Float64Array(rig.cells.length * 3);
  }

  begin(posed: Posed): this {
    this.posed = posed;
    this.turn++;
    this.isSolved = posed.constraints.length === 0;
    return this;
  }

  /** Brings one channel of `pose` up to date. */
  channel(channel: Channel): void {
    if (!this.isSolved && channel.isRotation && isTurned(this.posed, channel.node)) this.solve();
    if (this.turns[channel.slot] === this.turn) return;
    this.turns[channel.slot] = this.turn;
    const override = this.posed.overrides?.get(channel);
    if (override) this.pose.set(override, channel.at);
    else this.posed.mix.sample(channel, this.rig.blueprint.rest, this.pose);
  }

  channels(channels: readonly Channel[]): void {
    for (let i = 0; i < channels.length; i++) this.channel(channels[i]);
  }

  /** Poses all that the skins and morph targets need, and places the skeleton. */
  deform(): Placement {
    const { cells, deformingCells, blueprint } = this.rig;
    for (let cell = 0; cell < deformingCells; cell++) this.channels(cells[cell]);
    blueprint.placement.update(this.pose, blueprint.skeleton);
    return blueprint.placement;
  }

  private solve(): void {
    const { transforms, blueprint } = this.rig;
    this.isSolved = true;
    for (const constraint of this.posed.constraints) {
      for (let node = constraint.tip; node >= 0; node = blueprint.nodes[node].parent) this.channels(transforms[node]);
      constraint.solve(this.pose);
    }
  }
}
