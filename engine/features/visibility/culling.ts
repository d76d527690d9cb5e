// What Hi-Z occlusion culling, LOD selection and meshlet culling share in one renderer. All three start from the
// visible lists that frustum culling leaves, and end in the indirect buffer:
//
//   lists ─ Hi-Z test, select LOD ─▶ a list for each level ─┬─ write arguments ─▶ draw ─▶ depth pyramid ─┐
//     ▲                    └───────▶ cull meshlets ─────────┘                                            │
//     └───────────────────────── once more, for what the early phase held back ◀─────────────────────────┘
//
// The early phase tests against the pyramid of the frame before, and so only guesses. The late phase tests against
// this frame's, and draws whatever the guess got wrong.

import type { Batch } from '../../core/draw/bins.ts';
import { MARKS_WGSL } from '../../core/draw/compaction.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import { DrawbridgeError, messageOf } from '../../core/gpu/errors.ts';
import { Kernel } from '../../core/gpu/kernel.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { sameItems } from '../../core/gpu/same-items.ts';
import { type MeshHandle, SLOT_MASK } from '../../core/resources/handles.ts';
import { type Mesh, type MeshBatchKey, MeshStruct } from '../../core/resources/meshes.ts';
import { COLUMNS_WGSL } from '../../core/scene/entity-columns.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import { IndirectArgsStruct } from '../../core/shading/structs.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import type { Renderer } from '../../renderer.ts';
import closeCode from './close-phase.wgsl?raw';
import { HI_Z_TEST_WGSL } from './culling-phase.ts';
import { LodSelection, type LodSelectionHost, lodSelectionOf } from './lod-selection.ts';
import { MeshParts } from './mesh-parts.ts';
import type { Occlusion } from './methods.ts';
import selectCode from './select-lod.wgsl?raw';
import { CullingPhaseStruct, LodGroupStruct, TESTS_WGSL } from './structs.ts';

export class Culling implements Feature, LodSelectionHost {
  readonly name = 'visibility';
  readonly frame: Frame;
  readonly selectLod: Kernel;
  readonly close: Kernel;
  readonly parts = new Map<MeshBatchKey, MeshParts>();
  pixelError = 1;
  occlusion: Occlusion | undefined;
  private isDestroyed = false;
  private readonly seen = { frame: -1, viewpoints: [] as number[], revision: 0 };

  constructor(frame: Frame) {
    const structs = LodGroupStruct.wgsl + MeshStruct.wgsl + COLUMNS_WGSL + TESTS_WGSL;
    this.frame = frame;
    this.selectLod = new Kernel(
      frame.gpu,
      'select LOD',
      `${selectCode + MARKS_WGSL + HI_Z_TEST_WGSL + structs}const SLOT_MASK = ${SLOT_MASK}u;`,
    );
    this.close = new Kernel(frame.gpu, 'close phase', closeCode + CullingPhaseStruct.wgsl + IndirectArgsStruct.wgsl);
  }

  /** A mesh that can have LODs or meshlets. One that a stage writes has no fixed triangles. */
  requireMesh(check: Checks, handle: MeshHandle): Mesh {
    const mesh = this.frame.scene.resources.meshes.registry.require(check, 'mesh', handle);
    if (!mesh.generator) return mesh;
    return check.fail(
      'unsupported-combination',
      `${mesh.name} is made on the GPU by a stage. Give a mesh from createMesh.`,
    );
  }

  /**
   * Derives something from a mesh in a worker, while the game goes on. `work` starts again if the mesh is replaced
   * meanwhile, so `finish` gets the mesh that it saw, but for vertices that have moved.
   */
  async derive<Made, Result>(
    check: Checks,
    handle: MeshHandle,
    work: (mesh: Mesh) => Promise<Made>,
    finish: (mesh: Mesh, made: Made, hasMoved: boolean) => Result,
  ): Promise<Result> {
    // The caller may still change or destroy the mesh in the same task.
    await Promise.resolve();
    const mesh = this.requireMesh(check, handle);
    let [hasMoved, isStale] = [false, false];
    const watcher = { moved: () => (hasMoved = true), discarded: () => (isStale = true) };
    mesh.watchers.add(watcher);
    try {
      const made = await work(mesh).catch((cause): never => {
        if (cause instanceof DrawbridgeError) throw cause;
        return check.fail(
          'limit-exceeded',
          `meshoptimizer failed on ${mesh.name} (${messageOf(cause)}). Split the mesh.`,
        );
      });
      if (this.isDestroyed) check.fail('renderer-destroyed', 'the renderer was destroyed meanwhile.');
      if (!isStale) return finish(mesh, made, hasMoved);
    } finally {
      mesh.watchers.delete(watcher);
    }
    return this.derive(check, handle, work, finish);
  }

  destroy(): void {
    this.isDestroyed = true;
  }

  partsOf(mesh: Mesh): MeshParts {
    return this.parts.get(mesh.batchKey) ?? new MeshParts(this.frame.scene.resources.meshes, mesh, this.parts);
  }

  /** A shadow has the levels that its camera sees, so they may change whenever a camera does. */
  revisionOf({ mesh }: Batch): (() => number) | undefined {
    return this.parts.get(mesh)?.levels.length ? this.lodRevision : undefined;
  }

  private readonly lodRevision = (): number => {
    const { seen, frame } = this;
    if (seen.frame === frame.views.frame) return seen.revision;
    const cameras = frame.views.active.filter(
      ({ setup }) => setup.role === 'scene' && setup.technique === COLOR_TECHNIQUE && setup.lenses.length === 0,
    );
    // A frame that only picks has none.
    if (cameras.length === 0) return seen.revision;
    const viewpoints = cameras.flatMap(({ setup, matrices: { eye, projection, viewport } }) => [
      setup.camera,
      ...eye,
      projection[0] * viewport.width,
      projection[5] * viewport.height,
      this.pixelError,
    ]);
    if (!sameItems(viewpoints, seen.viewpoints)) seen.revision++;
    return Object.assign(seen, { frame: frame.views.frame, viewpoints }).revision;
  };

  visibility(view: View): LodSelection | undefined {
    if (!this.occlusion && this.parts.size === 0) return undefined;
    const selection = lodSelectionOf(view);
    return selection && selection.occlusion === this.occlusion ? selection : new LodSelection(this, view);
  }
}

const ofRenderer = onePer(({ frame }: Renderer) => frame.features.add(new Culling(frame)));

export function cullingOf(check: Checks, renderer: Renderer): Culling {
  sceneOf(check, renderer);
  return ofRenderer(renderer);
}
