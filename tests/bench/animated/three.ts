// The crowd in three.js: a SkinnedMesh and an AnimationMixer each.
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import { clone } from 'three/addons/utils/SkeletonUtils.js';
import { type AnimationClip, AnimationMixer, PerspectiveCamera, Scene } from 'three/webgpu';
import { createClock, FRAME_RATE } from '../clock.ts';
import type { Stage, Step } from '../contract.ts';
import { startThree, type ThreeParams } from '../peers/three.ts';
import { CAMERA, type CrowdParams, crowdOf, readExplorer } from './crowd.ts';

export async function skinnedMeshes({ canvas }: Stage, params: CrowdParams & ThreeParams): Promise<Step> {
  const renderer = await startThree(canvas, params);
  renderer.setClearColor(0, 1);
  const camera = new PerspectiveCamera(
    (CAMERA.fovY * 180) / Math.PI,
    canvas.width / canvas.height,
    CAMERA.near,
    CAMERA.far,
  );
  camera.position.set(...CAMERA.position);
  camera.lookAt(...CAMERA.lookAt);

  const scene = new Scene();
  const explorer = await new GLTFLoader().parseAsync((await readExplorer()).buffer, '');
  const mixers = crowdOf(params).map(({ position, clip, firstFrame }) => {
    const copy = clone(explorer.scene);
    copy.position.set(...position);
    copy.traverse((object) => {
      object.updateMatrix();
      Object.assign(object, { frustumCulled: false, matrixAutoUpdate: 'isBone' in object });
    });
    scene.add(copy);
    const mixer = new AnimationMixer(copy);
    mixer.clipAction(explorer.animations.find(({ name }) => name === clip) as AnimationClip).play();
    return mixer.setTime(firstFrame / FRAME_RATE);
  });

  const elapsed = createClock();
  return (frame) => {
    const seconds = elapsed(frame);
    for (const mixer of mixers) mixer.update(seconds);
    renderer.render(scene, camera);
  };
}
