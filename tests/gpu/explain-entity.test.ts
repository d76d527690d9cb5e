import { addComponent, addEntity, addPrefab, removeComponent, removeEntity } from 'bitecs';
import {
  box,
  plane,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnGroup,
  spawnLens,
  spawnLight,
  spawnMirror,
} from 'drawbridge-gpu';
import { createCondition, setCondition } from 'drawbridge-gpu/conditional';
import { explainEntity } from 'drawbridge-gpu/debug';
import { setDetailLevels, setPixelError } from 'drawbridge-gpu/detail';
import { spawnModel } from 'drawbridge-gpu/gltf';
import { enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { expect, test } from 'vitest';
import { arm } from './gltf/build.ts';
import { createModelStage } from './gltf/model-stage.ts';
import { createParticleStage } from './particle-stage.ts';
import { BLUE, RED } from './picture.ts';
import { createStage } from './stage.ts';
import { loseDevice } from './stage-output.ts';

const SPOT = [24, 24, 16, 16];

/** A red square in the middle. `expectGone` and `expectShown` hold an explanation against the picture. */
async function redSquare(options) {
  const stage = await createStage(options);
  const { renderer } = stage;
  const camera = stage.flatCamera();
  const parent = spawnGroup(renderer);
  const eid = stage.rect(SPOT, RED, { parent });
  const hasRed = async () => {
    const picture = await stage.capture(0);
    return [...picture.pixels()].some(([x, y]) => picture.bytes(x, y)[0] > 0);
  };
  const expectShown = async (subject = eid) => {
    expect(await hasRed()).toBe(true);
    expect(await explainEntity(renderer, subject)).toEqual({ isDrawn: true, reasons: [] });
  };
  const expectGone = async (code, entity = eid, pattern = /./) => {
    expect(await hasRed(), code).toBe(false);
    const reasons = [{ code, entity, cause: expect.stringMatching(pattern), cure: expect.stringMatching(/\.$/) }];
    expect(await explainEntity(renderer, eid)).toEqual({ isDrawn: false, reasons });
    stage.takeErrors();
  };
  /** Writes a field, expects a reason, and puts the field back. */
  const whileWritten = async (array, at, value, ...expected) => {
    const before = array[at];
    array[at] = value;
    await expectGone(...expected);
    array[at] = before;
  };
  return { ...stage, camera, parent, eid, hasRed, expectShown, expectGone, whileWritten };
}

test('components, handles and ancestors', async () => {
  const stage = await redSquare();
  const { renderer, world, eid, parent, whileWritten, Transform, Visibility, Mesh, Material, Parent } = stage;
  await stage.expectShown();
  await stage.expectShown(parent);
  const beside = stage.rect([0, 0, 8, 8], BLUE);
  await stage.expectShown(beside);
  await stage.expectShown();
  await whileWritten(Visibility.visible, eid, 0, 'hidden');
  await whileWritten(Visibility.visible, parent, 0, 'hidden', parent, /above/);
  await whileWritten(Visibility.layers, eid, 4, 'layers', eid, /0b100.*0b1\./);
  await whileWritten(Transform.sy, parent, NaN, 'not-finite', parent, /Transform.sy/);
  await whileWritten(Transform.sx, parent, 0, 'zero-scale', parent, /Transform.sx/);
  await whileWritten(Parent.id, parent, eid, 'bad-parent', parent, /own ancestor/);
  await whileWritten(Parent.id, eid, addEntity(world), 'bad-parent', eid, /no Transform/);
  await whileWritten(Mesh.id, eid, 0, 'unknown-handle', eid, /Mesh.id 0/);
  await whileWritten(Mesh.id, eid, renderer.createMesh({ positions: [0, 0, 0, 1, 1, 1] }), 'empty');
  const gone = stage.unlit(RED);
  renderer.destroyMaterial(gone);
  await whileWritten(Material.id, eid, gone, 'unknown-handle', eid, /Material.id.*destroyed/);
  await stage.expectShown();
  for (const [component, pattern] of [
    [Material, /no Material/],
    [Mesh, /no Mesh/],
    [Transform, /no Transform/],
  ]) {
    removeComponent(world, eid, component);
    await stage.expectGone('missing-component', eid, pattern);
  }
  removeEntity(world, eid);
  await stage.expectGone('no-entity');
  expect((await explainEntity(renderer, addPrefab(world))).reasons[0].cause).toMatch(/prefab/);
});

test('a Static entity that was written to', async () => {
  const stage = await redSquare();
  const { renderer, eid, Transform } = stage;
  Transform.x[eid] = 500;
  addComponent(stage.world, eid, stage.Static);
  await stage.expectGone('out-of-view', eid, /right/);
  Transform.x[eid] = 0;
  expect(await stage.hasRed()).toBe(false);
  const { reasons } = await explainEntity(renderer, eid);
  expect(reasons.map(({ code }) => code)).toEqual(['stale-static', 'out-of-view']);
  expect(reasons[0].cause).toMatch(/Transform.x has/);
  renderer.touch(eid);
  await stage.expectShown();
});

test('cameras, and where it lies from them', async () => {
  const stage = await redSquare();
  const { renderer, world, eid, camera, whileWritten, Transform, components } = stage;
  const { Camera, Scissor, Bounds } = components;
  expect((await explainEntity(renderer, eid)).reasons.map(({ code }) => code)).toEqual(['no-frame']);
  await whileWritten(Transform.z, eid, 60, 'behind-camera');
  await whileWritten(Transform.z, eid, -70, 'far-plane', eid, /120 from.*100/);
  await whileWritten(Camera.near, camera, 55, 'near-plane', eid, /50 from.*55/);
  // Its sphere still reaches into the view.
  await whileWritten(Transform.y, eid, 41, 'out-of-view', eid, /above/);
  await whileWritten(Transform.sx, eid, 0.2, 'too-small');
  await whileWritten(Camera.far, camera, -1, 'no-camera', camera);
  await whileWritten(stage.Visibility.visible, camera, 0, 'no-camera', camera, /visible 0/);
  addComponent(world, camera, Scissor);
  await whileWritten(Scissor.width, camera, 0.25, 'scissor');
  addComponent(world, eid, Bounds);
  Bounds.radius[eid] = 0.1;
  await whileWritten(Bounds.x, eid, 10, 'bounds');
  await stage.expectShown();

  const later = stage.flatCamera({ order: 1, layers: 2, viewport: { x: 0.25, y: 0.25, width: 0.5, height: 0.5 } });
  await stage.expectGone('covered', later, /clears/);
  removeEntity(world, later);
  const offscreen = stage.flatCamera({ target: renderer.createRenderTarget({ width: 8, height: 8 }) });
  removeEntity(world, camera);
  await stage.expectGone('no-camera');
  expect((await explainEntity(renderer, eid, { camera: offscreen })).isDrawn).toBe(true);
  await expect(explainEntity(renderer, eid, { camera: eid })).rejects.toMatchObject({ code: 'invalid-entity' });
  await expect(explainEntity(renderer, '3')).rejects.toMatchObject({ code: 'invalid-option' });
});

test('faces, alpha, clip planes and what covers it, under MSAA and after a device loss', async () => {
  const stage = await redSquare({ samples: 4 });
  const { renderer, world, eid, whileWritten, Transform, Material } = stage;
  await whileWritten(Transform.qy, eid, 1000, 'back-faces');
  await whileWritten(Material.id, eid, stage.unlit([1, 0, 0, 0], { alphaMode: 'blend' }), 'alpha', eid, /alpha of 0,/);
  await whileWritten(Material.id, eid, stage.unlit([1, 0, 0, 0.4], { alphaMode: 'mask' }), 'alpha', eid, /alphaCutoff/);

  const pane = stage.unlit([...BLUE, 0.9], { alphaMode: 'blend' });
  const wall = spawn(renderer, { ...stage.over([16, 16, 32, 32], 5), material: pane });
  await stage.expectShown();
  Material.id[wall] = stage.unlit(BLUE);
  await stage.expectGone('covered', wall);
  enableOcclusionCulling(renderer);
  await loseDevice(renderer);
  await stage.expectGone('covered', wall);
  Transform.x[wall] = 9;
  await stage.expectShown();
  removeEntity(world, wall);

  const cut = spawnClipPlane(renderer, { position: [0, 0, 1] });
  await stage.expectGone('clipped', cut);
});

test('lenses and mirrors', async () => {
  const stage = await redSquare();
  const { renderer, eid, Transform, Visibility } = stage;
  const lens = spawnLens(renderer, { ...stage.over([16, 16, 32, 32], 5), inside: { layers: 2 } });
  await stage.expectGone('covered', lens, /behind lens/);
  Visibility.layers[eid] = 2;
  await stage.expectShown();
  const screen = stage.rect(SPOT, BLUE, { z: 2, layers: 3 });
  await stage.whileWritten(Visibility.layers, eid, 3, 'covered', screen);
  removeEntity(stage.world, screen);
  await stage.whileWritten(Transform.x, lens, 26, 'lens-only', lens);
  await stage.whileWritten(Transform.x, lens, 500, 'lens-only', lens);
  removeEntity(stage.world, lens);

  Visibility.layers[eid] = 1;
  Transform.z[eid] = 60;
  Transform.qy[eid] = 1000;
  await stage.expectGone('behind-camera');
  spawnMirror(renderer, stage.over([16, 16, 32, 32], 30));
  await stage.expectShown();
});

test('conditions, detail levels and pipelines', async () => {
  const stage = await redSquare();
  const { renderer, eid, parent, whileWritten, Pipeline } = stage;
  const buffer = renderer.createBuffer({ data: Uint32Array.of(0) });
  setCondition(renderer, parent, createCondition(renderer, { buffer }));
  await stage.expectGone('condition');
  setCondition(renderer, parent, createCondition(renderer, { buffer, inverted: true }));
  await stage.expectShown();
  setCondition(renderer, parent, null);

  const having = (options) => renderer.createPipeline(options);
  await whileWritten(Pipeline.id, eid, having({ rasterizerDiscard: true }), 'pipeline', eid, /rasterizerDiscard/);
  await whileWritten(Pipeline.id, eid, having({ writeMask: 0 }), 'pipeline', eid, /writeMask/);
  const stencilled = having({ stencilFront: { compare: 'equal' }, stencilReference: 1 });
  await whileWritten(Pipeline.id, eid, stencilled, 'pipeline', eid, /stencil/);

  setDetailLevels(renderer, stage.Mesh.id[eid], [{ error: 1 / 32 }]);
  await stage.expectGone('detail');
  setPixelError(renderer, 0.25);
  await stage.expectShown();
});

test("a game's shader that compiles, fails or discards", async () => {
  const stage = await redSquare();
  const { renderer, eid, Material } = stage;
  const hooked = (body) =>
    stage.unlit(RED, { shader: { code: `fn surface(s: Surface) -> Surface { ${body} return s; }` } });
  Material.id[eid] = hooked('');
  renderer.render();
  const explained = explainEntity(renderer, eid);
  const shown = new OffscreenCanvas(64, 64).getContext('2d');
  shown.drawImage(stage.canvas, 0, 0);
  expect([...shown.getImageData(32, 32, 1, 1).data]).toEqual([0, 0, 0, 255]);
  expect((await explained).reasons.map(({ code }) => code)).toEqual(['compiling']);
  await stage.expectShown();
  await stage.whileWritten(Material.id, eid, hooked('if (s.color.r > 0.0) { discard; }'), 'discarded');
  await stage.whileWritten(Material.id, eid, hooked('nonsense'), 'shader-error');
});

test('a camera inside a box, and a box without a light', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const camera = spawnCamera(renderer, {});
  const eid = spawn(renderer, { mesh: renderer.createMesh(box()), scale: 2 });
  const explain = async () => {
    const { covered } = await stage.capture();
    const { isDrawn, reasons } = await explainEntity(renderer, eid);
    return [covered > 0, isDrawn, ...reasons.map(({ code }) => code)];
  };
  expect(await explain()).toEqual([false, false, 'back-faces']);
  stage.Transform.z[camera] = 5;
  expect(await explain()).toEqual([false, true, 'no-light']);
  spawnLight(renderer, { type: 'ambient' });
  expect(await explain()).toEqual([true, true]);
});

test('a model by its posed parts', async () => {
  const stage = await createModelStage();
  const { renderer } = stage;
  const root = spawnModel(renderer, await stage.load(arm()), { animation: { clip: 'lift', time: 0.5, speed: 0 } });
  // It covers the arm where the clip has lifted it, and not where it rests.
  const wall = spawn(renderer, { mesh: renderer.createMesh(plane()), position: [12, 10, 5], scale: [30, 8, 1] });
  expect((await stage.capture(0)).covered).toBe(0);
  expect((await explainEntity(renderer, root)).reasons).toMatchObject([{ code: 'covered', entity: wall }]);
  stage.Transform.y[wall] = 0;
  expect((await stage.capture(0)).covered).toBe(24 * 4);
  expect((await explainEntity(renderer, root)).isDrawn).toBe(true);
});

test('emitters, asked about at once', async () => {
  const stage = await createParticleStage();
  const emitters = [stage.emit(), stage.emit({ rate: 0 }), stage.emit({ position: [500, 0, 0] })];
  emitters.push(stage.emit({ position: [20, 0, 0], softness: 1 }));
  stage.play(0);
  expect((await stage.capture(100)).covered).toBe(2 * 16);
  const answers = await Promise.all(emitters.map((eid) => explainEntity(stage.renderer, eid)));
  expect(answers.map(({ isDrawn, reasons }) => isDrawn || reasons[0].code)).toEqual([
    true,
    'empty',
    'out-of-view',
    true,
  ]);
});
