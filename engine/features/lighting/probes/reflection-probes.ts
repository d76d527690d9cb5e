// Reads: the ReflectionProbe components. Captures the probes that are new or out of date, before any camera draws, and
// lists for each view those in its sight. A capture sees no probes, so it is the same whenever it is taken.

import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import { STAND_IN } from '../../../core/gpu/stand-in.ts';
import { COLOR_TECHNIQUE } from '../../../core/shading/draw-state.ts';
import type { Feature, Pass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View, ViewChunk } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import { IDLE_FRAMES } from '../../../frame/views.ts';
import type { Environment } from '../environment/environment.ts';
import { REFLECTION_PROBE } from './components.ts';
import { Probe, ProbeStruct } from './probe.ts';
import { ProbeCubes } from './probe-cubes.ts';
import code from './probes.wgsl?raw';

export const RESOLUTIONS = [32, 64, 128, 256, 512];
/** Their faces fit WebGPU's 256 layers of a texture. */
const MAX_PROBES = 32;
/** Each takes six views, and a set of the sun's cascades. */
const CAPTURES_A_FRAME = 4;
/** The count, padded to the list's alignment. */
const HEAD_WORDS = 4;

export class ReflectionProbes implements Feature {
  readonly name = 'reflection probes';
  readonly components = [REFLECTION_PROBE];
  readonly passes: Pass[] = [{ slot: 'target', encode: ({ encoder }) => this.capture(encoder) }];
  private readonly frame: Frame;
  private readonly environment: Environment;
  private readonly cubes: ProbeCubes;
  private readonly chunk: ViewChunk;
  private readonly probes = new Map<number, Probe>();
  /** Those that light something, smallest first. */
  private readonly shining: Probe[] = [];
  /** This frame's. */
  private readonly captures = new Map<Probe, View[]>();
  private readonly words = new Uint32Array(HEAD_WORDS + MAX_PROBES * ProbeStruct.words);
  private readonly floats = new Float32Array(this.words.buffer);
  private lastCapture = 0;

  constructor(frame: Frame, environment: Environment) {
    this.frame = frame;
    this.environment = environment;
    this.cubes = new ProbeCubes(frame);
    this.chunk = {
      key: 'reflection probes',
      code: `${code}${ProbeStruct.wgsl}struct ReflectionProbes { count: u32, list: array<Probe, ${MAX_PROBES}> }`,
      uniforms: { name: 'reflectionProbes', type: 'ReflectionProbes', words: (view: View) => this.listFor(view) },
      bindings: [this.cubes.binding],
      hooks: { receive: 'findProbes', specularEnvironment: 'reflectProbes', diffuseEnvironment: 'diffuseProbes' },
    };
  }

  invalidate(eid: number): void {
    const probe = this.probes.get(eid);
    if (probe) probe.isStale = true;
  }

  entityRemoved(eid: number): void {
    this.probes.delete(eid);
  }

  prepareCameras(): void {
    const { probes, shining, cubes } = this;
    const { scene, views } = this.frame;
    const members = scene.membersOf(REFLECTION_PROBE.name);
    for (const eid of probes.keys()) if (!members.has(eid)) probes.delete(eid);
    for (const eid of members) if (!probes.has(eid)) this.admit(eid);
    this.environment.hasProbes = probes.size > 0;
    this.captures.clear();
    shining.length = 0;
    if (probes.size === 0) {
      cubes.release();
      return;
    }
    const { resolution } = scene.get(REFLECTION_PROBE);
    let [wanted, count] = [0, 0];
    for (const probe of probes.values()) {
      wanted = Math.max(wanted, resolution[probe.eid]);
      count = Math.max(count, probe.cube + 1);
      if (probe.read()) shining.push(probe);
    }
    shining.sort((a, b) => a.volume - b.volume || a.eid - b.eid);
    const side = RESOLUTIONS.find((each) => each >= wanted) ?? RESOLUTIONS[RESOLUTIONS.length - 1];
    if (!cubes.reserve(side, count))
      for (const probe of probes.values()) Object.assign(probe, { hasPicture: false, isStale: true });
    if (views.frame - this.lastCapture > IDLE_FRAMES) cubes.releaseScratch();
  }

  shader({ technique, role }: ViewSetup): ViewChunk | undefined {
    return this.probes.size > 0 && technique === COLOR_TECHNIQUE && role === 'scene' ? this.chunk : undefined;
  }

  /** Those without a picture go first. The others take turns, as a capture moves a probe to the end of `probes`. */
  openViews(draws: boolean): void {
    if (!draws || !this.shining.some(({ isStale }) => isStale)) return;
    const due = [...this.probes.values()]
      .filter((probe) => probe.isStale && this.shining.includes(probe))
      .sort((a, b) => Number(a.hasPicture) - Number(b.hasPicture));
    for (const [place, probe] of due.slice(0, CAPTURES_A_FRAME).entries())
      this.captures.set(probe, this.cubes.openFaces(probe, place));
    this.lastCapture = this.frame.views.frame;
    if (this.frame.gpu.isRehearsing)
      for (const [probe, faces] of this.captures) this.cubes.capture(STAND_IN, probe, faces);
  }

  private capture(encoder: GPUCommandEncoder): void {
    for (const [probe, faces] of this.captures) {
      this.cubes.capture(encoder, probe, faces);
      probe.hasPicture = true;
      // What is still compiling, or being fetched, is missing from this picture.
      probe.isStale = this.frame.gpu.pending.size > 0 || faces.some(({ isHeld }) => isHeld);
      this.probes.delete(probe.eid);
      this.probes.set(probe.eid, probe);
    }
    this.captures.clear();
  }

  private admit(eid: number): void {
    const { scene } = this.frame;
    if (this.probes.size === MAX_PROBES) {
      const message = `is a reflection probe past the limit of ${MAX_PROBES}, and is left out. Use fewer.`;
      scene.problems.entity(eid, 'room', message, 'limit-exceeded');
      return;
    }
    const taken = Array.from(this.probes.values(), ({ cube }) => cube);
    let cube = 0;
    while (taken.includes(cube)) cube++;
    this.probes.set(eid, new Probe(scene, eid, cube));
  }

  private listFor({ frustum, matrices }: View): Uint32Array {
    const { words, floats } = this;
    words.fill(0);
    for (const probe of this.shining) {
      const { pose, radius } = probe;
      if (!probe.hasPicture && !this.captures.has(probe)) continue;
      if (touchesPlanes(frustum, 6, pose[12], pose[13], pose[14], radius))
        probe.write(floats, words, HEAD_WORDS + words[0]++ * ProbeStruct.words, matrices.origin);
    }
    return words;
  }
}
