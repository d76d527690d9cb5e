import { box, spawn } from 'drawbridge-gpu';
import { createProfiler, parseReport, showOverlay } from 'drawbridge-gpu/profile';
import { expect, onTestFinished, test, vi } from 'vitest';
import { page, userEvent } from 'vitest/browser';
import { profiledScene } from './profile-scene.ts';

async function overlaid(options = {}, rendererOptions = {}) {
  const scene = await profiledScene(rendererOptions);
  const profiler = createProfiler(scene.renderer);
  await scene.play(3);
  await profiler.report();
  const overlay = showOverlay(profiler, options);
  onTestFinished(() => overlay.remove());
  const root = overlay.element.shadowRoot;
  const press = (name) => page.getByRole('button', { name }).click();
  const items = () => [...root.querySelectorAll('li')].map((item) => item.textContent);
  return { ...scene, profiler, overlay, root, press, items };
}

test('works by keyboard alone, and keeps its keys from the game', async () => {
  const { profiler, root, items } = await overlaid({ collapsed: true });
  const gameKeys = vi.fn((event) => event.preventDefault());
  root.querySelector('button').focus();
  window.addEventListener('keydown', gameKeys);
  onTestFinished(() => window.removeEventListener('keydown', gameKeys));

  await userEvent.keyboard('{Enter}{Tab}{Tab}{Enter}');
  expect(items()).toEqual([
    expect.stringMatching(/^1\. crate.*3 of 10 visible/),
    expect.stringMatching(/^2\. <b>sail<\/b>.*1 of 2 visible.*mesh/),
  ]);
  await userEvent.keyboard('{Tab}{Tab}{Tab} ');
  expect(profiler.recording).toBe(false);
  await userEvent.keyboard('{Tab}{Tab}sail');
  expect(items()).toEqual([expect.stringMatching(/^2\. /)]);
  await userEvent.keyboard('{Escape}');
  expect(root.activeElement).toMatchObject({ ariaExpanded: 'false', textContent: expect.stringMatching(/paused/) });
  expect(gameKeys).not.toHaveBeenCalled();
});

test('pages through many draws, and fits a small phone', async () => {
  const { renderer, material, play, profiler, root, press, items } = await overlaid(
    { corner: 'bottom-right' },
    { features: { sharedPatterns: false } },
  );
  const { innerWidth, innerHeight } = window;
  onTestFinished(() => page.viewport(innerWidth, innerHeight));
  await page.viewport(320, 480);
  for (let i = 0; i < 60; i++)
    spawn(renderer, { mesh: renderer.createMesh({ ...box(), label: 'x'.repeat(200) }), material });
  await play(1);
  await profiler.report();
  await press('Draws');
  expect(items()).toHaveLength(50);
  await press('Next');
  expect(items().map((text) => Number.parseInt(text, 10))).toEqual(Array.from({ length: 12 }, (_, i) => 51 + i));

  const { left, top, right, bottom } = root.querySelector('section').getBoundingClientRect();
  expect([left, right, bottom]).toEqual([8, 312, 472]);
  expect(top).toBeGreaterThanOrEqual(8);
  expect(root.querySelector('ol').scrollWidth).toBeLessThan(304);
});

test('the graph has a bar for each frame, newest at the right', async () => {
  const { root, profiler, play } = await overlaid();
  const canvas = root.querySelector('canvas');
  const barsFromRight = () => {
    const { data } = canvas.getContext('2d').getImageData(0, canvas.height - 1, canvas.width, 1);
    const firstLit = Array.from({ length: canvas.width }, (_, x) => data[4 * x]).findIndex(
      (red, x) => red > 50 && x > canvas.width / 2,
    );
    return Math.round((1 - firstLit / canvas.width) * 160);
  };
  expect(barsFromRight()).toBe(3);
  await play(17);
  await profiler.report();
  await expect.poll(barsFromRight, { timeout: 10_000 }).toBe(20);
});

test('shows the figures, says when GPU time is unavailable, saves a report and goes away', async () => {
  const { overlay, profiler, root, press } = await overlaid({}, { features: { timestamps: false } });
  await press('Details');
  expect(root.textContent).toMatch(/GPU unavailable.*Triangles before culling122122Triangles after culling3737/);

  const click = vi.spyOn(HTMLAnchorElement.prototype, 'click').mockImplementation(() => {});
  onTestFinished(() => click.mockRestore());
  await press('Save');
  await expect.poll(() => click.mock.contexts).toHaveLength(1);
  expect(parseReport(await (await fetch(click.mock.contexts[0].href)).text()).frames).toEqual(profiler.frames());

  overlay.remove();
  expect(overlay.element.isConnected).toBe(false);
  expect(() => showOverlay(profiler, { corner: 'middle' })).toThrow(/corner is "middle"/);
});

test('opens with the verdict, also when folded, and its advice links to the manual', async () => {
  const { renderer, play } = await profiledScene();
  const data = new Float32Array(500_000);
  const buffer = renderer.createBuffer({ label: '<i>wind</i>', data });
  const profiler = createProfiler(renderer);
  await play(6, () => renderer.updateBuffer(buffer, data));
  const overlay = showOverlay(profiler, { collapsed: true, targetMs: 60_000, manual: '/help' });
  onTestFinished(() => overlay.remove());
  const root = overlay.element.shadowRoot;
  expect(root.querySelector('button').textContent).toMatch(/Nothing bounds the frame · 1 tip$/);

  await page.getByRole('button', { name: /Nothing bounds/ }).click();
  await page.getByText('Upload less of "<i>wind</i>"').click();
  await expect.element(page.getByRole('link')).toHaveAttribute('href', '/help/shaders.md#what-a-shader-can-bind');
  expect(root.querySelector('details').textContent).toMatch(/2.0 MB a frame/);
});
