import type { Box } from '../../core/geometry/bounds.ts';
import type { MaterialHandle, MeshHandle } from '../../core/resources/handles.ts';
import type { Clip } from './animation/clip.ts';

/** A node of a model. `findNode` gives its entity in a copy. */
export interface ModelNode {
  readonly name: string;
  /** An index into the model's `nodes`, or -1. */
  readonly parent: number;
  /** What it draws, as `spawn` takes it. */
  readonly parts: readonly { readonly mesh: MeshHandle; readonly material: MaterialHandle }[];
  /** The names of its morph weights, in order. */
  readonly morphTargets: readonly string[];
  readonly hasCamera: boolean;
  readonly hasLight: boolean;
  /** The file's own data, such as Blender's custom properties. */
  readonly extras: Record<string, unknown>;
}

/** What `loadGltf` has read. All copies of it share its resources. */
export interface Model {
  /** The file's name. */
  readonly name: string;
  /** Around the default scene at rest, in the root's space. */
  readonly bounds: Box;
  readonly scenes: readonly { readonly name: string; readonly bounds: Box }[];
  /** An index into `scenes`. */
  readonly defaultScene: number;
  /** Parents come before their children, so the order may not be the file's. */
  readonly nodes: readonly ModelNode[];
  readonly clips: readonly Clip[];
  /** The file's sets of materials, for `setVariant`. */
  readonly variants: readonly { readonly name: string }[];
  /** For `updateMaterial`, which changes all copies. */
  readonly materials: readonly { readonly name: string; readonly handle: MaterialHandle }[];
  /** What was ignored in the file. */
  readonly warnings: readonly string[];
}

/** @internal */
export type ModelContents = Omit<Model, 'name' | 'warnings'>;
