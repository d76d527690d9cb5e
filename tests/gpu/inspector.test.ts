import { addComponent, addEntity, createRelation, getEntityComponents, hasComponent, removeEntity } from 'bitecs';
import { spawn, spawnGroup } from 'drawbridge-gpu';
import { debugLegend } from 'drawbridge-gpu/debug';
import { createProfiler, showOverlay } from 'drawbridge-gpu/profile';
import { expect, onTestFinished, test, vi } from 'vitest';
import { page, userEvent } from 'vitest/browser';
import { BLUE, GREEN, RED } from './picture.ts';
import { createStage } from './stage.ts';

const PATIENCE = { timeout: 30_000 };

/** A canvas of 64 pixels, shown at 128 in the page's corner, with a Static red square and an open tab of the overlay. */
async function inspected(tab, components) {
  const canvas = Object.assign(document.createElement('canvas'), { width: 64, height: 64 });
  canvas.style.cssText = 'position: fixed; left: 0; top: 0; width: 128px; height: 128px';
  document.body.append(canvas);
  await page.viewport(800, 900);
  const stage = await createStage({ canvas, autoResize: false });
  const { renderer } = stage;
  const camera = stage.flatCamera();
  const parent = spawnGroup(renderer);
  const material = stage.unlit(RED, { label: '<b>paint</b>' });
  const eid = spawn(renderer, { ...stage.over([8, 8, 16, 16]), material, parent, static: true });
  await stage.capture();
  // The overlay is placed within this, and the canvas is not.
  const holder = document.body.appendChild(document.createElement('div'));
  holder.style.cssText = 'position: fixed; inset: 100px 0 0 200px; contain: layout; pointer-events: none';
  const profiler = createProfiler(renderer);
  const overlay = showOverlay(profiler, { corner: 'top-right', components, parent: holder });
  onTestFinished(() => {
    overlay.remove();
    canvas.remove();
    holder.remove();
  });
  const root = overlay.element.shadowRoot;
  const find = (selector) => vi.waitUntil(() => root.querySelector(selector), PATIENCE);
  const press = async (name) => {
    const named = () => [...root.querySelectorAll('button')].find(({ textContent }) => textContent.startsWith(name));
    (await vi.waitUntil(named, PATIENCE)).click();
  };
  const field = (name) => find(`[aria-label="${name}"]`);
  const type = async (name, text) => {
    const input = await field(name);
    input.focus();
    input.select();
    await userEvent.keyboard(`${text}{Enter}`);
  };
  const expectText = (selector, pattern) =>
    expect
      .poll(() => [...root.querySelectorAll(selector)].map((each) => each.textContent).join(), PATIENCE)
      .toMatch(pattern);
  await press(tab);
  return { ...stage, camera, parent, eid, profiler, overlay, root, find, press, field, type, expectText };
}

const blockingPipelinesOf = (profiler) =>
  profiler.frames().reduce((sum, { counts }) => sum + counts.blockingPipelines, 0);

test('a click selects and marks an entity, and reaches neither the game nor its components', async () => {
  const { world, eid, canvas, capture, find, field, press, expectText, root, profiler } = await inspected('Inspect');
  const heard = vi.fn();
  for (const type of ['pointerdown', 'pointerup', 'mousedown', 'mouseup', 'click']) {
    window.addEventListener(type, heard);
    onTestFinished(() => window.removeEventListener(type, heard));
  }
  const [components, picture] = [getEntityComponents(world, eid), await capture()];
  await userEvent.click(await find('.picture'), { position: { x: 30, y: 30 } });
  await expectText('.title', `Entity ${eid} · mesh`);
  await expectText('.explanation', /^Drawn$/);
  expect(heard).not.toHaveBeenCalled();
  expect((await field('Material.id')).selectedOptions[0].textContent).toBe('<b>paint</b>');
  expect(root.querySelector('b')).toBe(null);

  const { x, y, width, height } = (await find('.mark')).getBoundingClientRect();
  expect([x + width / 2, y + height / 2, width].map(Math.round)).toEqual([32, 32, expect.closeTo(41, -0.5)]);
  expect(getEntityComponents(world, eid)).toEqual(components);
  expect((await capture()).differences(picture)).toBe(0);
  expect(blockingPipelinesOf(profiler)).toBe(0);

  await press('Pick');
  expect(document.elementFromPoint(30, 30)).toBe(canvas);
});

test('a canvas with a border, padding and letterboxing is clicked and marked where its picture is', async () => {
  const { eid, canvas, find, expectText } = await inspected('Inspect');
  // The picture keeps its 128 pixels, and moves 30 + 64 to the right and 30 down.
  canvas.style.cssText += '; width: 256px; border: 10px solid; padding: 20px; object-fit: contain';
  const layer = await find('.picture');
  await expect.poll(() => layer.getBoundingClientRect().toJSON(), PATIENCE).toMatchObject({ x: 94, y: 30, width: 128 });
  await userEvent.click(layer, { position: { x: 20, y: 20 } });
  await expectText('.title', `Entity ${eid} · mesh`);
  const { x, y, width, height } = (await find('.mark')).getBoundingClientRect();
  expect([x + width / 2, y + height / 2].map(Math.round)).toEqual([94 + 32, 30 + 32]);
});

test('edits a Static entity by keyboard, refuses bad values in place, and walks the hierarchy', async () => {
  const stage = await inspected('Inspect');
  const { renderer, eid, parent, field, type, press, expectText, Transform, Parent } = stage;
  const blue = stage.unlit(BLUE, { label: 'blue' });
  await type('Find an entity', eid);
  await type('Transform.x', '16');
  await userEvent.selectOptions(await field('Material.id').then((select) => select.focus() ?? select), `${blue}`);
  (await stage.capture()).expectRects([[[40, 8, 16, 16], BLUE]]);

  for (const [name, text, pattern] of [
    ['Transform.y', 'up', /y was not changed. Give a finite number/],
    ['Transform.z', '1e39', /z was not changed/],
    ['Parent.id', '999', /living entity/],
    ['Parent.id', `${eid}`, /does not hang from/],
  ]) {
    await type(name, text);
    await expectText('.refusal', pattern);
    expect((await field(name)).ariaInvalid).toBe('true');
  }
  expect([Transform.y[eid], Transform.z[eid], Parent.id[eid]]).toEqual([16, 0, parent]);
  await userEvent.keyboard('{Escape}');
  expect((await field('Parent.id')).value).toBe(`${parent}`);

  await press(`${parent} · group`);
  await press('Add');
  await type('Visibility.visible', '0');
  await press(`${eid} · mesh`);
  await expectText('.explanation', new RegExp(`^Not drawnEntity ${parent}, above ${eid}, has Visibility.visible 0`));
  await press('Remove Static');
  expect(hasComponent(stage.world, eid, stage.Static)).toBe(false);

  // The next entity takes the id over, and must not be edited in its place.
  removeEntity(stage.world, eid);
  expect(spawnGroup(renderer)).toBe(eid);
  await expectText('.note', `Entity ${eid} was removed.`);
  await type('Find an entity', '4000');
  await expectText('.note', 'There is no entity 4000.');
});

test("shows and edits the game's own components, named or not", async () => {
  const [Health, Name, Likes] = [{ points: new Uint8Array(16) }, [], createRelation()];
  const Unnamed = { speed: new Float32Array(16) };
  const { world, eid, camera, field, type, press, expectText } = await inspected('Inspect', { Health, Name, Likes });
  const player = addEntity(world);
  for (const component of [Health, Name, Unnamed, Likes(eid)]) addComponent(world, player, component);
  Name[player] = '<i>Ann</i>';
  Unnamed.speed[player] = 0.1;
  await type('Find an entity', 'health');
  await expectText('summary', `Health the game's,Name the game's,{ speed } the game's,Likes → ${eid} the game's`);
  await expectText('.explanation', /no Transform/);
  expect([(await field('Name.value')).value, (await field('{ speed }.speed')).value]).toEqual(['<i>Ann</i>', '0.1']);
  await type('Health.points', '256');
  await expectText('.refusal', /fits a Uint8Array/);
  await type('Health.points', '99');
  await userEvent.keyboard('{ArrowUp}');
  await type('Name.value', 'Bo');
  expect([Health.points[player], Name[player]]).toEqual([100, 'Bo']);
  Health.points[player] = 7;
  await expect.poll(async () => (await field('Health.points')).value).toBe('7');
  await press(`Go to ${eid}`);
  await expectText('.title', `Entity ${eid} `);
  await type('Find an entity', camera);
  await type('Camera.near', '200');
  await expectText('.refusal', /less than far/);
});

test('switches views with their legend, moves a lens with the pointer, and restores the picture', async () => {
  const stage = await inspected('Views');
  const { renderer, overlay, canvas, press, expectText } = stage;
  stage.rect([40, 40, 16, 16], GREEN);
  const before = await stage.capture();
  const [none, one] = debugLegend(renderer, 'overdraw').map(({ color }) => color);
  const { frame } = renderer.stats;
  await press('Overdraw');
  await expectText('.key li', /^0,1,2,3,4,5–6/);
  await expect
    .poll(() => renderer.stats.frame, { ...PATIENCE, message: 'a paused game is redrawn' })
    .toBeGreaterThan(frame);
  (await stage.capture()).expectRects(
    [
      [8, 8, 16, 16],
      [40, 40, 16, 16],
    ].map((rect) => [rect, one]),
    none,
  );

  await press('Only in a lens');
  await userEvent.hover(canvas, { position: { x: 96, y: 96 } });
  const picture = await stage.capture();
  picture.expect(48, 48, one);
  picture.expect(36, 48, none);
  picture.expect(16, 16, RED);
  await press('Batches');
  await expectText('.key li', /^2 × mesh \d+ · <b>paint<\/b>$/);
  overlay.remove();
  expect((await stage.capture()).differences(before)).toBe(0);
});
