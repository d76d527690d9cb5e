import { box, plane, spawn, spawnLight } from 'drawbridge-gpu';
import { reloadShader } from 'drawbridge-gpu/debug';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { addEffect } from 'drawbridge-gpu/post';
import { createMeshStage, createTessellation } from 'drawbridge-gpu/stages';
import { expect, test } from 'vitest';
import { BLACK, BLUE, GREEN, RED } from './picture.ts';
import { createStage } from './stage.ts';

const ALL = [0, 0, 64, 64];
const paint = (rgb) => `fn paint() -> vec4f {\n  return vec4f(${rgb}, 1.0);\n}\n`;
const SURFACE = 'fn surface(point: Surface) -> Surface { var out = point; out.color = paint(); return out; }';

async function flatStage() {
  const stage = await createStage();
  stage.flatCamera();
  /** The very next frame, which unlike `capture` waits for no pipeline. */
  const next = () => {
    stage.renderer.render(0);
    const context = new OffscreenCanvas(64, 64).getContext('2d');
    context.drawImage(stage.canvas, 0, 0);
    return [...context.getImageData(32, 32, 1, 1).data.subarray(0, 3)].map((byte) => byte / 255);
  };
  return { ...stage, next };
}

/** Each fills the canvas's middle with what `paint` gives. */
const OWNERS = {
  material: ({ rect, unlit }, library) =>
    rect(ALL, RED, { material: unlit(BLUE, { shader: { code: library + SURFACE } }) }),
  pipeline({ renderer, rect }, library) {
    const code = `${library}@fragment fn main() -> @location(0) vec4f { return paint(); }`;
    rect(ALL, BLUE, { pipeline: renderer.createPipeline({ shader: { code, fragment: 'main' }, blend: 'alpha' }) });
  },
  mesh({ renderer, rect }, library) {
    const code = `${library}fn deform(vertex: Vertex) -> Vertex { var out = vertex; out.color = paint(); return out; }`;
    const colors = new Float32Array(16).fill(1);
    rect(ALL, [1, 1, 1], { mesh: renderer.createMesh({ ...plane(), colors, shader: { code } }) });
  },
  effect: ({ renderer }, library) =>
    addEffect(renderer, { code: `${library}fn effect(pixel: Pixel) -> vec4f { return paint(); }` }),
  stage({ renderer, unlit }, library) {
    const code = `${library}fn mesh(group: vec3u, thread: u32) {
      var corner = vertexAt(array(vec3f(-30, -30, 0), vec3f(30, -30, 0), vec3f(0, 30, 0))[thread]);
      corner.color = paint();
      setVertex(thread, corner);
      setTriangle(0, 0, 1, 2);
    }`;
    spawn(renderer, {
      mesh: createMeshStage(renderer, { workgroupSize: 3, shader: { code } }),
      material: unlit([1, 1, 1]),
    });
  },
};

test.each(Object.keys(OWNERS))('a %s follows edits with no gap, outlives a typo, and leaks nothing', async (owner) => {
  const stage = await flatStage();
  const { renderer, next } = stage;
  const original = paint(RED);
  OWNERS[owner](stage, original);
  await renderer.compile();
  (await stage.capture()).expect(32, 32, RED);

  const edit = reloadShader(renderer, original, paint(GREEN));
  await null;
  expect(next()).toEqual(RED);
  expect(await edit).toBe(true);
  expect(next()).toEqual(GREEN);
  const { gpuObjects } = renderer.stats;

  // The second time, the failure comes from a cache.
  for (let saves = 0; saves < 2; saves++) {
    expect(await reloadShader(renderer, original, paint('oops'))).toBe(false);
    expect(next()).toEqual(GREEN);
    const message = expect.stringMatching(/last version stays\. It fails at line 2, column 16: .*oops/s);
    expect(stage.takeErrors()).toMatchObject([{ code: 'shader-error', message }]);
  }

  void reloadShader(renderer, original, paint(BLUE));
  expect(await reloadShader(renderer, original, original)).toBe(true);
  expect(next()).toEqual(RED);
  expect(renderer.stats.gpuObjects).toBe(gpuObjects);
});

test('clones and later materials follow with their own values, and code that began broken is mended', async () => {
  const stage = await flatStage();
  const { renderer, rect, unlit } = stage;
  const code = SURFACE.replace('paint()', 'oops');
  const make = (rgb, more) => unlit(BLACK, { shader: { code, parameters: { rgb, ...more } } });
  const first = make(BLACK);
  rect([0, 0, 8, 8], BLACK, { material: first });
  renderer.setParameters(first, { rgb: RED });
  const clone = renderer.cloneMaterial(first);
  rect([8, 0, 8, 8], BLACK, { material: clone });
  renderer.setParameters(clone, { rgb: GREEN });
  expect((await stage.capture()).covered).toBe(0);
  expect(stage.takeErrors()).toHaveLength(1);

  expect(await reloadShader(renderer, code, SURFACE.replace('paint()', 'vec4f(parameters.rgb, 1)'))).toBe(true);
  rect([16, 0, 8, 8], BLACK, { material: make(BLUE, { unshared: 0 }) });
  const picture = await stage.capture();
  for (const [index, color] of [RED, GREEN, BLUE].entries()) picture.expect(4 + 8 * index, 4, color);

  expect(await reloadShader(renderer, code, '')).toBe(false);
  expect(stage.takeErrors()).toMatchObject([{ message: expect.stringMatching(/stays.*must define fn surface/) }]);
  expect((await stage.capture()).differences(picture)).toBe(0);
  await expect(reloadShader(renderer, code, undefined)).rejects.toThrow(/reloadShader: edited is undefined/);
  await expect(reloadShader(renderer, '', code)).rejects.toThrow(/reloadShader: original/);
});

test('a cached shadow follows an edit, and the clock that the edit brings in', async () => {
  const stage = await flatStage();
  const { renderer } = stage;
  const shift = (x) =>
    `fn displace(vertex: Vertex) -> Vertex { var out = vertex; out.position.x += ${x}; return out; }`;
  const material = renderer.createMaterial({ shader: { code: shift(0) }, maxDisplacement: 3 });
  spawn(renderer, { ...stage.over(ALL), castShadows: false });
  // At 45°, the shadow falls 16 pixels below the box.
  spawn(renderer, { mesh: renderer.createMesh(box()), material, position: [0, 8, 16], scale: [8, 8, 2], static: true });
  enableLighting(renderer);
  spawnLight(renderer, { direction: [0, -1, -1], shadows: { size: 256, distance: 100, cascades: 1 } });
  const shaded = async (ms) => {
    const picture = await stage.capture(ms);
    return [16, 32, 48].filter((x) => picture.bytes(x, 40)[0] < picture.bytes(2, 2)[0] / 2);
  };
  expect([await shaded(0), await shaded(0)]).toEqual([[32], [32]]);
  await reloadShader(renderer, shift(0), shift('view.time'));
  expect([await shaded(2000), await shaded(0)]).toEqual([[48], [32]]);
  await reloadShader(renderer, shift(0), shift(-2));
  expect(await shaded(0)).toEqual([16]);
});

test('an edit may begin to read the scene behind, but may not give a tessellation another hook', async () => {
  const stage = await flatStage();
  const { renderer, rect, unlit } = stage;
  rect(ALL, GREEN, { z: -1 });
  rect([16, 16, 32, 32], RED, { material: unlit(RED, { shader: { code: paint(RED) + SURFACE } }) });
  (await stage.capture()).expect(32, 32, RED);
  expect(await reloadShader(renderer, paint(RED), paint('sceneColor(vec2f(32)).rbg'))).toBe(true);
  (await stage.capture()).expect(32, 32, BLUE);

  const code = 'fn evaluate(vertex: Vertex, at: DomainPoint) -> Vertex { return vertex; }';
  const input = renderer.createMesh({ topology: 'patch-list', patchSize: 3, positions: [0, 0, 0, 1, 0, 0, 0, 1, 0] });
  createTessellation(renderer, { input, shader: { code } });
  const control = 'fn control(levels: Levels, patchIndex: u32) -> Levels { return levels; }';
  expect(await reloadShader(renderer, code, code + control)).toBe(false);
  expect(stage.takeErrors()).toMatchObject([{ message: expect.stringContaining('fn control') }]);
});
