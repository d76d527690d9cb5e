// Draws a model with three.js, as a second opinion.
import * as THREE from 'three';
import { MeshoptDecoder } from 'three/examples/jsm/libs/meshopt_decoder.module.js';
import { DRACOLoader } from 'three/examples/jsm/loaders/DRACOLoader.js';
import { GLTFLoader } from 'three/examples/jsm/loaders/GLTFLoader.js';
import { KTX2Loader } from 'three/examples/jsm/loaders/KTX2Loader.js';
import { WebGPURenderer } from 'three/webgpu';
import { Picture } from '../picture.ts';

const LIBRARIES = '/node_modules/three/examples/jsm/libs';

/** The WebGPU renderer of three.js draws no loops. */
function closeAsStrip(loop) {
  const { index, attributes } = loop.geometry;
  const order = [...(index?.array ?? Array(attributes.position.count).keys())];
  loop.geometry.setIndex([...order, order[0]]);
  loop.isLineLoop = false;
}

export async function createTwin() {
  const options = () => ({ canvas: new OffscreenCanvas(1, 1), antialias: false });
  const webgl = new THREE.WebGLRenderer(options());
  const webgpu = await new WebGPURenderer(options()).init();
  const draco = new DRACOLoader().setDecoderPath(`${LIBRARIES}/draco/gltf/`);
  const ktx2 = new KTX2Loader().setTranscoderPath(`${LIBRARIES}/basis/`).detectSupport(webgl);
  const loader = new GLTFLoader().setDRACOLoader(draco).setKTX2Loader(ktx2).setMeshoptDecoder(MeshoptDecoder);
  const copy = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });

  async function load(url) {
    const { scene: model, animations } = await loader.loadAsync(url);
    let hasFaces = false;
    model.traverse((object) => {
      hasFaces ||= object.isMesh;
      // three.js keeps the bounds of a skin's first pose, and lets a quaternion that is not of unit length shear.
      object.frustumCulled = false;
      object.quaternion.normalize();
      if (object.isLineLoop) closeAsStrip(object);
    });
    // WebGL starts faster, but has other rules for the pixels that a thin line or a point covers.
    const renderer = hasFaces ? webgl : webgpu;
    const mixer = new THREE.AnimationMixer(model);

    return (size, { position, lookAt, fovY, near, far, clearColor }, lamps, playing) => {
      if (renderer.domElement.width !== size) renderer.setSize(size, size, false);
      Object.assign(copy.canvas, { width: size, height: size });
      const scene = new THREE.Scene().add(model);
      renderer.setClearColor(new THREE.Color(...clearColor));
      for (const { direction, intensity } of lamps) {
        const lamp = new THREE.DirectionalLight(0xffffff, intensity);
        lamp.position.set(...direction).negate();
        scene.add(lamp);
      }
      const camera = new THREE.PerspectiveCamera((fovY * 180) / Math.PI, 1, near, far);
      camera.position.set(...position);
      camera.lookAt(...lookAt);
      if (playing) {
        mixer.stopAllAction().clipAction(animations[playing.index]).play();
        mixer.setTime(playing.time);
      }
      renderer.render(scene, camera);
      copy.drawImage(renderer.domElement, 0, 0);
      return new Picture(copy.getImageData(0, 0, size, size));
    };
  }

  return {
    load,
    destroy() {
      for (const each of [draco, ktx2, webgl, webgpu]) each.dispose();
    },
  };
}
