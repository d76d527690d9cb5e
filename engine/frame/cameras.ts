// Opens a view for each camera, and writes one pass for each target. Textures are drawn before the canvas.
import { mat4, quat } from 'gl-matrix';
import type { Batching } from '../core/draw/batching.ts';
import { intersect, isEmpty, toPixels } from '../core/geometry/projection.ts';
import { generateMipmaps } from '../core/gpu/blit.ts';
import type { Target } from '../core/resources/target.ts';
import { COLOR_TECHNIQUE, type ToneMapping } from '../core/shading/draw-state.ts';
import type { OcclusionQueries } from './occlusion-queries.ts';
import { PassWriter } from './pass-writer.ts';
import { canProject, readClear, readFrustum, readPose, readRect } from './read-camera.ts';
import type { View } from './view.ts';
import type { Clipping, ViewSetup } from './view-setup.ts';
import type { Views } from './views.ts';

/** A pose that replaces a camera's own. */
export interface CameraPose {
  position: [number, number, number];
  rotation: [number, number, number, number];
}

/** Where the cameras without a render target draw. */
export interface Display {
  /** Unset while there is nothing to draw on. */
  target: Target | undefined;
  toneMapping: ToneMapping;
  exposed: boolean;
}

const NO_LENSES: readonly number[] = [];

export class Cameras {
  /** Lets a tool fly the first canvas camera. */
  steer: ((pose: CameraPose) => CameraPose) | undefined;
  private readonly batching: Batching;
  private readonly views: Views;

  constructor(batching: Batching, views: Views) {
    this.batching = batching;
    this.views = views;
  }

  /** The setups of the cameras that draw this frame, target by target, in drawing order. */
  read(display: Display, clipping: readonly Clipping[]): Map<Target, ViewSetup[]> {
    const { scene } = this.batching;
    const byTarget = new Map<Target, ViewSetup[]>();
    const onDisplay: ViewSetup[] = [];
    const cameras = [...scene.membersOf('Camera')];
    if (cameras.length > 1) {
      const { order } = scene.components.Camera;
      cameras.sort((a, b) => order[a] - order[b] || a - b);
    }
    for (const eid of cameras) {
      const setup = this.isInLens(eid) ? undefined : this.setUp(eid, display, clipping);
      if (!setup) continue;
      if (setup.target === display.target) onDisplay.push(setup);
      else byTarget.set(setup.target, [...(byTarget.get(setup.target) ?? []), setup]);
    }
    if (this.steer && onDisplay.length > 0) steerPose(onDisplay[0].pose, this.steer);
    if (display.target) byTarget.set(display.target, onDisplay);
    return byTarget;
  }

  /** `views` are those of the target's cameras. `background` shows where none of them clears. */
  encode(
    encoder: GPUCommandEncoder,
    target: Target,
    views: View[],
    background: number[],
    keep: boolean,
    queries?: OcclusionQueries,
  ) {
    const { gpu, scene } = this.batching;
    const first = views[0]?.setup;
    const coversAll = first?.scissor.width === target.width && first.scissor.height === target.height;
    const clearsAll = coversAll && scene.components.Camera.clearColor[first.camera] !== 0;
    const isInterrupted = this.views.active.some(
      (view) => view.setup.target === target && (view.interrupts || view.culled.readsSnapshots),
    );
    const options = { clearColor: clearsAll ? first.clearColor : background, keep: keep || isInterrupted, queries };

    const writer = new PassWriter(this.batching, encoder, target, options);
    for (const view of views) {
      const { Camera } = scene.components;
      const isFirst = view.setup === first;
      const color = Camera.clearColor[view.setup.camera] !== 0 && !(isFirst && clearsAll);
      const depth = Camera.clearDepth[view.setup.camera] !== 0 && !isFirst;
      if (color || depth) {
        writer.enter(view.matrices.viewport, view.setup);
        writer.fill(view.uniformGroup, { color, depth, writeMask: depth ? 255 : 0 });
      }
      view.encode(writer);
    }
    writer.end();
    for (const { texture } of target.textures) generateMipmaps(gpu, encoder, texture);
  }

  private isInLens(camera: number): boolean {
    const { scene } = this.batching;
    for (const lens of scene.membersOf('Lens')) if (scene.components.Lens.camera[lens] === camera) return true;
    return false;
  }

  private targetOf(eid: number, display: Display): Target | undefined {
    const { scene } = this.batching;
    const handle = scene.components.Camera.target[eid];
    if (handle === 0) return display.target;
    const { registry } = scene.resources.targets;
    const target = registry.get(handle)?.target;
    if (!target) {
      scene.problems.entity(
        eid,
        'target',
        `does not draw, because its Camera.target is ${handle}; give ${registry.expectation}.`,
        'unknown-handle',
      );
    }
    return target?.textures.some(({ failed }) => failed) ? undefined : target;
  }

  private setUp(eid: number, display: Display, clipping: readonly Clipping[]): ViewSetup | undefined {
    const { scene } = this.batching;
    const { Camera } = scene.components;
    const target = this.targetOf(eid, display);
    if (!target || scene.standing(eid) === 'hidden') return undefined;

    const { width, height } = target;
    const viewport = toPixels(readRect(scene, eid, 'Viewport'), width, height);
    const cut = toPixels(readRect(scene, eid, 'Scissor'), width, height);
    if (!Number.isFinite(viewport.width + viewport.height + cut.width + cut.height)) {
      scene.problems.entity(
        eid,
        'rect',
        'has NaN or Infinity in its Viewport or Scissor, and does not draw. Write finite numbers.',
      );
      return undefined;
    }
    const scissor = intersect(intersect(viewport, cut), { x: 0, y: 0, width, height });
    if (isEmpty(scissor)) return undefined;

    const pose = readPose(scene.table, eid);
    const frustum = readFrustum(scene, eid, viewport);
    if (!canProject(scene, eid, pose, frustum)) return undefined;

    const range = scene.optional.Viewport?.has(eid) ? scene.components.Viewport : undefined;
    const minDepth = clampDepth(range?.minDepth[eid] ?? 0, 0);
    const isOnDisplay = target === display.target;
    return {
      name: `camera ${eid}`,
      role: 'scene',
      camera: eid,
      target,
      technique: COLOR_TECHNIQUE,
      toneMapping: isOnDisplay ? display.toneMapping : 'none',
      exposed: isOnDisplay && display.exposed,
      pose,
      frustum,
      viewport,
      scissor,
      minDepth,
      maxDepth: clampDepth(range?.maxDepth[eid] ?? 1, minDepth),
      layers: Camera.layers[eid],
      clearColor: readClear(Camera, eid),
      clipping,
      lenses: NO_LENSES,
      portals: 0,
    };
  }
}

const clampDepth = (depth: number, least: number) => (depth >= least ? Math.min(depth, 1) : least);

function steerPose(pose: mat4, steer: (pose: CameraPose) => CameraPose): void {
  const [x, y, z, w] = mat4.getRotation(quat.create(), pose);
  const { position, rotation } = steer({ position: [pose[12], pose[13], pose[14]], rotation: [x, y, z, w] });
  mat4.fromRotationTranslation(pose, rotation, position);
}
