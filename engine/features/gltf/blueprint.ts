// What is kept of a model once its resources are made: all that spawning and posing a copy needs.
import type { Box, Sphere } from '../../core/geometry/bounds.ts';
import type { MaterialHandle, MeshHandle } from '../../core/resources/handles.ts';
import type { Scene } from '../../core/scene/scene.ts';
import type { CameraOptions } from '../../core/scene/spawn-camera.ts';
import type { LightOptions } from '../lights/spawn-light.ts';
import type { Keyframes } from './animation/clip.ts';
import type { Placement } from './animation/pose.ts';
import type { Skin } from './animation/skin.ts';

/** What one joint adds to a mesh's centroid: its share of all weights, and the mean of the vertices that it moves. */
export interface Pull {
  joint: number;
  share: number;
  /** From the mean of all vertices. */
  offset: number[];
}

/** A primitive's morph targets, which lie in the geometry arena one after another. */
export interface Morphs {
  address: number;
  /** Words for each vertex: 3 for its position, then 3 for its normal and 3 for its tangent if those change. */
  stride: number;
  targetWords: number;
  /** For each target, how far it moves any vertex. */
  reaches: number[];
  /** For each target, how far it moves the vertices on average, along each axis. */
  shifts: number[][];
}

/** A primitive: what one entity draws. */
export interface Part {
  mesh: MeshHandle;
  material: MaterialHandle;
  box: Box;
  sphere: Sphere;
  morphs: Morphs | undefined;
  /** For each joint that moves it. */
  pulls: Pull[];
}

/** A part at a node, with a skin, morph targets or both. */
export interface Deformation {
  part: Part;
  skin: Skin | undefined;
  /** The node whose morph weights it takes, and where they are in a pose. */
  node: number;
  weightsAt: number;
  /** Where its record is in a copy's share of the pose buffer, in floats. */
  offset: number;
}

/** One skinned mesh that draws in the place of several parts with one material. */
export interface Merge {
  deformation: Deformation;
  /** The node of each part that it stands for, by the part's id. */
  members: Map<number, number>;
}

export interface NodePlan {
  name: string;
  /** -1 for none. */
  parent: number;
  parts: Part[];
  /** Its parts' ids count up from this, through the whole model. */
  firstPart: number;
  /** For each part. */
  deformations: (Deformation | undefined)[];
  /** Ten numbers for each instance, as in a pose. */
  instances: Float32Array | undefined;
  weightsAt: number;
  weightCount: number;
  light: LightOptions | undefined;
  camera: CameraOptions | undefined;
  /** Set if it holds nothing but skinned parts. glTF ignores the transform of such a node, and of its ancestors. */
  isLoose: boolean;
  /** Its flag in KHR_node_visibility, if it has one. */
  isVisible: boolean | undefined;
  /** Of a skin that is in use. */
  isJoint: boolean;
}

/** What `apply` may use of a copy. */
export interface AnimatedCopy {
  readonly entities: ReadonlySet<number>;
  readonly nodes: ReadonlyMap<number, number>;
  readonly parts: ReadonlyMap<number, number>;
  materials: Map<MaterialHandle, MaterialHandle> | undefined;
  cleanups: (() => void)[] | undefined;
}

/** A material, a light, a camera or a node's visibility that clips drive. */
export interface Animated {
  /** The node by which a mask takes it in or leaves it out. */
  node: number;
  /** Where each of its driven values is in a pose. */
  places: [at: number, size: number][];
  apply(scene: Scene, copy: AnimatedCopy, pose: Float32Array): void;
}

export interface Blueprint {
  /** Parents come before their children. */
  nodes: NodePlan[];
  /** The nodes of each scene, in that same order. */
  scenes: number[][];
  rest: Float32Array;
  /** For the mesh of each part that has variants: its own material, and then that in each variant. */
  variants: Map<MeshHandle, MaterialHandle[]>;
  clips: Keyframes[];
  animated: Animated[];
  skins: Skin[];
  deformations: Deformation[];
  /** Where two stand for the same part, the larger comes first. */
  merges: Merge[];
  /** The joints that move vertices, and their ancestors. */
  skeleton: Int32Array;
  /** The size of a copy's share of the pose buffer. */
  poseVectors: number;
  /** Working space for posing one copy after another. */
  placement: Placement;
}
