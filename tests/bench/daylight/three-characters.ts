import type { GLTF } from 'three/addons/loaders/GLTFLoader.js';
import { clone } from 'three/addons/utils/SkeletonUtils.js';
import { type AnimationClip, AnimationMixer, type Skeleton, type SkinnedMesh } from 'three/webgpu';

/** A copy of an animated model, with a mixer and an action for each of the named clips. */
export function cloneCharacter(model: GLTF, clips: string[]) {
  const root = clone(model.scene);
  let skeleton: Skeleton | undefined;
  root.traverse((object) => {
    if (!('isSkinnedMesh' in object)) return;
    const mesh = object as SkinnedMesh;
    // The parts have one skin, so they can share its matrices.
    skeleton ??= mesh.skeleton;
    mesh.skeleton = skeleton;
    // Without a sphere, three.js would skin each copy on the CPU to find one.
    if (mesh.geometry.boundingSphere) mesh.boundingSphere = mesh.geometry.boundingSphere;
  });
  const mixer = new AnimationMixer(root);
  const actions = clips.map((clip) =>
    mixer.clipAction(model.animations.find(({ name }) => name === clip) as AnimationClip),
  );
  return { root, mixer, actions };
}
