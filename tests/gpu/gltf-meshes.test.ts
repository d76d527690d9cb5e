// What `loadGltf` adds to a file's meshes: tangents and detail levels.
import { plane, spawn, spawnLight, sphere } from 'drawbridge-gpu';
import { countDrawn } from 'drawbridge-gpu/culling';
import { generateDetailLevels, setPixelError } from 'drawbridge-gpu/detail';
import { getMorphWeights, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { MeshoptEncoder } from 'meshoptimizer';
import { describe, expect, test } from 'vitest';
import { isShadow } from '../../engine/features/visibility/eligibility.ts';
import { lodSelectionOf } from '../../engine/features/visibility/lod-selection.ts';
import { corners, Gltf, image, moved, turnZ } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { BLACK, BLUE, GREEN, RED, WHITE } from './picture.ts';

test("KHR_meshopt_compression's colour filter is undone", async () => {
  const stage = await createModelStage();
  const file = new Gltf();
  const color = [0.8, 0.2, 0.4];
  await MeshoptEncoder.ready;
  const filtered = MeshoptEncoder.encodeFilterColor(
    new Float32Array(
      Array(4)
        .fill([...color, 1])
        .flat(),
    ),
    4,
    8,
    14,
  );
  const encoded = MeshoptEncoder.encodeGltfBuffer(filtered, 4, 8, 'ATTRIBUTES', 1);
  const packed = { count: 4, byteStride: 8, mode: 'ATTRIBUTES', filter: 'COLOR' };
  const bufferView = file.view(encoded);
  const view = file.json.bufferViews[bufferView];
  Object.assign(view, file.extension('KHR_meshopt_compression', { ...view, ...packed }), { buffer: 1, byteLength: 32 });
  file.placeholders.push({ byteLength: 32, ...file.extension('KHR_meshopt_compression', { fallback: true }) });
  const COLOR_0 = file.add('accessors', { bufferView, componentType: 5123, normalized: true, type: 'VEC4', count: 4 });
  file.node({ mesh: file.mesh(file.strip(corners(0, 0, 8, 8), WHITE, { COLOR_0 })) });
  await stage.show(file);
  await stage.expectAt(0, [0, 0, 8, 8, color]);
});

test('a normal map without tangents gets them, also where its uvs are mirrored or turned', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  spawnLight(renderer, { direction: [-1, -2, -2], intensity: 2 });
  const png = await image([[200, 180, 220]]);
  // Two squares share the edge at x = 0, about which u is mirrored.
  const positions = [-16, 0, 16].flatMap((x) => [
    [x, 0, 0],
    [x, 16, 0],
  ]);
  const build = (transform, addTangents) => {
    const file = new Gltf();
    const index = file.add('textures', { source: file.add('images', { bufferView: file.view(png) }) });
    const normalTexture = { index, ...(transform && file.extension('KHR_texture_transform', transform)) };
    const material = file.add('materials', { normalTexture, pbrMetallicRoughness: { metallicFactor: 0 } });
    const attributes = {
      POSITION: file.accessor(positions, 3),
      NORMAL: file.accessor(Array(6).fill([0, 0, 1]), 3),
      TEXCOORD_0: file.accessor(
        positions.map(([x, y]) => [Math.abs(x) / 16, 1 - y / 16]),
        2,
      ),
    };
    const halves = [
      [0, 2, 1, 1, 2, 3],
      [2, 4, 3, 3, 4, 5],
    ];
    const primitives = (addTangents ? halves : [halves.flat()]).map((list, half) => ({
      material,
      indices: file.accessor(Uint8Array.from(list), 1),
      attributes: {
        ...attributes,
        ...(addTangents && { TANGENT: file.accessor(Array(6).fill(addTangents[half]), 4) }),
      },
    }));
    file.node({ mesh: file.mesh(...primitives) });
    return file;
  };
  const draw = async (file) => {
    const model = await stage.load(file);
    spawnModel(renderer, model);
    const picture = await stage.capture();
    const { vertexCount, batchKey } = renderer.scene.resources.meshes.registry.get(model.nodes[0].parts[0].mesh);
    unloadModel(renderer, model);
    return { picture, vertexCount, names: batchKey.layout.attributes.map(({ name }) => name) };
  };
  // A tangent points where u grows, and w turns the bitangent to where v falls. A quarter turn makes u of v.
  const cases = [
    [
      undefined,
      [
        [-1, 0, 0, -1],
        [1, 0, 0, 1],
      ],
    ],
    [
      { rotation: Math.PI / 2 },
      [
        [0, -1, 0, -1],
        [0, -1, 0, 1],
      ],
    ],
  ];
  for (const [transform, tangents] of cases) {
    const [made, given] = [await draw(build(transform)), await draw(build(transform, tangents))];
    expect(made).toMatchObject({ vertexCount: 8, names: expect.arrayContaining(['tangents']) });
    expect(made.picture.differences(given.picture, 1)).toBe(0);
    expect(made.picture.bytes(24, 24)).not.toEqual(made.picture.bytes(40, 24));
  }
});

describe('detail', () => {
  const trianglesDrawn = async ({ renderer }) => (await countDrawn(renderer))[0].triangles;

  /** A flat sheet, which at rest needs two triangles. */
  function sheet(file, width, height, attributesOf = () => ({})) {
    const { positions, indices } = plane({ segments: [16, 16] });
    const points = Array.from({ length: positions.length / 3 }, (_, i) => [
      positions[i * 3] * width,
      positions[i * 3 + 1] * height,
      0,
    ]);
    const more = { mode: 4, indices: file.accessor(Uint16Array.from(indices), 1) };
    return { points, primitive: file.strip(points, RED, attributesOf(points), more) };
  }

  /** No two triangles share a vertex. A joint lifts those on the right, which opens a gap. */
  function facetedBall() {
    const file = new Gltf();
    const { positions, indices } = sphere({ segments: 24, rings: 12 });
    const points = [...indices].map((index) => [...positions.slice(index * 3, index * 3 + 3)]);
    const leads = points.map((_, corner) => points[corner - (corner % 3)]);
    const attributes = {
      POSITION: file.accessor(points, 3),
      NORMAL: file.accessor(leads, 3),
      JOINTS_0: file.accessor(Uint8Array.from(leads.flatMap(([x]) => [Number(x > 0), 0, 0, 0])), 4),
      WEIGHTS_0: file.accessor(
        points.map(() => [1, 0, 0, 0]),
        4,
      ),
    };
    const skin = file.add('skins', { joints: [file.node({}), file.node({ translation: [0, 0.3, 0] })] });
    file.node({ mesh: file.mesh({ attributes }), skin });
    return file;
  }

  async function expectLikeFullDetail(stage, mostPixels) {
    const coarse = await stage.capture(0);
    expect(await trianglesDrawn(stage)).toBeLessThan(512 / 2);
    setPixelError(stage.renderer, 0);
    const full = await stage.capture(0);
    expect(await trianglesDrawn(stage)).toBe(512);
    expect(full.covered).toBeGreaterThan(200);
    expect(coarse.differences(full)).toBeLessThan(mostPixels);
  }

  test('keeps the elbow of a straight arm, whatever units its skin was bound in', async () => {
    const stage = await createModelStage();
    const file = new Gltf();
    const shoulder = file.node({ scale: [100, 100, 100] });
    const elbow = file.node({ parent: shoulder, rotation: turnZ(1.2) });
    const skin = file.add('skins', {
      joints: [shoulder, elbow],
      inverseBindMatrices: file.accessor([moved(0, 0), moved(0, 0)], 16),
    });
    const { primitive } = sheet(file, 0.56, 0.08, (points) => ({
      JOINTS_0: file.accessor(Uint8Array.from(points.flatMap(([x]) => [Number(x > 0), 0, 0, 0])), 4),
      WEIGHTS_0: file.accessor(
        points.map(() => [1, 0, 0, 0]),
        4,
      ),
    }));
    file.node({ mesh: file.mesh(primitive), skin });
    spawnModel(stage.renderer, await stage.load(file, { detail: true }));
    await expectLikeFullDetail(stage, 30);
  });

  test('keeps what a morph target moves, and leaves lines alone', async () => {
    const stage = await createModelStage();
    const file = new Gltf();
    const { points, primitive } = sheet(file, 48, 16);
    primitive.targets = [
      {
        POSITION: file.accessor(
          points.map(([x]) => [0, Math.max(0, 12 - Math.abs(x)), 0]),
          3,
        ),
      },
    ];
    file.node({
      name: 'face',
      mesh: file.mesh(primitive, file.strip(corners(99, 99, 100, 100), RED, {}, { mode: 1 })),
    });
    const before = stage.census();
    const model = await stage.load(file, { detail: { ratio: 0.4 } });
    getMorphWeights(stage.renderer, spawnModel(stage.renderer, model), 'face')[0] = 1;
    await expectLikeFullDetail(stage, 30);
    unloadModel(stage.renderer, model);
    expect(stage.census()).toEqual(before);
    await expect(stage.load(file, { detail: 'yes' })).rejects.toThrow(/detail is "yes"/);
    await expect(stage.load(file, { detail: { ratio: 2 } })).rejects.toThrow(/detail.ratio is 2/);
  });

  test("a skinned model's shadow shades fewer vertices, and is the same", async () => {
    const draw = async (weldedDraws) => {
      const stage = await createModelStage({ features: { weldedDraws } });
      const { renderer } = stage;
      enableLighting(renderer);
      spawnLight(renderer, { direction: [1, 0, -1], shadows: { size: 128, cascades: 1 } });
      stage.rect([0, 0, 64, 64], WHITE, { z: -16, material: renderer.createMaterial() });
      const model = await stage.load(facetedBall(), { detail: true });
      for (const scale of [8, 26]) spawnModel(renderer, model, { position: [scale - 32, 0, 0], scale });
      const picture = await stage.capture(0);
      const { geometry } = renderer.scene.resources.meshes;
      const draws = renderer.frame.views.active.filter(isShadow).flatMap((view) => lodSelectionOf(view).groups.placed);
      const patterns = draws.flatMap(({ packets }) => packets.map(({ key }) => key.mesh.pattern));
      return {
        picture,
        vertices: patterns.reduce((sum, each) => sum + new Set(geometry.read(each.indices('own'))).size, 0),
      };
    };
    const [welded, plain] = [await draw(true), await draw(false)];
    expect(welded.vertices).toBeLessThan(plain.vertices * 0.75);
    expect(welded.picture.differences(plain.picture)).toBe(0);
  });

  test('without lockSeams, a mesh of many uv islands is simplified, and shows nothing between them', async () => {
    const stage = await createModelStage();
    const { renderer } = stage;
    const ball = sphere({ segments: 32, rings: 16 });
    const positions = [...ball.indices].flatMap((index) => [...ball.positions.slice(index * 3, index * 3 + 3)]);
    // Each triangle is red or blue, by the texel at either end of a palette with green in the middle.
    const uvs = [...ball.indices].flatMap((_, corner) => [Math.floor(corner / 3) % 3 ? 0.1 : 0.9, 0.5]);
    const data = Uint8Array.from([RED, GREEN, BLUE].flatMap((color) => [...color, 1].map((part) => part * 255)));
    const sampler = { magFilter: 'nearest', minFilter: 'nearest' };
    const colorMap = renderer.createTexture({ data, width: 3, height: 1, mipmaps: false, sampler });
    const mesh = renderer.createMesh({ positions, uvs });
    const fewest = async (lockSeams) =>
      (await generateDetailLevels(renderer, mesh, { lockSeams, levels: 4 })).at(-1)?.triangles ?? 960;
    expect(await fewest(true)).toBeGreaterThan(200);
    expect(await fewest(false)).toBeLessThanOrEqual(64);
    setPixelError(renderer, 1000);
    spawn(renderer, { mesh, material: stage.unlit(WHITE, { colorMap }), scale: 30 });
    const picture = await stage.capture();
    expect(picture.count(RED) + picture.count(BLUE)).toBe(picture.covered);
    expect(picture.covered).toBeGreaterThan(500);

    // The vertices that the levels added follow too.
    renderer.updateMeshVertices(mesh, { positions: positions.map((value, at) => (at % 3 ? value : value + 0.5)) });
    (await stage.capture()).expectEverywhere((x) => (x < 31 ? BLACK : undefined));
  });
});

test('a light in the thousands gets a warning with the cure, unless the exposure allows for it', async () => {
  const stage = await createModelStage();
  const warningsOf = async (light) => {
    const file = new Gltf();
    Object.assign(file.json, file.extension('KHR_lights_punctual', { lights: [light] }));
    file.node(file.extension('KHR_lights_punctual', { light: 0 }));
    return (await stage.load(file, { onWarning: () => {} })).warnings;
  };
  const sun = { type: 'directional', intensity: 3415 };
  expect(await warningsOf(sun)).toEqual([expect.stringMatching(/sun of 3415 lux.*exposure to about 0.0009.*Unitless/)]);
  expect(await warningsOf({ type: 'point', intensity: 54351 })).toEqual([expect.stringMatching(/54351 candela/)]);
  expect(await warningsOf({ ...sun, intensity: 5 })).toEqual([]);
  stage.renderer.exposure = 0.0009;
  expect(await warningsOf(sun)).toEqual([]);
});
