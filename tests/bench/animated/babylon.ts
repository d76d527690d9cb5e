// The crowd in Babylon.js, whose glTF loader counts animations in frames of a sixtieth of a second.
import '@babylonjs/core/Animations/animatable.js';
import '@babylonjs/core/Meshes/thinInstanceMesh.js';
import '@babylonjs/loaders/glTF/2.0/Extensions/KHR_materials_unlit.js';
import '@babylonjs/loaders/glTF/2.0/glTFLoader.js';
import type { AnimationGroup } from '@babylonjs/core/Animations/animationGroup.js';
import { BakedVertexAnimationManager } from '@babylonjs/core/BakedVertexAnimation/bakedVertexAnimationManager.js';
import { VertexAnimationBaker } from '@babylonjs/core/BakedVertexAnimation/vertexAnimationBaker.js';
import { TargetCamera } from '@babylonjs/core/Cameras/targetCamera.js';
import { LoadAssetContainerAsync } from '@babylonjs/core/Loading/sceneLoader.js';
import { Color4 } from '@babylonjs/core/Maths/math.color.js';
import { Matrix, Vector3 } from '@babylonjs/core/Maths/math.vector.js';
import type { Mesh } from '@babylonjs/core/Meshes/mesh.js';
import type { TransformNode } from '@babylonjs/core/Meshes/transformNode.js';
import { createClock, FRAME_RATE } from '../clock.ts';
import type { Stage, Step } from '../contract.ts';
import { type BabylonParams, renderBabylon, startBabylon } from '../peers/babylon.ts';
import { CAMERA, CLIPS, type CrowdParams, crowdOf, readExplorer } from './crowd.ts';

type Params = CrowdParams & BabylonParams;

async function setUp({ canvas }: Stage, params: Params) {
  const scene = await startBabylon(canvas, params);
  Object.assign(scene, { clearColor: new Color4(0, 0, 0, 1), skipFrustumClipping: true, animationsEnabled: false });
  const camera = new TargetCamera('camera', new Vector3(...CAMERA.position), scene);
  Object.assign(camera, { fov: CAMERA.fovY, minZ: CAMERA.near, maxZ: CAMERA.far }).setTarget(
    new Vector3(...CAMERA.lookAt),
  );
  const options = { pluginExtension: '.glb', pluginOptions: { gltf: { animationStartMode: 0 } } };
  const explorer = await LoadAssetContainerAsync(await readExplorer(), scene, options);

  async function stepWith(pose: (seconds: number) => void): Promise<Step> {
    await scene.whenReadyAsync();
    for (const material of explorer.materials) material.freeze();
    const elapsed = createClock();
    let seconds = 0;
    return (frame) => {
      seconds += elapsed(frame);
      pose(seconds);
      renderBabylon(scene);
    };
  }
  return { scene, explorer, stepWith };
}

const started = (groups: AnimationGroup[], clip: string) =>
  (groups.find(({ name }) => name === clip) as AnimationGroup).start(true).pause();

/** A mesh, a skeleton and an animation group each. */
export async function skeletons(stage: Stage, params: Params): Promise<Step> {
  const { explorer, stepWith } = await setUp(stage, params);
  explorer.animationGroups = explorer.animationGroups.filter(({ name }) => CLIPS.includes(name));
  const players = crowdOf(params).map(({ position, clip, firstFrame }) => {
    const { rootNodes, animationGroups } = explorer.instantiateModelsToScene((name) => name);
    (rootNodes[0] as TransformNode).position.set(...position);
    return { group: started(animationGroups, clip), firstFrame };
  });
  return stepWith((seconds) => {
    for (const { group, firstFrame } of players) group.goToFrame((firstFrame + seconds * FRAME_RATE) % group.to);
  });
}

/** Thin instances that read poses baked into a texture. They neither interpolate, nor blend, nor cull. */
export async function baked(stage: Stage, params: Params): Promise<Step> {
  const { scene, explorer, stepWith } = await setUp(stage, params);
  explorer.addAllToScene();
  const mesh = explorer.meshes.find(({ skeleton }) => skeleton) as Mesh;
  const [skeleton] = explorer.skeletons;
  const matrices: number[] = [];
  const ranges = new Map<string, number[]>();
  let rows = 0;
  for (const clip of CLIPS) {
    skeleton.returnToRest();
    const group = started(explorer.animationGroups, clip);
    const length = Math.round(group.to);
    for (let frame = 0; frame < length; frame++) {
      group.goToFrame(frame);
      skeleton.prepare(true);
      matrices.push(...skeleton.getTransformMatrices(mesh));
    }
    group.stop();
    ranges.set(clip, [rows, rows + length - 1]);
    rows += length;
  }
  const manager = new BakedVertexAnimationManager(scene);
  manager.texture = new VertexAnimationBaker(scene, mesh).textureFromBakedVertexData(Float32Array.from(matrices));
  mesh.bakedVertexAnimationManager = manager;

  const crowd = crowdOf(params);
  const places = crowd.flatMap(({ position }) => [...Matrix.Translation(...position).m]);
  const settings = crowd.flatMap(({ clip, firstFrame }) => [...(ranges.get(clip) ?? []), firstFrame, FRAME_RATE]);
  mesh.thinInstanceSetBuffer('matrix', Float32Array.from(places));
  mesh.thinInstanceSetBuffer('bakedVertexAnimationSettingsInstanced', Float32Array.from(settings), 4);
  return stepWith((seconds) => {
    // The shader rounds down.
    manager.time = seconds + 0.5 / FRAME_RATE;
  });
}
