// Keeps a copy's entities and its pose in step, in both directions.
//
// A joint's row of the entity table is written by the pose pass, so that what hangs from it costs the CPU nothing. The
// CPU *follows* only the nodes that the game has been handed, and those that clips move and that are not joints. It
// *settles* the other joints when something on the CPU walks through them.
import { hasComponent } from 'bitecs';
import type { Span } from '../../../core/gpu/arena.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { UNANIMATED } from '../components.ts';
import type { Copy, Link } from '../copy.ts';
import { NOISE } from './envelope.ts';
import type { Library } from './library.ts';
import { NODE_FLOATS } from './pose.ts';
import { isTurned, type Posed } from './poser.ts';
import type { Repertoire } from './repertoire.ts';
import { ALL_BITS, CELL_CHANNELS, type Channel, ROTATION_BIT, SCALE_BIT } from './rig.ts';

/** What the links of all copies share. */
export interface LinkContext {
  scene: Scene;
  library: Library;
  /** Transform's arrays, in the order of a pose and of the entity table. */
  transform: Float32Array[];
}

/** What the game has written in the channel at hand. */
const given = new Float32Array(4);

export class Links {
  /** In the library: a count, and then for so many cells the entity that stands for it, or 0. */
  mounts: Span | undefined = undefined;
  mountedCells = 0;
  followed: Link[] = [];
  /** Whether the joints that are not followed show the pose. */
  isSettled = false;
  private readonly context: LinkContext;
  private readonly copy: Copy;
  private readonly repertoire: Repertoire;
  private readonly posed: Posed;
  private others: Link[] = [];
  /** The morph channels that clips drove in the last frame. */
  private drivenWeights: Set<Channel> | undefined = undefined;

  constructor(context: LinkContext, copy: Copy, repertoire: Repertoire, posed: Posed) {
    this.context = context;
    this.copy = copy;
    this.repertoire = repertoire;
    this.posed = posed;
  }

  /** Call when the copy's entities have changed, or the nodes that the CPU must move. */
  sort(): void {
    const { copy } = this;
    const { rig } = this.repertoire;
    const { library } = this.context;
    const isFollowed = ({ node, isNamed, isMounted, driven }: Link) =>
      isNamed || rig.movedByCpu.has(node) || (!isMounted && (driven !== 0 || isTurned(this.posed, node)));
    // What the game wrote to a node ends with its entity.
    for (const channel of this.posed.overrides?.keys() ?? [])
      if (rig.transforms[channel.node].includes(channel) && !copy.nodes.has(channel.node))
        this.override(channel, false);
    for (const link of copy.linked) if (!link.isShown) this.show(link);
    this.followed = copy.linked.filter(isFollowed);
    this.others = copy.linked.filter((link) => link.isMounted && !isFollowed(link));
    for (const link of this.others) link.driven = ALL_BITS;
    this.isSettled = false;

    const mounted = copy.linked.filter(({ isMounted }) => isMounted);
    library.free(this.mounts);
    this.mountedCells = mounted.reduce((most, { node }) => Math.max(most, rig.cellOf(node) + 1), 0);
    this.mounts = mounted.length > 0 ? library.allocate(1 + this.mountedCells) : undefined;
    if (!this.mounts) return;
    library.store.words[this.mounts.start] = this.mountedCells;
    for (const { node, eid } of mounted) library.store.words[this.mounts.start + 1 + rig.cellOf(node)] = eid;
  }

  /** Takes what the game has written where nothing drives, and writes the rest. Returns whether the former changed. */
  follow(): boolean {
    const { followed, posed, copy } = this;
    const { rig, poser } = this.repertoire;
    let isChanged = false;
    for (let i = 0; i < followed.length; i++) if (this.read(followed[i])) isChanged = true;
    if (copy.weights && this.followWeights(copy.weights)) isChanged = true;
    poser.begin(posed);
    for (let i = 0; i < followed.length; i++) {
      const link = followed[i];
      // The change tracker must see a scale, whose sign decides the batch.
      this.write(link, rig.transforms[link.node], link.written, link.isMounted ? ALL_BITS - SCALE_BIT : 0);
    }
    return isChanged;
  }

  settle(): void {
    if (this.isSettled) return;
    const { rig, poser } = this.repertoire;
    this.isSettled = true;
    poser.begin(this.posed);
    for (const link of this.others) this.write(link, rig.transforms[link.node], ALL_BITS, ALL_BITS);
  }

  /** Whether the game has moved or scaled a part of the skeleton, which no envelope allows for. */
  get isShifted(): boolean {
    const { cells, deformingCells, transforms, blueprint } = this.repertoire.rig;
    for (const [{ at, isRotation, node, slot }, value] of this.posed.overrides ?? []) {
      const cell = Math.floor(slot / CELL_CHANNELS);
      if (isRotation || cell >= deformingCells || cells[cell] !== transforms[node]) continue;
      const rest = blueprint.rest.subarray(at, at + 3);
      if (!value.every((number, k) => Math.abs(number - rest[k]) <= NOISE * Math.hypot(...rest))) return true;
    }
    return false;
  }

  private show(link: Link): void {
    const { rig, poser } = this.repertoire;
    poser.begin(this.posed);
    link.isShown = true;
    link.driven = this.drivenBits(link.node);
    this.write(link, rig.transforms[link.node], link.isMounted ? ALL_BITS : link.driven, 0);
  }

  private drivenBits(node: number): number {
    const { mix } = this.posed;
    const channels = this.repertoire.rig.transforms[node];
    let bits = isTurned(this.posed, node) ? ROTATION_BIT : 0;
    for (let i = 0; i < CELL_CHANNELS; i++) if (mix.drives(channels[i])) bits |= 1 << i;
    return bits;
  }

  private read(link: Link): boolean {
    const { scene, transform } = this.context;
    const { transforms, blueprint } = this.repertoire.rig;
    const { node, eid, isNamed } = link;
    const mayBeManual = isNamed && scene.store.allocated.has(UNANIMATED.name);
    const isManual = mayBeManual && hasComponent(scene.world, eid, scene.get(UNANIMATED));
    const driven = isManual ? 0 : this.drivenBits(node);
    // What the last frame drove is written once more, which puts it back to rest.
    link.written = isManual ? 0 : driven | link.driven;
    link.driven = driven;
    if (!isNamed) return false;

    let isChanged = false;
    for (let i = 0; i < CELL_CHANNELS; i++) {
      const channel = transforms[node][i];
      const first = channel.at - node * NODE_FLOATS;
      let isOwn = isManual;
      for (let k = 0; k < channel.size && !(link.written & (1 << i)); k++) {
        given[k] = transform[first + k][eid];
        if (given[k] !== blueprint.rest[channel.at + k]) isOwn = true;
      }
      if (this.override(channel, isOwn)) isChanged = true;
    }
    return isChanged;
  }

  private followWeights(weights: Float32Array): boolean {
    const { rig } = this.repertoire;
    const { rest, nodes } = rig.blueprint;
    const { mix } = this.posed;
    const start = nodes.length * NODE_FLOATS;
    this.drivenWeights ??= new Set();
    let isChanged = false;
    for (const channel of rig.allWeights) {
      const { at, size } = channel;
      const isDriven = mix.drives(channel);
      const isWritten = isDriven || this.drivenWeights.delete(channel);
      if (isDriven) this.drivenWeights.add(channel);
      if (isWritten) mix.sample(channel, rest, weights, at - start);
      let isOwn = false;
      for (let k = 0; k < size && !isWritten; k++) {
        given[k] = weights[at - start + k];
        if (given[k] !== rest[at + k]) isOwn = true;
      }
      if (this.override(channel, isOwn)) isChanged = true;
    }
    return isChanged;
  }

  /** Sets the channel's override to `given`, or takes it away. Returns whether that is a change. */
  private override(channel: Channel, isOwn: boolean): boolean {
    const { posed } = this;
    if (!isOwn) return posed.overrides?.delete(channel) ?? false;
    const before = posed.overrides?.get(channel);
    const value = before ?? new Float32Array(channel.size);
    let isChanged = !before;
    for (let k = 0; k < channel.size; k++) {
      isChanged ||= !Object.is(value[k], given[k]);
      value[k] = given[k];
    }
    if (!before) posed.overrides = (posed.overrides ?? new Map()).set(channel, value);
    return isChanged;
  }

  /** `unseen` channels also go into the CPU's copy of the table, so that they are no change and are not uploaded. */
  private write({ node, eid }: Link, channels: Channel[], bits: number, unseen: number): void {
    const { poser } = this.repertoire;
    const { transform, scene } = this.context;
    const { floats, capacity } = scene.table;
    for (let i = 0; i < CELL_CHANNELS; i++) {
      if (!(bits & (1 << i))) continue;
      const { at, size } = channels[i];
      const isUnseen = (unseen & (1 << i)) !== 0 && eid < capacity;
      poser.channel(channels[i]);
      for (let k = 0, field = at - node * NODE_FLOATS; k < size; k++, field++) {
        transform[field][eid] = poser.pose[at + k];
        if (isUnseen) floats[field * capacity + eid] = poser.pose[at + k];
      }
    }
  }
}
