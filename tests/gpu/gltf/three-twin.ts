// Draws a model with three.js, as a second opinion.
import * as THREE from 'three';
import { MeshoptDecoder } from 'three/examples/jsm/libs/meshopt_decoder.module.js';
import { DRACOLoader } from 'three/examples/jsm/loaders/DRACOLoader.js';
import { GLTFLoader } from 'three/examples/jsm/loaders/GLTFLoader.js';
import { KTX2Loader } from 'three/examples/jsm/loaders/KTX2Loader.js';
import { Picture } from '../picture.ts';

const LIBRARIES = '/node_modules/three/examples/jsm/libs';

// three.js gives rough metals back the light that glTF's BRDF (appendix B) loses between microfacets.
const COMPENSATION = 'specularBRDF * material.multiScatteringCompensation';
const { ShaderChunk } = THREE;
ShaderChunk.lights_physical_pars_fragment = ShaderChunk.lights_physical_pars_fragment.replace(
  COMPENSATION,
  'specularBRDF',
);

export function createTwin(size) {
  const renderer = new THREE.WebGLRenderer({ canvas: new OffscreenCanvas(size, size), antialias: false });
  const draco = new DRACOLoader().setDecoderPath(`${LIBRARIES}/draco/gltf/`);
  const ktx2 = new KTX2Loader().setTranscoderPath(`${LIBRARIES}/basis/`).detectSupport(renderer);
  const loader = new GLTFLoader().setDRACOLoader(draco).setKTX2Loader(ktx2).setMeshoptDecoder(MeshoptDecoder);
  const copy = new OffscreenCanvas(size, size).getContext('2d', { willReadFrequently: true });

  async function load(url) {
    const { scene: model, animations } = await loader.loadAsync(url);
    let hasFaces = false;
    model.traverse((object) => {
      hasFaces ||= object.isMesh;
      // three.js keeps the bounds of a skin's first pose, and lets a quaternion that is not of unit length shear.
      object.frustumCulled = false;
      object.quaternion.normalize();
    });
    // WebGL counts rows from the bottom, so its thin lines and points round the other way unless drawn upside down.
    const flip = hasFaces ? 1 : -1;
    const mixer = new THREE.AnimationMixer(model);

    return ({ position, lookAt, fovY, near, far, clearColor }, lamps, playing) => {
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
      camera.projectionMatrix.elements[5] *= flip;
      if (playing) {
        mixer.stopAllAction().clipAction(animations[playing.index]).play();
        mixer.setTime(playing.time);
      }
      renderer.render(scene, camera);
      copy.setTransform(1, 0, 0, flip, 0, hasFaces ? 0 : size);
      copy.drawImage(renderer.domElement, 0, 0);
      return new Picture(copy.getImageData(0, 0, size, size));
    };
  }

  return {
    load,
    destroy() {
      for (const each of [draco, ktx2, renderer]) each.dispose();
    },
  };
}
