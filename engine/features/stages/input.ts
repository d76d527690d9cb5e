// The mesh that a stage reads. Its vertices and indices may change; what the shader was compiled for may not.

import type { Checks } from '../../core/gpu/checks.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { Mesh, MeshBatchKey } from '../../core/resources/meshes.ts';
import type { Frame } from '../../frame/frame.ts';

/** Where a stage finds its input's primitives in the geometry arena. */
export interface InputPlace {
  primitives: number;
  firstWord: number;
  /** Unset where the vertices are in order already. */
  listAddress: number | undefined;
}

const signatureOf = ({ pattern: { rule }, layout, shader }: MeshBatchKey) =>
  JSON.stringify([rule.class, rule.size, layout, shader?.id]);

export class Input {
  readonly handle: MeshHandle;
  /** As it was when the stage was made. */
  readonly batchKey: MeshBatchKey;
  private readonly frame: Frame;
  private readonly mesh: Mesh;
  private fittingKey: MeshBatchKey;

  constructor(check: Checks, frame: Frame, handle: MeshHandle) {
    this.frame = frame;
    this.handle = handle;
    this.mesh = frame.scene.resources.meshes.registry.require(check, 'input', handle);
    this.batchKey = this.fittingKey = this.mesh.batchKey;
  }

  /** Reports, and gives nothing, if the mesh can no longer be read. It may add to the arena. */
  locate(stageName: string): InputPlace | undefined {
    const { resources, problems } = this.frame.scene;
    const { batchKey, vertices, baseVertex, name } = this.mesh;
    if (!resources.meshes.registry.get(this.handle)) {
      const message = `${stageName} emits nothing, because its input, ${name}, was destroyed. Destroy the stage too.`;
      problems.once(message, 'unknown-handle', message);
      return undefined;
    }
    if (batchKey !== this.fittingKey && signatureOf(batchKey) !== signatureOf(this.batchKey)) {
      const cause = `its input, ${name}, now has other attributes, another shader or another kind of primitive`;
      const message = `${stageName} emits nothing, because ${cause}. Make the stage again.`;
      problems.once(message, 'unsupported-combination', message);
      return undefined;
    }
    this.fittingKey = batchKey;
    const { pattern, layout } = batchKey;
    const isInOrder = !pattern.indexed && pattern.rule.size === pattern.rule.step;
    return {
      primitives: pattern.primitives,
      firstWord: vertices.start + baseVertex * layout.stride,
      listAddress: isInOrder ? undefined : pattern.indices('all').start,
    };
  }
}
