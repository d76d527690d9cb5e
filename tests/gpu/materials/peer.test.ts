// Draws models with material extensions beside three.js, under one camera, environment and tone mapping. The pairs are
// saved in shots/.
import { createWorld, removeEntity } from 'bitecs';
import { createRenderer, spawnCamera, sphere } from 'drawbridge-gpu';
import { loadGltf, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { setEnvironment } from 'drawbridge-gpu/lighting';
import * as THREE from 'three';
import { GLTFLoader } from 'three/examples/jsm/loaders/GLTFLoader.js';
import { afterAll, expect, inject, test } from 'vitest';
import { commands } from 'vitest/browser';
import { Gltf, image } from '../gltf/build.ts';
import { dot, panoramaPixels, unit } from '../lighting/optics.ts';
import { Picture } from '../picture.ts';

const SIZE = 320;
const FAR_OFF = 40;
const MOST_FAR_OFF = 0.05;
const PAIRS_IN_A_ROW = 3;
const BACKGROUND = [0.3, 0.3, 0.36];

/** A blue sky over brown ground, with a warm window of light. */
const panorama = panoramaPixels((direction) => {
  const glow = 6 * Math.max(dot(direction, unit([-0.5, 0.6, 0.7])), 0) ** 24;
  const up = Math.min(Math.max(0.5 + 3 * direction[1], 0), 1);
  return [0.25 + 0.25 * up + glow, 0.18 + 0.5 * up + 0.9 * glow, 0.12 + 0.9 * up + 0.7 * glow];
}, 256);

const errors = [];
const pairs = [];
const renderer = await createRenderer(createWorld(), {
  canvas: new OffscreenCanvas(SIZE, SIZE),
  samples: 1,
  toneMapping: 'neutral',
  maxEntities: 4096,
  onError: (error) => errors.push(error.message),
});
setEnvironment(renderer, { map: renderer.createTexture({ ...panorama, format: 'rgba16float' }) });

const three = new THREE.WebGLRenderer({ canvas: new OffscreenCanvas(SIZE, SIZE) });
three.toneMapping = THREE.NeutralToneMapping;
three.setClearColor(new THREE.Color(...BACKGROUND));
const { data, width, height } = panorama;
const environment = Object.assign(
  new THREE.DataTexture(new Uint16Array(data.buffer), width, height, THREE.RGBAFormat, THREE.HalfFloatType),
  { mapping: THREE.EquirectangularReflectionMapping, flipY: true, needsUpdate: true },
  { minFilter: THREE.LinearFilter, magFilter: THREE.LinearFilter },
);

afterAll(async () => {
  renderer.destroy();
  three.dispose();
  const sheet = new OffscreenCanvas(PAIRS_IN_A_ROW * 2 * SIZE, Math.ceil(pairs.length / PAIRS_IN_A_ROW) * SIZE || 1);
  const pen = Object.assign(sheet.getContext('2d'), { fillStyle: 'white' });
  for (const [index, { title, pictures }] of pairs.entries()) {
    const [x, y] = [(index % PAIRS_IN_A_ROW) * 2 * SIZE, Math.floor(index / PAIRS_IN_A_ROW) * SIZE];
    for (const [side, { data }] of pictures.entries()) pen.putImageData(new ImageData(data, SIZE), x + side * SIZE, y);
    pen.fillText(title, x + 3, y + 11);
  }
  const png = new Uint8Array(await (await sheet.convertToBlob()).arrayBuffer());
  const text = Array.from(png, (byte) => String.fromCharCode(byte)).join('');
  await commands.writeFile('shots/materials-beside-three.png', text, 'latin1');
});

async function drawWithThree(url, { position, lookAt, fovY, near, far }) {
  const scene = Object.assign(new THREE.Scene(), { environment }).add((await new GLTFLoader().loadAsync(url)).scene);
  // three.js does not know this extension, and leaves it to the game.
  scene.traverse((node) => {
    node.visible = node.userData.gltfExtensions?.KHR_node_visibility?.visible ?? true;
  });
  const camera = new THREE.PerspectiveCamera((fovY * 180) / Math.PI, 1, near, far);
  camera.position.set(...position);
  camera.lookAt(...lookAt);
  // The first picture that three.js draws of glass, while it prepares the environment, is wrong.
  if (pairs.length === 0) three.render(scene, camera);
  three.render(scene, camera);
  const copy = new OffscreenCanvas(SIZE, SIZE).getContext('2d');
  copy.drawImage(three.domElement, 0, 0);
  return new Picture(copy.getImageData(0, 0, SIZE, SIZE));
}

async function expectAlike(url, name) {
  const model = await loadGltf(renderer, url, {
    onWarning: (warning) => /KHR_materials/.test(warning) && errors.push(warning),
  });
  const { min, max } = model.bounds;
  const lookAt = [0, 1, 2].map((axis) => (min[axis] + max[axis]) / 2);
  const reach = Math.hypot(...lookAt.map((middle, axis) => max[axis] - middle));
  const position = [0.5, 0.4, 2.5].map((offset, axis) => lookAt[axis] + offset * reach);
  const view = { position, lookAt, fovY: 0.7, near: reach / 2, far: reach * 20 };
  const camera = spawnCamera(renderer, { ...view, clearColor: BACKGROUND });
  spawnModel(renderer, model);
  const pictures = [new Picture(await renderer.capture(0)), await drawWithThree(url, view)];
  removeEntity(renderer.world, camera);
  unloadModel(renderer, model);

  // Only the model's own pixels count, or a small model would pass whatever it looked like.
  const differ = (a, b, most) => a.some((byte, channel) => Math.abs(byte - b[channel]) > most);
  const covered = [...pictures[0].pixels()].filter(([x, y]) =>
    pictures.some((picture) => differ(picture.bytes(x, y), picture.bytes(0, 0), 1)),
  );
  const off = covered.filter(([x, y]) => differ(...pictures.map((picture) => picture.bytes(x, y)), FAR_OFF));
  const share = off.length / covered.length;
  const title = `${name}: ${(share * 100).toFixed(1)}% off`;
  pairs.push({ title, pictures });
  expect(errors.splice(0)).toEqual([]);
  expect(covered.length).toBeGreaterThan(SIZE ** 2 / 20);
  expect(share, title).toBeLessThan(MOST_FAR_OFF);
}

/** Balls before a wall of tiles. `materialsOf` gets a function that makes a map, on either uv set and turned. */
async function balls(materialsOf) {
  const file = new Gltf();
  const texels = Array.from({ length: 16 }, (_, i) => [(i * 83) % 256, 255 - ((i * 47) % 200), 255 - ((i * 29) % 90)]);
  const source = file.add('images', { bufferView: file.view(await image(texels)), mimeType: 'image/png' });
  const index = file.add('textures', { source });
  const map = (texCoord = 0) => ({
    index,
    texCoord,
    ...file.extension('KHR_texture_transform', { offset: [0.3, 0.1], scale: [2, 2], rotation: 0.5 }),
  });
  const { positions, normals, uvs, indices } = sphere();
  const ball = {
    indices: file.accessor(Uint16Array.from(indices), 1),
    attributes: {
      POSITION: file.accessor([...positions], 3, { min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5] }),
      NORMAL: file.accessor([...normals], 3),
      TEXCOORD_0: file.accessor([...uvs], 2),
      TEXCOORD_1: file.accessor(
        [...uvs].map((part) => 1 - part / 2),
        2,
      ),
    },
  };
  const add = ({ pbr, more, ...layers }, node) => {
    const extensions = Object.fromEntries(Object.entries(layers).map(([name, own]) => [`KHR_materials_${name}`, own]));
    for (const name in extensions) file.use(name, true);
    const material = file.add('materials', { pbrMetallicRoughness: pbr, extensions, ...more });
    file.node({ mesh: file.mesh({ ...ball, material }), ...node });
  };
  for (const [place, material] of materialsOf(map).entries())
    add(material, { translation: [(place % 2) * 2.2 - 1.1, 1.1 - (place >> 1) * 2.2, 0], scale: [2, 2, 2] });
  add({ pbr: { baseColorTexture: map(), metallicFactor: 0 } }, { translation: [0, 0, -1.5], scale: [4, 4, 0.2] });
  return URL.createObjectURL(new Blob([file.glb()]));
}

const paint = (color, roughnessFactor, metallicFactor = 0) => ({
  baseColorFactor: [...color, 1],
  roughnessFactor,
  metallicFactor,
});

test('layers with maps, transforms and both uv sets look as they do in three.js', async () => {
  const url = await balls((map) => [
    {
      pbr: paint([0.02, 0.02, 0.1], 0.6),
      sheen: { sheenColorFactor: [1, 0.6, 0.3], sheenColorTexture: map(1), sheenRoughnessFactor: 0.6 },
      specular: { specularColorFactor: [8, 3, 1], specularColorTexture: map() },
    },
    {
      pbr: paint([0.5, 0.5, 0.5], 0.2, 1),
      iridescence: { iridescenceFactor: 1, iridescenceIor: 1.8, iridescenceThicknessTexture: map(1) },
      clearcoat: { clearcoatFactor: 1, clearcoatTexture: map(), clearcoatRoughnessFactor: 0.1 },
    },
    {
      pbr: paint([1, 1, 1], 0.25),
      transmission: { transmissionFactor: 1, transmissionTexture: map(1) },
      volume: {
        thicknessFactor: 0.4,
        thicknessTexture: map(),
        attenuationColor: [0.9, 0.3, 0.1],
        attenuationDistance: 1,
      },
    },
    { pbr: paint([0.4, 0.9, 0.6], 0.1), more: { doubleSided: true }, transmission: { transmissionFactor: 1 } },
  ]);
  await expectAlike(url, 'four balls');
});

const corpus = inject('corpus');
const samples = inject('corpusFiles')?.filter((path) => /^materials\/.*\.(gltf|glb)$/.test(path)) ?? [
  'each public sample',
];
test.skipIf(!corpus).for(samples)('%s looks as it does in three.js', (path) =>
  expectAlike(`/@fs${corpus}/${path}`, path.split('/')[1]),
);
