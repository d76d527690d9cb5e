import { sphere } from 'drawbridge-gpu';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { expect, test, vi } from 'vitest';
import { runEveryJob } from './jobs.ts';
import { createStage } from './stage.ts';

test('a job runs where there is no Worker', async () => {
  const { renderer } = await createStage();
  vi.stubGlobal('Worker', undefined);
  const levels = await generateDetailLevels(renderer, renderer.createMesh(sphere())).finally(vi.unstubAllGlobals);
  expect(levels.length).toBeGreaterThan(2);
});

test('every job runs under a Content Security Policy that forbids workers', async () => {
  const policy = { httpEquiv: 'Content-Security-Policy', content: "worker-src 'none'" };
  document.head.append(Object.assign(document.createElement('meta'), policy));
  expect((await runEveryJob()).workers).toBe(0);
});
