// Clip planes, and the caps that close their cuts.
//
// Behind a point of the plane that lies inside a solid, a ray leaves more solids than it enters. So the cut
// geometry is drawn into the stencil, back faces adding one and front faces taking one away, and the cap fills
// the pixels that do not come to 0. Counting, unlike inverting, is right where solids overlap.

import { mat4, vec4 } from 'gl-matrix';
import type { Batching } from '../../core/draw/batching.ts';
import { createMatrix, pullBackPlane } from '../../core/geometry/projection.ts';
import type { Mesh } from '../../core/resources/meshes.ts';
import { builtInPipeline } from '../../core/resources/pipelines.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import type { ShaderChunk } from '../../core/shading/chunk.ts';
import {
  type DrawState,
  GAME_BITS,
  MAX_NESTING,
  NESTING_BITS,
  stencilLevel,
  type Technique,
} from '../../core/shading/draw-state.ts';
import { MAX_CLIP_PLANES } from '../../core/shading/structs.ts';
import { withoutColor } from '../../core/shading/techniques.ts';
import type { Feature } from '../../frame/feature.ts';
import { clearGameBits } from '../../frame/fill.ts';
import type { Frame } from '../../frame/frame.ts';
import { readPose } from '../../frame/read-camera.ts';
import type { View } from '../../frame/view.ts';
import type { Clipping, ViewSetup } from '../../frame/view-setup.ts';
import type { Views } from '../../frame/views.ts';
import code from './cap.wgsl?raw';
import { CLIP_PLANE } from './components.ts';

const CAP: ShaderChunk = { key: 'cap', code, defines: ['DRAW_STATE'], hooks: { place: 'placeCap' } };

function windingTechnique(nesting: number): Technique {
  const face = { compare: 'equal', failOp: 'keep', depthFailOp: 'keep' } as const;
  const counting: Partial<DrawState> = {
    cullMode: 'none',
    depthCompare: 'always',
    depthWriteEnabled: false,
    stencil: { front: { ...face, passOp: 'decrement-wrap' }, back: { ...face, passOp: 'increment-wrap' } },
    stencilReference: stencilLevel(nesting),
    stencilReadMask: NESTING_BITS,
    stencilWriteMask: GAME_BITS,
  };
  return {
    name: 'winding',
    adjust: (state, { mesh }) =>
      mesh.pattern.rule.class === 'triangle' && state.polygonMode === 'fill'
        ? { ...withoutColor(state), ...counting }
        : undefined,
  };
}

// The stencil's top bits hold the lens level and its low bits the count. No pixel in view has a higher level than the
// view's own, so "level < stencil" means this level and a count other than 0.
const capPipeline = (nesting: number) =>
  builtInPipeline(
    `cap at depth ${nesting}`,
    {
      cullMode: 'none',
      depthWriteEnabled: true,
      stencilFront: { compare: 'less' },
      stencilReference: stencilLevel(nesting),
    },
    [CAP],
  );

const NO_CLIPPING: readonly Clipping[] = [];

export class ClipPlanes implements Feature {
  readonly name = 'clip planes';
  readonly components = [CLIP_PLANE];
  /** Those of the last frame. */
  clipping = NO_CLIPPING;
  private readonly batching: Batching;
  private readonly views: Views;
  private capped: { eid: number; layers: number; clip: Clipping | undefined }[] = [];
  private tools:
    | { square: Mesh; byDepth: { winding: Technique; pipeline: ReturnType<typeof capPipeline> }[] }
    | undefined;

  constructor({ batching, views }: Frame) {
    this.batching = batching;
    this.views = views;
  }

  get altersPipelines(): boolean {
    const { scene } = this.batching;
    for (const eid of scene.membersOf(CLIP_PLANE.name)) if (scene.drawnAs(eid) !== 'hidden') return true;
    return false;
  }

  /** Hands the cameras all planes but the near planes, which the hardware clips by. */
  prepareCameras(cameras: ViewSetup[]): void {
    const { scene } = this.batching;
    const members = scene.membersOf(CLIP_PLANE.name);
    if (members.size === 0 && this.capped.length + this.clipping.length === 0) return;
    const clipping: Clipping[] = [];
    this.clipping = clipping;
    for (const camera of cameras) camera.clipping = clipping;
    this.capped = [];
    for (const eid of members) {
      if (scene.drawnAs(eid) === 'hidden') continue;
      const { cap, nearPlane } = scene.get(CLIP_PLANE);
      const layers = scene.table.word(COLUMN.layers, eid);
      const toPlane = mat4.invert(createMatrix(), readPose(scene.table, eid));
      const clip =
        nearPlane[eid] === 0 && toPlane ? { plane: pullBackPlane([0, 0, 1, 0], toPlane), layers } : undefined;
      if (clip && clipping.length === MAX_CLIP_PLANES) {
        scene.problems.entity(
          eid,
          'room',
          `is a clip plane past the limit of ${MAX_CLIP_PLANES}, and is left out. Use fewer.`,
          'limit-exceeded',
        );
        continue;
      }
      if (clip) clipping.push(clip);
      if (cap[eid] !== 0) this.capped.push({ eid, layers, clip });
    }
  }

  prepareView(view: View): void {
    for (const { eid, layers, clip } of this.capped) {
      const plane = clip ? clip.plane : nearPlaneOf(view);
      const { eye, forward } = view.matrices;
      const seenFrom: vec4 = view.setup.frustum.orthographic
        ? [-forward[0], -forward[1], -forward[2], 0]
        : [eye[0], eye[1], eye[2], 1];
      const looksIntoCut = vec4.dot(plane, seenFrom) < 0;
      if (looksIntoCut && (layers & view.setup.layers) !== 0) this.addCap(view, eid, plane, layers, clip);
    }
  }

  private addCap(view: View, eid: number, plane: vec4, layers: number, clip: Clipping | undefined): void {
    const { scene } = this.batching;
    const { materials } = scene.resources;
    const { setup, matrices } = view;
    const handle = scene.table.word(COLUMN.material, eid);
    const material = setup.material ?? (handle === 0 ? materials.standard : materials.registry.get(handle));
    if (!material) {
      scene.problems.entity(
        eid,
        'cap',
        `has no cap, because its Material.id is ${handle}; give ${materials.registry.expectation}.`,
        'unknown-handle',
      );
      return;
    }
    this.tools ??= this.makeTools();
    const { winding, pipeline } = this.tools.byDepth[setup.lenses.length];
    const counter = this.views.open({
      ...setup,
      name: `${setup.name} / cap ${eid}`,
      role: 'helper',
      technique: winding,
      layers: layers & setup.layers,
      clipping: clip ? [clip] : NO_CLIPPING,
      blendPlane: undefined,
    });
    // The cap lies a hair inside its own plane, which would otherwise cut it.
    const distance = Math.abs(vec4.dot(plane, [matrices.eye[0], matrices.eye[1], matrices.eye[2], 1]));
    const inside = [plane[0], plane[1], plane[2], plane[3] - 1e-3 * distance];
    const reach = Math.min(setup.frustum.far * 2, (distance + setup.frustum.halfHeight) * 1000);
    const key = {
      mesh: this.tools.square.batchKey,
      material: material.batchKey,
      pipeline,
      mirrored: false,
      dynamic: undefined,
    };
    const cap = view.sorted.addShape(eid, key, matrices.localPlane(inside), reach);

    view.steps.opaque.push((writer) => {
      writer.fill(view.uniformGroup, clearGameBits(setup.lenses.length));
      counter.encode(writer);
      writer.draw(cap);
    });
  }

  private makeTools() {
    const { meshes } = this.batching.scene.resources;
    // The vertex stage places the corners, so the mesh is just four blank vertices.
    const blank = new Float32Array(12);
    const handle = meshes.create({ label: 'cap', topology: 'triangle-strip', positions: blank, normals: blank });
    const byDepth = Array.from({ length: MAX_NESTING + 1 }, (_, depth) => ({
      winding: windingTechnique(depth),
      pipeline: capPipeline(depth),
    }));
    return { square: meshes.registry.get(handle) as Mesh, byDepth };
  }
}

function nearPlaneOf({ setup, matrices }: View): vec4 {
  return pullBackPlane(setup.nearPlane ?? [0, 0, -1, -setup.frustum.near], matrices.worldToView);
}
