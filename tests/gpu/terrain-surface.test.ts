import { removeEntity } from 'bitecs';
import { lookRotation, plane, spawn, spawnLight } from 'drawbridge-gpu';
import {
  heightAt,
  loadHeightmap,
  normalAt,
  raycastTerrain,
  readHeights,
  sculptTerrain,
  updateTerrain,
  withTerrain,
  writeHeights,
} from 'drawbridge-gpu/terrain';
import { encode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { seeded } from '../random.ts';
import { BLUE, GREEN, RED, WHITE } from './picture.ts';
import { expectError } from './stage.ts';
import { createTerrainStage, DOWN, heightmapOf, showing } from './terrain-stage.ts';

const FINEST = { pixelError: 1e-4 };
const near = (vector, digits = 4) => vector.map((part) => expect.closeTo(part, digits));
const unit = (vector) => vector.map((part) => part / Math.hypot(...vector));
const turnedAboutY = (angle) => [0, Math.sin(angle / 2), 0, Math.cos(angle / 2)];

describe('queries', () => {
  test('heightAt, normalAt and shaders agree with the finest surface drawn, wherever it stands', async () => {
    const stage = await createTerrainStage();
    const { renderer, world, under } = stage;
    const random = seeded(1);
    // White noise, so that the wrong diagonal or a bilinear guess would show in every cell.
    const place = { position: [3, 2, -1], rotation: turnedAboutY(0.4), scale: [1.2, 0.5, 1], size: [80, 100] };
    const ground = stage.terrain(heightmapOf(11, 15, random.next), {
      ...place,
      ...FINEST,
      heightScale: 12,
      chunkSize: 4,
    });
    stage.mapCamera();
    const centreSample = [3, -1];
    const heights = (x, y) => Array(3).fill(heightAt(renderer, ground, ...under(x, y)) / 8);
    const normals = (x, y) => normalAt(renderer, ground, ...under(x, y)).map((part) => part / 2 + 0.5);

    stage.Material.id[ground] = stage.showing('at.position.y / 8.0');
    (await stage.capture()).expectEverywhere(heights);
    // Under a game's material the normals blend across each triangle, and so are normalAt's at the samples only.
    stage.Material.id[ground] = stage.showing('at.normal / 2.0 + 0.5');
    const sampleNear = (x, y) => Math.hypot(...under(x, y).map((part, axis) => part - centreSample[axis])) < 1;
    (await stage.capture()).expectEverywhere((x, y) => sampleNear(x, y) && normals(x, y), 4);

    const code = showing(
      'select(vec3f(terrainHeight(at.position.xz) / 8.0), terrainNormal(at.position.xz) / 2.0 + 0.5, at.pixel.y > 32.0)',
    );
    const material = renderer.createMaterial({ unlit: true, shader: withTerrain(renderer, ground, { code }) });
    spawn(renderer, { mesh: renderer.createMesh(plane()), material, position: [0, 50, 0], rotation: DOWN, scale: 64 });
    const expectSampled = async () =>
      (await stage.capture()).expectEverywhere((x, y) => (y < 32 ? heights : normals)(x, y));
    await expectSampled();
    stage.Transform.x[ground] = -40;
    sculptTerrain(renderer, ground, { center: [-20, 0], radius: 20 }, (y) => y / 2 + 1);
    await expectSampled();
    removeEntity(world, ground);
    (await stage.capture()).expect(5, 5, [0, 0, 0]);
  });

  test('vertex stages and pipelines read terrains too, each its own', async () => {
    const stage = await createTerrainStage();
    const { renderer } = stage;
    const [low, high] = [4, 20].map((y) =>
      stage.terrain(
        heightmapOf(2, 2, () => y),
        { visible: false },
      ),
    );
    const code = `fn deform(given: Vertex) -> Vertex {
      var vertex = given;
      vertex.position.y = select(lowHeight(vec2f()), highHeight(vec2f()), given.position.y > 0.0);
      return vertex;
    }`;
    const shader = withTerrain(renderer, low, withTerrain(renderer, high, { code }, 'high'), 'low');
    const mesh = renderer.createMesh({ ...plane(), shader, bounds: { min: [-1, 0, 0], max: [1, 20, 0] } });
    const painter = {
      code: '@fragment fn paint() -> @location(0) vec4f { return vec4f(terrainHeight(vec2f()) / 20.0, 0, 0, 1); }',
      fragment: 'paint',
    };
    for (const [x, ground] of [
      [-8, low],
      [8, high],
    ]) {
      const pipeline = renderer.createPipeline({ shader: withTerrain(renderer, ground, painter) });
      spawn(renderer, { mesh, pipeline, position: [x, 0, 0], scale: [8, 1, 1] });
    }
    stage.flatCamera();
    (await stage.capture()).expectRects([
      [
        [20, 12, 8, 16],
        [0.2, 0, 0],
      ],
      [[36, 12, 8, 16], RED],
    ]);
  });

  test('on a plane they give the plane, also once it is tilted', async () => {
    const { renderer, terrain, Transform } = await createTerrainStage();
    // y = 0.5 x - 0.25 z + 10 about the centre.
    const ramp = heightmapOf(41, 21, (column, row) => (0.5 * (2 * column - 40) - 0.25 * (4 * row - 40)) / 5);
    const ground = terrain(ramp, { size: [80, 80], heightScale: 5, position: [100, 10, 0] });
    expect(heightAt(renderer, ground, 107, -3)).toBeCloseTo(14.25, 5);
    expect(heightAt(renderer, ground, 999, 0)).toBeCloseTo(30, 5);
    expect(normalAt(renderer, ground, 61, 39)).toEqual(near(unit([-0.5, 1, 0.25])));
    const ray = { origin: [100, 20, 0], direction: [3, 0, 0] };
    expect(raycastTerrain(renderer, ground, ray)).toEqual({
      point: near([120, 20, 0]),
      normal: near(unit([-0.5, 1, 0.25])),
      distance: expect.closeTo(20, 4),
    });
    expect(raycastTerrain(renderer, ground, ray, 19)).toBeUndefined();
    expect(raycastTerrain(renderer, ground, { ...ray, direction: [-1, 0, 0] })).toBeUndefined();
    expectError(() => raycastTerrain(renderer, ground, { ...ray, direction: [0, 0, 0] }), 'invalid-option', /not zero/);
    expectError(() => heightAt(renderer, ground, NaN, 0), 'invalid-option', /heightAt: x is NaN/);

    // Turning it about Z by its own slope levels it along X.
    const angle = -Math.atan(0.5);
    [Transform.qz[ground], Transform.qw[ground]] = [Math.sin(angle / 2), Math.cos(angle / 2)];
    expect(heightAt(renderer, ground, 125, 0)).toBeCloseTo(10, 4);
    expect(normalAt(renderer, ground, 125, 0)[0]).toBeCloseTo(0, 4);
    Transform.sy[ground] = 0;
    expectError(() => heightAt(renderer, ground, 0, 0), 'invalid-entity', /scale of 0/);
  });

  test('a 16-bit PNG heightmap is drawn with all 16 bits', async () => {
    const stage = await createTerrainStage();
    // Neighbouring columns differ in the last bit only.
    const data = Uint16Array.from({ length: 65 * 2 }, (_, i) => 40000 + (i % 65));
    const heightmap = await loadHeightmap(new Blob([encode({ width: 65, height: 2, data, depth: 16, channels: 1 })]));
    const material = stage.showing('at.position.y / 64.0');
    stage.terrain(heightmap, { size: [64, 64], heightScale: 65535, position: [0, -40000, 0], material, ...FINEST });
    stage.mapCamera();
    (await stage.capture()).expectEverywhere((x) => Array(3).fill((x + 0.5) / 64));
  });

  test('a terrain wider than any texture is whole across its tiles, edits too', async () => {
    const stage = await createTerrainStage();
    const { renderer, Transform } = stage;
    const material = stage.showing('at.position.y, 0.0, 0.5 - at.normal.x / 2.0');
    const wave = (column) => 0.5 + 0.4 * Math.sin(column / 9);
    const ground = stage.terrain(heightmapOf(8301, 3, wave), { size: [8300, 64], material, ...FINEST });
    const camera = stage.mapCamera();
    writeHeights(renderer, ground, { x: 5520, width: 30, heights: Array(90).fill(0.25) });
    for (const first of [0, 2740, 5500, 8236]) {
      Transform.x[camera] = first + 32 - 4150;
      const heightOf = (column) => (column >= 5520 && column < 5550 ? 0.25 : wave(column));
      (await stage.capture()).expectEverywhere((x) => {
        const isAtStep = [5520, 5550].some((step) => Math.abs(first + x - step) < 5);
        const [left, right] = [heightOf(first + x), heightOf(first + x + 1)];
        return isAtStep ? undefined : [(left + right) / 2, 0, 0.5 + (right - left) / 2];
      });
    }
  });
});

describe('edits', () => {
  test('an edit uploads only its region, and draws as a terrain spawned with those heights', async () => {
    const stage = await createTerrainStage();
    const { renderer, world, capture } = stage;
    const material = stage.showing('at.position.y / 40.0, abs(at.normal.xz)');
    const options = { size: [64, 64], heightScale: 10, material, pixelError: 0.5 };
    const ground = stage.terrain(
      heightmapOf(513, 513, () => 1),
      options,
    );
    stage.mapCamera();
    await capture();
    sculptTerrain(renderer, ground, { center: [8, -16], radius: 2 }, (y, weight) => y + 20 * weight);
    writeHeights(renderer, ground, { x: 500, y: 508, heights: new Float32Array(13 * 5).fill(3) });
    expect([0, 1, 2].map((off) => heightAt(renderer, ground, 8 + off, -16))).toEqual(
      near([30, 10 + 20 * 0.75 ** 2, 10]),
    );
    expect(readHeights(renderer, ground, { x: 499, y: 512, width: 2 })).toEqual({
      width: 2,
      height: 1,
      heights: Float32Array.of(1, 3),
    });
    const edited = await capture();
    // 33² samples of 4 + 2 bytes, and the new chunks' rows and places in their batch. All of it would be 1.5 MB.
    expect(renderer.stats.bytesUploaded).toBeLessThan(35_000);
    expect(edited.bytes(40, 16)[0]).toBeGreaterThan(edited.bytes(10, 16)[0] + 50);

    const heightmap = readHeights(renderer, ground);
    removeEntity(world, ground);
    stage.terrain(heightmap, options);
    expect((await capture()).differences(edited)).toBe(0);
  });

  test('ground raised into view is culled by its new bounds', async () => {
    const stage = await createTerrainStage();
    const ground = stage.terrain(
      heightmapOf(9, 9, () => 0),
      { material: stage.unlit(RED, { doubleSided: true }) },
    );
    stage.flatCamera({ position: [0, 100, 50] });
    expect((await stage.capture()).covered).toBe(0);
    writeHeights(stage.renderer, ground, { y: 4, height: 1, heights: Array(9).fill(100) });
    (await stage.capture()).expectRects([[[28, 32, 8, 32], RED]]);
  });

  test('a refused edit changes nothing', async () => {
    const { renderer, terrain } = await createTerrainStage();
    const ground = terrain(heightmapOf(9, 9, () => 1));
    const write = (patch) => () => writeHeights(renderer, ground, patch);
    expectError(write({ x: 8, width: 2, height: 1, heights: [2, 2] }), 'invalid-option', /width is 2/);
    expectError(write({ width: 2, height: 1, heights: [2, NaN] }), 'invalid-option', /heights\[1\] is NaN/);
    const sculpt = () => sculptTerrain(renderer, ground, { center: [0, 0], radius: 3 }, (_y, _weight, _x, z) => 1 / z);
    expectError(sculpt, 'invalid-option', /stroke's result is Infinity/);
    sculptTerrain(renderer, ground, { center: [50, 0], radius: 3 }, () => 7);
    expect(new Set(readHeights(renderer, ground).heights)).toEqual(new Set([1]));
  });
});

describe('surface layers', () => {
  /** Under white ambient light alone, a surface shows its own colour. */
  async function createPaintStage() {
    const stage = await createTerrainStage();
    spawnLight(stage.renderer, { type: 'ambient', color: WHITE, intensity: 1 });
    const texture = (texels, width, more) =>
      stage.renderer.createTexture({
        data: Uint8Array.from(texels.flat()),
        width,
        height: texels.length / width,
        ...more,
      });
    return { ...stage, texture, camera: stage.mapCamera() };
  }
  const NEAREST = { sampler: { magFilter: 'nearest' } };

  test('they lie by height and by slope, later ones on top, and can be replaced', async () => {
    const { renderer, terrain, capture } = await createPaintStage();
    // A plain at 0, a flank at 45° from x = 20 to 44, and a plateau at 24.
    const step = heightmapOf(65, 65, (column) => Math.min(Math.max(column - 20, 0), 24));
    const surfaceLayers = [
      { color: GREEN },
      { color: RED, slope: [0.5, Math.PI / 2] },
      { color: BLUE, height: [12, Infinity], heightBlend: 0 },
    ];
    const ground = terrain(step, { surfaceLayers, position: [0, -70, 0], ...FINEST });
    (await capture()).expectEverywhere((x) => (x < 19 ? GREEN : x < 21 ? undefined : x < 32 ? RED : BLUE));

    updateTerrain(renderer, ground, {
      surfaceLayers: [{ color: RED }, { color: BLUE, height: [12.5, 99], heightBlend: 8 }],
    });
    const picture = await capture();
    picture.expect(27, 9, RED);
    picture.expect(32, 9, [0.5, 0, 0.5]);
    picture.expect(37, 9, BLUE);
  });

  test("a splat map's channels are shares, and textures repeat by their tile size", async () => {
    const { terrain, capture, texture } = await createPaintStage();
    const shares = [
      [0, 0, 0, 255],
      [255, 0, 0, 255],
      [0, 255, 0, 255],
      [128, 127, 0, 255],
    ];
    const splatMap = texture(shares, 2, { format: 'rgba8unorm', ...NEAREST });
    const stripes = texture(
      [
        [0, 0, 255, 255],
        [0, 0, 0, 255],
      ],
      2,
      NEAREST,
    );
    const surfaceLayers = [
      { texture: stripes, tileSize: 16 },
      { color: RED, splat: 'r' },
      { color: GREEN, splat: 'g' },
    ];
    terrain(
      heightmapOf(65, 65, () => 0),
      { surfaceLayers, splatMap },
    );
    (await capture()).expectEverywhere(
      (x, y) => [[0, 0, x % 16 < 8 ? 1 : 0], RED, GREEN, [0.5, 0.5, 0]][(x >> 5) + 2 * (y >> 5)],
    );
  });

  test('a triplanar texture keeps its size on a cliff, and eight textured layers fit the default limits', async () => {
    const stage = await createPaintStage();
    const bands = stage.texture(
      [
        [255, 0, 0, 255],
        [0, 0, 255, 255],
      ],
      1,
      NEAREST,
    );
    const hidden = Array.from({ length: 7 }, () => ({ texture: bands, height: [500, 600] }));
    const surfaceLayers = [{ texture: bands, tileSize: 16, triplanar: true }, ...hidden];
    stage.terrain(
      heightmapOf(2, 2, (_, row) => 32 - 64 * row),
      { size: [64, 1], surfaceLayers },
    );
    stage.aim(stage.camera, [0, 0, 50], [0, 0, -1]);
    (await stage.capture()).expectEverywhere((_, y) => (y % 16 < 8 ? RED : BLUE));
  });

  test('coarse ground is still lit by the finest normals', async () => {
    const stage = await createTerrainStage();
    const { renderer } = stage;
    // Ripples of a slope of ±1, 16 samples long, which a chunk of 4 cells cannot show.
    stage.terrain(
      heightmapOf(65, 65, (column) => Math.abs((column % 16) - 8)),
      { chunkSize: 4, pixelError: 1000 },
    );
    stage.mapCamera();
    spawnLight(renderer, { type: 'directional', rotation: lookRotation([-1, -1, 0]) });
    const picture = await stage.capture();
    expect(renderer.stats.entities).toBe(1);
    expect(picture.bytes(20, 30)[0]).toBeGreaterThan(240);
    expect(picture.bytes(28, 30)[0]).toBeLessThan(25);
  });
});
