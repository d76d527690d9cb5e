import { addComponent, getAllEntities, removeEntity } from 'bitecs';
import {
  plane,
  removeTree,
  screenToRay,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnGroup,
  spawnLens,
  spawnLight,
  spawnMirror,
} from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { heightAt, noiseHeightmap, raycastTerrain, spawnTerrain, updateTerrain } from 'drawbridge-gpu/terrain';
import { describe, expect, test, vi } from 'vitest';
import { INSPECTOR } from '../../engine/frame/inspection.ts';
import { seeded } from '../random.ts';
import { BLACK, BLUE, GREEN, RED, toLinear, WHITE } from './picture.ts';
import { expectError } from './stage.ts';
import { loseDevice } from './stage-output.ts';
import { createTerrainStage, DOWN, heightmapOf } from './terrain-stage.ts';

const flat = (width, height = width) => heightmapOf(width, height, () => 0);
const rough = (width, height = width) => noiseHeightmap({ width, height, seed: 5, features: 5, gain: 0.55 });

describe('strips', () => {
  test('chunks are one indexed triangle-strip draw, and the restart leaves no triangle between rows', async () => {
    const { renderer, terrain, mapCamera, capture, unlit } = await createTerrainStage();
    const made = vi.spyOn(renderer.device, 'createRenderPipeline');
    // A triangle that joined the end of a row to the start of the next would add its light a second time.
    const pipeline = renderer.createPipeline({ blend: 'additive', depthTest: false, cullMode: 'none' });
    const material = unlit([0.25, 0, 0]);
    terrain(rough(21, 14), { size: [48, 32], heightScale: 20, material, pipeline, chunkSize: 4, pixelError: 0.01 });
    mapCamera();
    (await capture()).expectRects([
      [
        [8, 16, 48, 32],
        [0.25, 0, 0],
      ],
    ]);

    expect(renderer[INSPECTOR].listDraws()).toMatchObject([{ topology: 'triangle-strip', instances: 5 * 4 }]);
    const strips = made.mock.calls.map(([{ primitive }]) => primitive).filter((state) => state?.stripIndexFormat);
    expect(strips).toMatchObject([{ topology: 'triangle-strip' }]);
  });

  test.each([
    [2, 2],
    [3, 70],
    [33, 33],
    [34, 65],
    [100, 37],
  ])('%i × %i samples fill their size exactly', async (w, h) => {
    const { terrain, mapCamera, capture, unlit } = await createTerrainStage();
    terrain(rough(w, h), { size: [40, 20], heightScale: 30, position: [6, 0, -10], material: unlit(GREEN) });
    mapCamera();
    (await capture()).expectRects([[[18, 12, 40, 20], GREEN]]);
  });

  test('a terrain is drawn by the first render, without waiting for a shader', async () => {
    const { renderer, terrain, mapCamera } = await createTerrainStage();
    terrain(flat(9));
    mapCamera();
    renderer.render();
    expect(renderer.stats.drawCalls).toBe(1);
  });
});

describe('detail levels', () => {
  test.each([1, 4])('tall terrain where detail levels meet has no crack, at %i samples', async (samples) => {
    const stage = await createTerrainStage({ width: 96, height: 96, samples });
    const { renderer, capture } = stage;
    const random = seeded(samples);
    // Spikes beside plains make levels meet everywhere. Back faces are culled, so a crack shows the background.
    const hills = rough(321, 276);
    hills.heights = hills.heights.map((height) => Math.max(height, 0.45) + (random.chance(0.0005) ? 0.3 : 0));
    const ground = stage.terrain(hills, {
      heightScale: 150,
      material: stage.showing('1.0, at.custom.w / 8.0, 0.0'),
      chunkSize: 4,
    });
    const camera = spawnCamera(renderer, { fovY: 0.9, near: 0.5, clearColor: BLUE });
    let mostLevels = 0;
    for (let view = 0; view < 40; view++) {
      const [x, z] = [random.range(-30, 30), random.range(-15, 15)];
      stage.aim(camera, [x, random.range(190, 200), z], [random.range(-0.1, 0.1), -1, random.range(-0.05, 0.05)]);
      updateTerrain(renderer, ground, { pixelError: random.range(4, 40) });
      const { data } = await capture();
      expect(
        data.findIndex((byte, at) => at % 4 === 2 && byte > 0),
        `view ${view}`,
      ).toBe(-1);
      const levels = new Set(data.filter((_, at) => at % 4 === 1).map((byte) => Math.round(toLinear(byte) * 8)));
      mostLevels = Math.max(mostLevels, levels.size);
    }
    expect(mostLevels).toBeGreaterThanOrEqual(4);
  });

  test('from the ground, no background shows wherever a ray finds terrain', async () => {
    const stage = await createTerrainStage({ width: 96, height: 64 });
    const { renderer } = stage;
    const random = seeded(3);
    const ground = stage.terrain(rough(400, 330), {
      heightScale: 70,
      material: stage.unlit(RED),
      chunkSize: 8,
      pixelError: 2,
    });
    const camera = spawnCamera(renderer, { clearColor: BLUE });
    for (let view = 0; view < 12; view++) {
      const [x, z] = [random.range(-120, 120), random.range(-100, 100)];
      stage.aim(camera, [x, heightAt(renderer, ground, x, z) + 4, z], [random.range(-1, 1), -0.3, random.range(-1, 1)]);
      const picture = await stage.capture();
      const hits = (x, y) => raycastTerrain(renderer, ground, screenToRay(renderer, camera, x + 0.5, y + 0.5));
      // The outline may lie pixelError away from the finest surface's.
      picture.expectEverywhere((x, y) => {
        if (picture.is(x, y, RED))
          return picture.is(x, y - 1, RED) || [0, 1, 2].some((down) => hits(x, y + down)) ? RED : BLUE;
        return [
          [0, -2],
          [0, 2],
          [-2, 0],
          [2, 0],
          [0, 0],
        ].every(([dx, dy]) => hits(x + dx, y + dy))
          ? RED
          : BLUE;
      });
    }
  });

  test('the ground morphs between levels and never pops', async () => {
    const stage = await createTerrainStage();
    const { renderer } = stage;
    const material = stage.showing('at.position.y / 40.0');
    const ground = stage.terrain(rough(65), { heightScale: 40, material, chunkSize: 4 });
    stage.mapCamera();
    const heightsAt = async (pixelError) => {
      updateTerrain(renderer, ground, { pixelError });
      return Array.from(
        (await stage.capture()).data.filter((_, at) => at % 4 === 0),
        (byte) => toLinear(byte) * 40,
      );
    };
    const largestChange = (a, b) => Math.max(...a.map((height, at) => Math.abs(height - b[at])));
    const view = async (pixelError) => ({ pixelError, heights: await heightsAt(pixelError) });
    const change = ([a, b]) => largestChange(a.heights, b.heights);
    // Halving the range again and again, and keeping the half that changes more, closes in on any jump.
    for (const from of [10, 14, 20, 28]) {
      let ends = [await view(from), await view(from * 1.4)];
      const whole = change(ends);
      expect(whole).toBeGreaterThan(2);
      for (let step = 0; step < 7; step++) {
        const middle = await view((ends[0].pixelError + ends[1].pixelError) / 2);
        [ends] = ends.map((end) => [end, middle]).sort((a, b) => change(b) - change(a));
      }
      expect(change(ends)).toBeLessThan(whole / 5);
    }
  });

  test('each camera, a magnifying lens and a portal get the detail that they need', async () => {
    const stage = await createTerrainStage();
    const { renderer, world, capture } = stage;
    stage.terrain(rough(257), { heightScale: 40, chunkSize: 8, material: stage.unlit(RED), layers: 3 });
    spawnCamera(renderer, { position: [0, 2000, 0], rotation: DOWN, far: 5000 });
    const chunksWith = async (extra) => {
      await capture();
      const chunks = renderer.stats.entities;
      if (extra) removeEntity(world, extra);
      return chunks;
    };
    const fromAfar = await chunksWith();
    const close = { position: [0, 45, 0], viewport: { x: 0.5, y: 0, width: 0.5, height: 1 } };
    expect(await chunksWith(spawnCamera(renderer, { ...close, layers: 2 }))).toBeGreaterThan(10 * fromAfar);
    expect(await chunksWith(spawnCamera(renderer, { ...close, layers: 4 }))).toBe(fromAfar);

    const mesh = renderer.createMesh(plane());
    const glass = { mesh, position: [0, 1990, 0], rotation: DOWN, scale: 8, inside: { magnification: 12 } };
    expect(await chunksWith(spawnLens(renderer, glass))).toBeGreaterThan(10 * fromAfar);
    const eye = spawnCamera(renderer, { position: [0, 70, 0], rotation: DOWN, near: 1 });
    const lens = spawnLens(renderer, { ...glass, inside: { camera: eye } });
    await capture();
    await renderer.pick(1, 1);
    renderer.render();
    expect(renderer.stats.entities).toBeGreaterThan(10 * fromAfar);
    for (const eid of [lens, eye]) removeEntity(world, eid);
    expect(await chunksWith()).toBe(fromAfar);
  });

  test('a world with too little room gets coarser ground without holes, and is told once', async () => {
    const stage = await createTerrainStage({ maxEntities: 20 });
    stage.terrain(rough(65), { heightScale: 60, chunkSize: 4, pixelError: 0.1, material: stage.unlit(GREEN) });
    stage.mapCamera();
    expect((await stage.capture()).count(GREEN)).toBe(64 * 64);
    expect(stage.takeErrors()).toMatchObject([{ code: 'too-many-entities' }]);
  });
});

describe('as an entity', () => {
  test('it follows its Transform, parent, Material, Tint, layers and visibility', async () => {
    const stage = await createTerrainStage();
    const { renderer, world, capture, Transform, Material, Visibility } = stage;
    const parent = spawnGroup(renderer);
    const ground = stage.terrain(rough(21, 11), { heightScale: 30, parent, chunkSize: 4, material: stage.unlit(RED) });
    stage.mapCamera();
    (await capture()).expectRects([[[22, 27, 20, 10], RED]]);

    Transform.x[parent] = 10;
    Transform.sz[ground] = -2;
    Material.id[ground] = stage.unlit(WHITE);
    (await capture()).expectRects([[[32, 22, 20, 20], WHITE]]);
    const { Tint } = renderer.components;
    addComponent(world, ground, Tint);
    Tint.r[ground] = Tint.g[ground] = 0;
    (await capture()).expectRects([[[32, 22, 20, 20], BLUE]]);
    Visibility.layers[ground] = 2;
    expect((await capture()).covered).toBe(0);
    Visibility.layers[ground] = 1;
    Visibility.visible[parent] = 0;
    expect((await capture()).covered).toBe(0);
  });

  test('a wireframe lens shows its triangles, and a mirror its reflection', async () => {
    const stage = await createTerrainStage();
    const { renderer, capture } = stage;
    stage.terrain(flat(5), { size: [64, 64], position: [0.5, 0, 0.5], material: stage.unlit(GREEN) });
    const camera = stage.mapCamera();
    const mesh = renderer.createMesh(plane());
    const inside = { pipeline: renderer.createPipeline({ polygonMode: 'line' }) };
    const lens = spawnLens(renderer, { mesh, position: [0, 10, 0], rotation: DOWN, scale: 24, inside });
    const picture = await capture();
    // Cells are 16 pixels wide: on an edge along Z, on one along X, inside two triangles, and outside the lens.
    for (const [x, y, color] of [
      [32, 26, GREEN],
      [26, 32, GREEN],
      [28, 28, BLACK],
      [36, 36, BLACK],
      [12, 12, GREEN],
    ]) {
      picture.expect(x, y, color);
    }

    removeEntity(stage.world, lens);
    stage.aim(camera, [0, 20, 0], [0, 1, 0]);
    spawnMirror(renderer, { mesh, position: [0, 30, 0], rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2], scale: 8 });
    (await capture()).expectRects([[[28, 28, 8, 8], GREEN]]);
  });

  test('it casts shadows on itself, unless it is told not to', async () => {
    const stage = await createTerrainStage();
    const { renderer, world } = stage;
    enableLighting(renderer);
    // A wall 16 high along x = 0, with the sun at 45° over +X.
    const wall = heightmapOf(65, 65, (column) => (column === 32 ? 16 : 0));
    const ground = stage.terrain(wall, { chunkSize: 8 });
    stage.mapCamera({ position: [0, 30, 0], far: 40 });
    spawnLight(renderer, { direction: [-1, -1, 0], shadows: { size: 256, cascades: 1 } });
    const brightnessOf = (picture) => [8, 24, 48].map((x) => picture.bytes(x, 32)[0] > 150);
    expect(brightnessOf(await stage.capture())).toEqual([true, false, true]);
    removeEntity(world, ground);
    stage.terrain(wall, { chunkSize: 8, castShadows: false });
    expect(brightnessOf(await stage.capture())).toEqual([true, true, true]);
  });

  test('a clip plane cuts it, in a texture target as on the canvas', async () => {
    const stage = await createTerrainStage({ samples: 4 });
    const { renderer } = stage;
    const ramp = heightmapOf(65, 65, (column) => column);
    stage.terrain(ramp, { material: stage.unlit(GREEN), layers: 2 });
    spawnClipPlane(renderer, { position: [0, 20, 0], normal: [0, -1, 0], layers: 2 });
    const target = renderer.createRenderTarget({ width: 64, height: 64 });
    stage.mapCamera({ target, layers: 2 });
    const material = stage.unlit(WHITE, { colorMap: renderer.getTargetTexture(target) });
    spawn(renderer, { ...stage.over([0, 0, 64, 64]), material });
    stage.flatCamera();
    (await stage.capture()).expectRects([[[0, 0, 20, 64], GREEN]]);
  });

  test('occlusion culling leaves its picture as it is', async () => {
    const stage = await createTerrainStage();
    const { renderer } = stage;
    const ground = stage.terrain(rough(129), { heightScale: 30, chunkSize: 8, material: stage.showing('at.uv, 1.0') });
    const camera = spawnCamera(renderer);
    const lookFrom = (x) => {
      stage.aim(camera, [x, heightAt(renderer, ground, x, 0) + 5, 0], [-x, -5, 0]);
      return stage.capture();
    };
    const look = async () => [await lookFrom(50), await lookFrom(-50)];
    const plain = await look();
    enableOcclusionCulling(renderer);
    expect((await look()).map((picture, view) => picture.differences(plain[view]))).toEqual([0, 0]);
    expect(Math.min(...plain.map(({ covered }) => covered))).toBeGreaterThan(1000);
  });

  test('picking answers with the terrain, and with a point on its surface', async () => {
    const stage = await createTerrainStage();
    const ground = stage.terrain(rough(65), { heightScale: 25, position: [0, 3, 0], pixelError: 0.001, chunkSize: 8 });
    stage.mapCamera();
    const { entity, point } = await stage.renderer.pick(20, 41);
    const [x, z] = stage.under(20, 41);
    expect(entity).toBe(ground);
    expect(point).toEqual([x, heightAt(stage.renderer, ground, x, z), z].map((part) => expect.closeTo(part, 2)));
  });

  test('the picture comes back after a lost device', async () => {
    const stage = await createTerrainStage();
    stage.terrain(rough(65), { heightScale: 30, material: stage.showing('at.position.y / 30.0, abs(at.normal.xz)') });
    stage.mapCamera();
    const before = await stage.capture();
    const lost = stage.renderer.device;
    await loseDevice(stage.renderer);
    const after = await stage.capture();
    expect(stage.renderer.device).not.toBe(lost);
    expect(before.covered).toBe(64 * 64);
    expect(after.differences(before)).toBe(0);
  });

  test('removing it, in any way, leaves no entity and no GPU memory behind', async () => {
    const stage = await createTerrainStage();
    const { renderer, world, capture } = stage;
    const camera = stage.mapCamera();
    const ways = [
      (ground) => removeEntity(world, ground),
      (ground) => removeTree(renderer, ground),
      () => [...getAllEntities(world)].filter((eid) => eid !== camera).map((eid) => removeEntity(world, eid)),
      (ground) => removeEntity(world, ground),
    ];
    const bytes = [];
    for (const remove of ways) {
      const ground = stage.terrain(rough(65), { heightScale: 50, chunkSize: 16 });
      await capture();
      expect(renderer.stats.entities).toBeGreaterThan(4);
      remove(ground);
      expect([...getAllEntities(world)]).toEqual([camera]);
      expectError(() => heightAt(renderer, ground, 0, 0), 'invalid-entity', /terrain is \d+; give a living/);
      // These take over the chunks' ids.
      const heirs = [1, 2, 3].map(() =>
        spawn(renderer, { ...stage.over([0, 0, 8, 8]), position: [0, 0, 0], rotation: DOWN }),
      );
      await capture();
      expect(heirs).toContain((await renderer.pick(32, 32)).entity);
      for (const eid of heirs) removeEntity(world, eid);
      expect((await capture()).covered).toBe(0);
      bytes.push(renderer.stats.gpuBytes);
    }
    expect(bytes[3]).toBe(bytes[1]);
  });
});

test('bad options are refused by name, and leave the world as it was', async () => {
  const { renderer, world } = await createTerrainStage();
  const heightmap = flat(3);
  const srgb = renderer.createTexture({ data: new Uint8Array(4), width: 1, height: 1 });
  const refusals = [
    [{ heightmap: undefined }, 'invalid-option', /heightmap is undefined/],
    [{ heightmap: Promise.resolve(heightmap) }, 'invalid-option', /loadHeightmap resolves to/],
    [{ heightmap: { ...heightmap, width: 1 } }, 'invalid-option', /heightmap.width is 1/],
    [{ heightmap: { ...heightmap, width: 4 } }, 'invalid-option', /has 9 numbers; give 12/],
    [{ heightmap: { width: 20000, height: 20000, heights: [] } }, 'limit-exceeded', /20000 × 20000/],
    [{ heightmap: { width: 2, height: 2, heights: [0, 0, NaN, 0] } }, 'invalid-option', /heights\[2\] is NaN/],
    [{ size: [10, 0] }, 'invalid-option', /size\[1\] is 0/],
    [{ heightScale: Infinity }, 'invalid-option', /heightScale is Infinity/],
    [{ pixelError: 0 }, 'invalid-option', /pixelError is 0/],
    [{ chunkSize: 20 }, 'invalid-option', /chunkSize is 20/],
    [{ position: [0, 0] }, 'invalid-option', /position is/],
    [{ hieghtScale: 2 }, 'invalid-option', /"hieghtScale" is unknown/],
    [{ material: 12345 }, 'unknown-handle', /material is 12345/],
    [{ layers: [{ color: RED }] }, 'invalid-option', /go in surfaceLayers/],
    [{ surfaceLayers: Array(9).fill({}) }, 'invalid-option', /1 to 8 layers/],
    [{ surfaceLayers: [{ height: [0, 1] }] }, 'unsupported-combination', /first layer lies everywhere/],
    [{ surfaceLayers: [{}, { height: [2, 1] }] }, 'invalid-option', /surfaceLayers\[1\].height is \[2, 1\]/],
    [{ surfaceLayers: [{}, { slope: [30, 90] }] }, 'invalid-option', /radians/],
    [{ surfaceLayers: [{}, { splat: 'r' }] }, 'unsupported-combination', /Give a splatMap/],
    [{ surfaceLayers: [{}, { splat: 'r' }], splatMap: srgb }, 'unsupported-combination', /rgba8unorm/],
  ];
  for (const [options, code, message] of refusals) {
    expectError(() => spawnTerrain(renderer, { heightmap, ...options }), code, message);
  }
  expect(getAllEntities(world)).toHaveLength(0);
});
