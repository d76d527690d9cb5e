// Light clusters: a view's frustum is cut into screen tiles and depth slices, and each cell has a bit mask of the
// point and spot lights that reach it. A mask cannot overflow as a list can, so no light is ever dropped. A summary
// with a bit for each word of the mask lets a fragment skip the words that are zero.
//
//   cluster:  summary words | mask words, one for every 32 lights
import { touchesPlanes } from '../../../core/geometry/bounds.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { type Dispatch, Kernel } from '../../../core/gpu/kernel.ts';
import { ViewStruct } from '../../../core/shading/structs.ts';
import type { View } from '../../../frame/view.ts';
import { type LightList, LocalLightStruct } from '../light-list.ts';
import { type ViewLights, ViewLightsStruct } from '../view-lights.ts';
import assignCode from './assign-lights.wgsl?raw';

const TILE_PIXELS = 16;
const MAX_TILES = 32;
const SLICES = 24;
/** Logarithmic slices start no nearer than this fraction of the farthest lit depth. The first extends to the eye. */
const MIN_NEAR_RATIO = 1 / 64;

export class LightClusters {
  private readonly gpu: Gpu;
  private readonly lights: LightList;
  private readonly kernel: Kernel;
  private readonly dispatches = new WeakMap<ViewLights, Dispatch>();

  constructor(gpu: Gpu, lights: LightList) {
    this.gpu = gpu;
    this.lights = lights;
    const structs = ViewStruct.wgsl + ViewLightsStruct.wgsl + LocalLightStruct.wgsl;
    this.kernel = new Kernel(gpu, 'assign lights', assignCode + structs);
  }

  /** Fits the grid to the view's rectangle, and to the depths at which it has lights. */
  layOut(view: View, { uniforms, clusters }: ViewLights): void {
    const { at } = ViewLightsStruct;
    const { scissor, frustum } = view.setup;
    const { projection, viewport } = view.matrices;
    const [nearest, farthest] = this.litDepths(view);
    const count = farthest > nearest ? this.lights.count : 0;
    uniforms.words[at.lightCount] = count;
    if (count === 0) {
      // Puts every depth past the last slice, where a fragment reads no cluster.
      uniforms.floats.set([0, SLICES + 1], at.toSlice);
      return;
    }
    const [columns, rows] = [scissor.width, scissor.height].map((side) =>
      Math.min(Math.ceil(side / TILE_PIXELS), MAX_TILES),
    );
    const maskWords = Math.ceil(count / 32);
    const summaryWords = Math.ceil(maskWords / 32);
    uniforms.words.set([columns, rows, SLICES, summaryWords + maskWords], at.grid);
    uniforms.words[at.summaryWords] = summaryWords;
    clusters.reserve(columns * rows * SLICES * (summaryWords + maskWords) * 4, 1.25);

    // From the view plane to device coordinates, to pixels, to tiles.
    const [shiftX, shiftY] = frustum.orthographic ? [projection[12], projection[13]] : [-projection[8], -projection[9]];
    const [across, down] = [columns / scissor.width, rows / scissor.height];
    const [halfWidth, halfHeight] = [viewport.width / 2, viewport.height / 2];
    const toTile = [
      projection[0] * halfWidth * across,
      -projection[5] * halfHeight * down,
      (viewport.x - scissor.x + (1 + shiftX) * halfWidth) * across,
      (viewport.y - scissor.y + (1 - shiftY) * halfHeight) * down,
    ];
    uniforms.floats.set(toTile, at.toTile);
    const [from, to] = frustum.orthographic
      ? [nearest, farthest]
      : [Math.log2(Math.max(nearest, farthest * MIN_NEAR_RATIO)), Math.log2(farthest)];
    const scale = SLICES / Math.max(to - from, 1e-3);
    uniforms.floats.set([scale, -from * scale], at.toSlice);
  }

  assign(encoder: GPUCommandEncoder, views: [View, ViewLights][]): void {
    const litViews = views.filter(([, { uniforms }]) => uniforms.words[ViewLightsStruct.at.lightCount] > 0);
    if (litViews.length === 0) return;
    for (const [, { clusters }] of litViews) encoder.clearBuffer(clusters.buffer);
    const pass = this.gpu.beginComputePass(encoder, 'light clusters');
    for (const [view, viewLights] of litViews) {
      const dispatch =
        this.dispatches.get(viewLights) ??
        this.kernel.bind(() => [
          view.uniforms.flush(),
          viewLights.uniforms.flush(),
          this.lights.table.flush(),
          viewLights.clusters.buffer,
        ]);
      this.dispatches.set(viewLights, dispatch);
      viewLights.uniforms.flush();
      dispatch(pass, this.lights.count * SLICES);
    }
    pass.end();
  }

  private litDepths({ frustum, matrices: { eye, forward }, setup, binned }: View): [number, number] {
    const { floats } = this.lights.table;
    const { at, words } = LocalLightStruct;
    let nearest = Infinity;
    let farthest = -Infinity;
    for (let i = at.bounds; i < this.lights.count * words; i += words) {
      const radius = floats[i + 3];
      if (!touchesPlanes(frustum, 6, floats[i], floats[i + 1], floats[i + 2], radius)) continue;
      let depth = 0;
      for (let axis = 0; axis < 3; axis++) depth += (floats[i + axis] - eye[axis]) * forward[axis];
      nearest = Math.min(nearest, depth - radius);
      farthest = Math.max(farthest, depth + radius);
    }
    const far = binned.clampsDepth ? Infinity : setup.frustum.far * 1.001;
    return [Math.max(nearest, setup.frustum.near), Math.min(farthest, far)];
  }
}
