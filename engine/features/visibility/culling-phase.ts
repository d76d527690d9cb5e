// The uniforms of one phase of two-phase occlusion culling in one view, and the depth pyramid (Hi-Z) that it tests.
import { mat4 } from 'gl-matrix';
import { createMatrix, type Rect, reframe } from '../../core/geometry/projection.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { IndirectArgsStruct, InstanceStruct, ViewStruct } from '../../core/shading/structs.ts';
import type { View } from '../../frame/view.ts';
import hiZTestCode from './hi-z-test.wgsl?raw';
import { CullingPhaseStruct } from './structs.ts';

/** The pyramid's finest level has at most this many texels a side, so its cost is bounded on any screen. */
const MAX_TEXELS = 1024;
/** Rasterisers snap vertices to a sixteenth of a pixel, or finer. */
const SNAPPING = 1 / 8;

export const blockFor = ({ width, height }: Rect): number => Math.ceil(Math.max(width, height) / MAX_TEXELS);

/** For kernels whose bindings begin with a phase's. */
export const HI_Z_TEST_WGSL =
  hiZTestCode + CullingPhaseStruct.wgsl + ViewStruct.wgsl + InstanceStruct.wgsl + IndirectArgsStruct.wgsl;

const { at } = CullingPhaseStruct;
const matrix = createMatrix();

export class CullingPhase {
  readonly isLate: boolean;
  readonly uniforms: MirroredBuffer;
  /**
   * What a kernel with `HI_Z_TEST_WGSL` binds first: phase, pyramid, view, instances, indirect arguments, visible list.
   */
  readonly bindings: () => (GPUBuffer | GPUTextureView)[];

  constructor(gpu: Gpu, name: string, isLate: boolean, others: () => (GPUBuffer | GPUTextureView)[]) {
    this.uniforms = new MirroredBuffer(gpu, name, GPUBufferUsage.UNIFORM, CullingPhaseStruct.words);
    this.isLate = isLate;
    this.bindings = () => [this.uniforms.flush(), ...others()];
  }

  setWork(firstArgs: number, argsCount: number, listRange: number[]): void {
    const { words } = this.uniforms;
    words[at.isLate] = this.isLate ? 1 : 0;
    words[at.firstArgs] = firstArgs;
    words[at.argsCount] = argsCount;
    words.set(listRange, at.listRange);
  }

  /** Levels are chosen so that their error stays below `pixelError` as this view sees them. */
  setLodView({ matrices, setup }: View, pixelError: number): void {
    const { floats } = this.uniforms;
    const { projection, viewport, eye } = matrices;
    const pixelsPerUnit = Math.max(projection[0] * viewport.width, projection[5] * viewport.height) / 2;
    floats.set(eye as number[], at.eye);
    floats[at.eye + 3] = setup.frustum.orthographic ? 0 : 1;
    floats[at.tolerance] = pixelError / pixelsPerUnit;
  }

  /** Sets the projection into the pyramid that will be built from this frame's depth. */
  setHiZView({ matrices, setup, binned }: View): void {
    const { floats, words } = this.uniforms;
    const { scissor, minDepth, maxDepth, target } = setup;
    const { x, y, width, height } = matrices.viewport;
    mat4.copy(matrix, matrices.localToClip);
    floats.set(matrices.origin as number[], at.origin);
    reframe(matrix, width / 2, -height / 2, x - scissor.x + width / 2, y - scissor.y + height / 2);
    for (let z = 2; z < 16; z += 4) matrix[z] = matrix[z] * (maxDepth - minDepth) + matrix[z + 1] * (1 - maxDepth);
    floats.set(matrix as Float64Array, at.toPyramid);
    floats.set([scissor.x, scissor.y, scissor.width, scissor.height], at.scissor);
    words[at.block] = blockFor(scissor);
    floats[at.margin] = SNAPPING + (target.samples > 1 ? 0.5 : 0) + (binned.widest > 0 ? binned.widest / 2 + 0.5 : 0);
    floats[at.depthStep] = target.depthFormat.includes('float')
      ? 0
      : target.depthFormat.includes('16')
        ? 2 ** -15
        : 2 ** -22;
  }

  /** Takes that projection from `other`: the early phase tests against the pyramid of the last frame's late phase. */
  copyHiZView(other: CullingPhase): void {
    this.uniforms.words.set(other.uniforms.words.subarray(0, at.listRange));
  }

  upload(): void {
    this.uniforms.edit(0, CullingPhaseStruct.words);
    this.uniforms.flush();
  }
}
