import { plane, spawn, sphere } from 'drawbridge-gpu';
import { enableClusterCulling } from 'drawbridge-gpu/clusters';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { expect, test, vi } from 'vitest';
import { runEveryJob } from './jobs.ts';
import { WHITE } from './picture.ts';
import { createStage } from './stage.ts';

test('decoders, tangents, simplification and clusters leave the calling thread alone', async () => {
  expect(await runEveryJob()).toEqual({ workers: 6, modules: 0 });
});

test('a mesh may be replaced, moved or destroyed while a worker has it', async () => {
  const stage = await createStage();
  const { renderer } = stage;
  const ball = sphere({ segments: 32, rings: 16 });
  const meanwhile = async (call, change) => {
    const mesh = renderer.createMesh(ball);
    const pending = call(renderer, mesh);
    await Promise.resolve();
    change(mesh);
    return [await pending, mesh];
  };
  const [levels] = await meanwhile(generateDetailLevels, (mesh) =>
    renderer.updateMesh(mesh, plane({ segments: [4, 4] })),
  );
  expect(levels[0].triangles).toBeLessThanOrEqual(16);
  const destroyed = meanwhile(generateDetailLevels, (mesh) => renderer.destroyMesh(mesh));
  await expect(destroyed).rejects.toMatchObject({ code: 'unknown-handle' });

  // By their old bounds, the clusters would be far out of sight.
  const positions = Array.from(ball.positions, (value, at) => (at % 3 === 0 ? value + 50 : value));
  const [, mesh] = await meanwhile(enableClusterCulling, (each) => renderer.updateMeshVertices(each, { positions }));
  stage.flatCamera();
  spawn(renderer, { mesh, material: stage.unlit(WHITE), position: [-1000, 0, 0], scale: 20 });
  (await stage.capture()).expect(32, 32, WHITE);
  await expect(meanwhile(enableClusterCulling, () => renderer.destroy())).rejects.toMatchObject({
    code: 'renderer-destroyed',
  });
});

test('an idle worker is ended, and the next call starts another', async () => {
  const { renderer } = await createStage();
  const mesh = renderer.createMesh(sphere());
  const terminate = vi.spyOn(Worker.prototype, 'terminate');
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  const first = await generateDetailLevels(renderer, mesh);
  vi.runAllTimers();
  vi.useRealTimers();
  expect(terminate).toHaveBeenCalled();
  terminate.mockRestore();
  expect(await generateDetailLevels(renderer, mesh)).toEqual(first);
});
