// Keeps the depth that the canvas's cameras drew, for the next frame's particles to bounce off. A frame's own would
// need a prepass, since particles are moved before anything is drawn.

import { mat4 } from 'gl-matrix';
import { createMatrix } from '../../core/geometry/projection.ts';
import { type Binding, textureBinding, uniformBinding } from '../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { OwnTexture } from '../../core/gpu/own-texture.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import { viewOf } from '../../core/gpu/texture-views.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';

const MAX_CAMERAS = 4;
/** The count, padded to the list's alignment. */
const HEAD_WORDS = 4;

/** The matrices go between the space about the eye, and pixels with their stored depth. */
const DepthViewStruct = defineStruct('DepthView', {
  toPixel: 'mat4x4f',
  fromPixel: 'mat4x4f',
  /** Left, top, right and bottom. */
  scissor: 'vec4f',
  origin: 'vec3f',
  localEye: 'vec3f',
});

export const LAST_DEPTH_WGSL = `${DepthViewStruct.wgsl}
struct DepthViews { count: u32, list: array<DepthView, ${MAX_CAMERAS}> }
`;

const matrix = createMatrix();

export class LastDepth {
  readonly bindings: Binding[];
  private readonly frame: Frame;
  private readonly texture: OwnTexture;
  private readonly views: MirroredBuffer;
  private size = [1, 1];
  private count = 0;

  constructor(frame: Frame) {
    const { gpu, canvas } = frame;
    this.frame = frame;
    this.texture = new OwnTexture(gpu, 'depth for particles');
    const words = HEAD_WORDS + MAX_CAMERAS * DepthViewStruct.words;
    this.views = new MirroredBuffer(gpu, 'depth views', GPUBufferUsage.UNIFORM, words);
    const layout = { sampleType: 'depth', multisampled: canvas.target.samples > 1 } as const;
    this.bindings = [
      uniformBinding('depthViews', 'DepthViews', 0, () => this.views.flush()),
      textureBinding('lastDepth', 0, layout, () => viewOf(this.reserve(), { aspect: 'depth-only' })),
    ];
  }

  /** Has a camera's depth copied, once its opaque entities are drawn. */
  watch(view: View): void {
    const { technique, exposed, isOverlay, lenses, target } = view.setup;
    if (technique !== COLOR_TECHNIQUE || !exposed || isOverlay || lenses.length > 0) return;
    view.interrupts = true;
    view.steps.transmissive.push((writer) => {
      if (this.frame.gpu.isRehearsing || this.count === MAX_CAMERAS) return;
      this.size = [target.width, target.height];
      const texture = this.reserve();
      writer.interrupt((encoder) => encoder.copyTextureToTexture(target.depth, { texture }, this.size));
      this.note(view);
    });
  }

  /** Sends what the last frame noted, and starts this frame's notes. */
  upload(): void {
    this.views.edit(0, 1);
    this.views.words[0] = this.count;
    this.views.flush();
    this.count = 0;
  }

  /** Frees the copy until it is next needed. */
  release(): void {
    this.texture.release();
    this.size = [1, 1];
    this.count = 0;
  }

  private reserve(): GPUTexture {
    const { gpu, canvas } = this.frame;
    const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_DST } = GPUTextureUsage;
    const usage = RENDER_ATTACHMENT | TEXTURE_BINDING | COPY_DST;
    const shape = { format: gpu.depthFormat, usage, size: this.size, sampleCount: canvas.target.samples };
    this.texture.reserve(shape);
    return this.texture.texture;
  }

  private note({ setup, matrices }: View): void {
    const { at, words } = DepthViewStruct;
    const { x, y, width, height } = setup.scissor;
    const first = HEAD_WORDS + this.count++ * words;
    this.views.edit(first, words);
    const { floats } = this.views;
    mat4.copy(matrix, setup.pose);
    matrix[12] = matrix[13] = matrix[14] = 0;
    floats.set(mat4.multiply(matrix, matrix, matrices.pixelToView(setup)) as Float64Array, first + at.fromPixel);
    floats.set((mat4.invert(matrix, matrix) ?? matrix) as Float64Array, first + at.toPixel);
    floats.set([x, y, x + width, y + height], first + at.scissor);
    for (let axis = 0; axis < 3; axis++) {
      floats[first + at.origin + axis] = matrices.origin[axis];
      floats[first + at.localEye + axis] = matrices.eye[axis] - matrices.origin[axis];
    }
  }
}
