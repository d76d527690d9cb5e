// `many_foxes` in three.js with baked poses: instances that read a row of joint matrices from a texture. They neither
// interpolate, nor blend, nor cull.
import * as three from 'three';
import type { GLTF } from 'three/addons/loaders/GLTFLoader.js';
import { FRAME_RATE } from '../clock.ts';
import type { Stage, Step } from '../contract.ts';
import { cloneCharacter } from '../daylight/three-characters.ts';
import { type Counted, setUpRings } from './three.ts';

const DECLARATIONS = `attribute vec4 skinIndex, skinWeight;
attribute float phase;
uniform highp sampler2D poses;
uniform float seconds, duration;

vec3 moved(vec3 point, float joint, int row) {
  int x = 4 * int(joint);
  mat3 turn = mat3(texelFetch(poses, ivec2(x, row), 0).xyz, texelFetch(poses, ivec2(x + 1, row), 0).xyz, texelFetch(poses, ivec2(x + 2, row), 0).xyz);
  return turn * point + texelFetch(poses, ivec2(x + 3, row), 0).xyz;
}
`;

// The fox has no normals, so there are none to skin.
const SKINNING = `int row = int(mod(seconds + phase, duration) * ${FRAME_RATE}.0 + 0.5);
vec3 transformed = vec3(0.0);
for (int i = 0; i < 4; i++) transformed += skinWeight[i] * moved(position, skinIndex[i], row);`;

function bake(fox: GLTF, clip: string) {
  const { root, mixer, actions } = cloneCharacter(fox, [clip]);
  const { geometry, material, skeleton } = root.getObjectByProperty('isSkinnedMesh', true) as three.SkinnedMesh;
  const { duration } = actions[0].play().getClip();
  const rows = Array.from({ length: Math.ceil(duration * FRAME_RATE) + 1 }, (_, row) => {
    mixer.setTime(row / FRAME_RATE);
    root.updateMatrixWorld();
    skeleton.update();
    return [...(skeleton.boneMatrices as Float32Array)];
  });
  const texels = Float32Array.from(rows.flat());
  const poses = new three.DataTexture(texels, rows[0].length / 4, rows.length, three.RGBAFormat, three.FloatType);
  poses.needsUpdate = true;
  return { geometry, material: material as three.Material, poses, duration };
}

export async function manyFoxes(stage: Stage, params: Counted): Promise<Step> {
  const { rings, clip, scale, groups, stepWith, fox } = await setUpRings(stage, params);
  const { geometry, material, poses, duration } = bake(fox, clip);
  const uniforms = { poses: { value: poses }, duration: { value: duration }, seconds: { value: 0 } };
  const customDepthMaterial = new three.MeshDepthMaterial();
  for (const skinned of [material, customDepthMaterial]) {
    skinned.onBeforeCompile = (shader) => {
      Object.assign(shader.uniforms, uniforms);
      shader.vertexShader = DECLARATIONS + shader.vertexShader.replace('#include <begin_vertex>', SKINNING);
    };
  }

  const place = new three.Object3D();
  place.scale.setScalar(scale);
  for (const [ring, { foxes }] of rings.entries()) {
    const phases = new three.InstancedBufferAttribute(
      Float32Array.from(foxes, ({ time }) => time),
      1,
    );
    const mesh = new three.InstancedMesh(geometry.clone().setAttribute('phase', phases), material, foxes.length);
    for (const [i, { position, rotation }] of foxes.entries()) {
      place.position.fromArray(position);
      place.quaternion.fromArray(rotation);
      place.updateMatrix();
      mesh.setMatrixAt(i, place.matrix);
    }
    groups[ring].add(
      Object.assign(mesh, { customDepthMaterial, castShadow: true, receiveShadow: true, frustumCulled: false }),
    );
  }
  return stepWith((seconds) => {
    uniforms.seconds.value += seconds;
  });
}
