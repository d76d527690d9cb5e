// The ground in three.js: the whole grid as one indexed mesh, with positions only.
import { BufferAttribute, BufferGeometry, Mesh, PerspectiveCamera, Scene, ShaderMaterial } from 'three';
import type { Stage, Step } from '../contract.ts';
import { startThree } from '../peers/three.ts';
import { CAMERA, COLOR_BY_HEIGHT, type GroundParams, HEIGHT_SCALE, makeGround, walkOn } from './ground.ts';

const vertexShader = `varying float y;
void main() {
  y = position.y;
  gl_Position = projectionMatrix * (modelViewMatrix * vec4(position, 1.0));
}`;

const fragmentShader = `varying float y;
void main() {
  gl_FragColor = linearToOutputTexel(vec4(${COLOR_BY_HEIGHT}, 1.0));
}`;

function gridOf(side: number, heights: Float32Array): BufferGeometry {
  const middle = (side - 1) / 2;
  const positions = new Float32Array(3 * side * side);
  const indices = new Uint32Array(6 * (side - 1) ** 2);
  for (let row = 0, at = 0, written = 0; row < side; row++) {
    for (let column = 0; column < side; column++, at++) {
      positions.set([column - middle, heights[at] * HEIGHT_SCALE, row - middle], 3 * at);
      if (row === side - 1 || column === side - 1) continue;
      indices.set([at, at + side, at + 1, at + 1, at + side, at + side + 1], written);
      written += 6;
    }
  }
  return new BufferGeometry()
    .setAttribute('position', new BufferAttribute(positions, 3))
    .setIndex(new BufferAttribute(indices, 1));
}

/** On WebGL: the indices of 4097² samples are past WebGPU's default limit on a buffer. */
export async function oneMesh({ canvas }: Stage, params: GroundParams): Promise<Step> {
  const renderer = await startThree(canvas, { backend: 'webgl' });
  const heightmap = makeGround(params);
  const mesh = new Mesh(gridOf(params.side, heightmap.heights), new ShaderMaterial({ vertexShader, fragmentShader }));
  mesh.frustumCulled = false;
  const scene = new Scene().add(mesh);
  const { fovY, near, far } = CAMERA;
  const camera = new PerspectiveCamera((fovY * 180) / Math.PI, canvas.width / canvas.height, near, far);
  const poseAt = walkOn(heightmap);
  return (time) => {
    const { position, rotation } = poseAt(time);
    camera.position.fromArray(position);
    camera.quaternion.fromArray(rotation);
    renderer.render(scene, camera);
  };
}
