// Lays out the indirect arguments and visible lists of one view's LOD groups. The arguments lie as:
//
//   early phase | late phase | lists of entities for meshlet culling
//
// In each phase a batch has one set for its mesh, one for each LOD, and one for its meshlets. The phases share their
// lists, because the early draws are done before the late phase writes.
import type { Batching } from '../../core/draw/batching.ts';
import type { Batch } from '../../core/draw/bins.ts';
import type { Draw } from '../../core/draw/draw.ts';
import type { DrawPacket } from '../../core/draw/draw-packet.ts';
import type { Span } from '../../core/gpu/arena.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { IndirectArgsStruct } from '../../core/shading/structs.ts';
import type { MeshletCuller, MeshletJob } from './methods.ts';
import { LodGroupStruct, TEST } from './structs.ts';

/** The ways in which one batch can be drawn: at each LOD, or by meshlets. */
export interface LodGroup {
  batch: Batch;
  /** For the mesh and each of its levels; unset where a level draws nothing. */
  packets: (DrawPacket | undefined)[];
  errors: number[];
  test: number;
  meshlets: { culler: MeshletCuller; packet: DrawPacket } | undefined;
}

/** A LOD group with its place in the indirect buffer. */
export interface PlacedLodGroup extends LodGroup {
  /** Where its arguments begin in each phase: one set for each of `packets`, and then one for the meshlets. */
  phaseArgs: [early: number, late?: number];
  meshletJob: (MeshletJob & { culler: MeshletCuller }) | undefined;
}

const { at } = LodGroupStruct;

const argsCountOf = ({ packets, meshlets }: LodGroup) => packets.length + (meshlets ? 1 : 0);

export class LodGroups {
  readonly table: MirroredBuffer;
  placed: PlacedLodGroup[] = [];
  span: Span | undefined;
  argsPerPhase = 0;
  listLength = 0;
  private listStart = 0;
  private readonly batching: Batching;

  constructor(batching: Batching, name: string) {
    this.batching = batching;
    this.table = new MirroredBuffer(batching.gpu, `${name} LOD groups`, GPUBufferUsage.STORAGE);
  }

  layOut(groups: LodGroup[], listStart: number): void {
    const { bins, indirect } = this.batching;
    const perPhase = groups.reduce((sum, group) => sum + argsCountOf(group), 0);
    const inPhases = perPhase * (groups.some(({ test }) => test !== TEST.none) ? 2 : 1);
    const span = indirect.reallocate(this.span, inPhases + groups.filter(({ meshlets }) => meshlets).length);
    this.span = span;
    this.argsPerPhase = perPhase;
    this.listStart = listStart;
    this.listLength = 0;
    this.table.edit(0, bins.batches.length * LodGroupStruct.words);
    this.table.words.fill(0);

    let offset = 0;
    let listArgs = span.start + inPhases;
    this.placed = groups.map((group) => {
      const { packets, meshlets } = group;
      const isTested = group.test !== TEST.none;
      const early = span.start + offset;
      const placed: PlacedLodGroup = {
        ...group,
        phaseArgs: isTested ? [early, early + perPhase] : [early],
        meshletJob: meshlets && {
          ...meshlets,
          listArgs: listArgs++,
          drawArgs: offset + packets.length,
          wholeArgs: offset,
          isTested,
        },
      };
      this.writeArgs(placed);
      this.writeGroup(placed, offset);
      offset += argsCountOf(group);
      return placed;
    });
  }

  destroy(): void {
    this.batching.indirect.reallocate(this.span, 0);
    this.table.destroy();
  }

  private takeList({ list: { length } }: Batch): Span {
    this.listLength += length;
    return { start: this.listStart + this.listLength - length, length };
  }

  private writeArgs({ batch, packets, phaseArgs, meshletJob }: PlacedLodGroup): void {
    const { indirect } = this.batching;
    const firsts = phaseArgs as number[];
    packets.forEach((packet, level) => {
      if (!packet) return;
      const list = this.takeList(batch);
      for (const first of firsts) indirect.writeBinned(first + level, packet, list);
    });
    if (!meshletJob) return;
    const list = this.takeList(batch);
    // These arguments are never drawn. Writing them as binned ones has their counter zeroed in each frame.
    indirect.writeBinned(meshletJob.listArgs, meshletJob.packet, list);
    for (const first of firsts) {
      indirect.write(first + packets.length, meshletJob.packet, list.start, 0);
      indirect.store.words[(first + packets.length) * IndirectArgsStruct.words + IndirectArgsStruct.at.firstElement] =
        0;
    }
  }

  private writeGroup({ batch, packets, errors, test, meshletJob }: PlacedLodGroup, firstArgs: number): void {
    const { words, floats } = this.table;
    const start = batch.slot * LodGroupStruct.words;
    floats.set(errors, start + at.errors);
    words[start + at.firstArgs] = firstArgs;
    words[start + at.argsCount] = packets.length;
    words[start + at.test] = test;
    words[start + at.meshletArgs] = meshletJob?.listArgs ?? 0;
  }
}

/** A group's draws in the phase whose arguments begin at `first`. The finest come first, as they are the nearest. */
export function drawsOf({ batch, packets, meshlets }: LodGroup, first: number | undefined): Draw[] {
  if (first === undefined) return [];
  const draw = (packet: DrawPacket, index: number): Draw => ({
    packet,
    batch,
    argsIndex: first + index,
    argsCount: 1,
    entity: 0,
    count: 0,
  });
  const whole = packets.flatMap((packet, level) => (packet ? draw(packet, level) : []));
  return meshlets ? [{ ...draw(meshlets.packet, packets.length), indices: meshlets.culler.indices }, ...whole] : whole;
}
