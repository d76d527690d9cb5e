import { createWorld } from 'bitecs';
import { box, createRenderer, spawn, spawnCamera } from 'drawbridge-gpu';
import { expect, onTestFinished } from 'vitest';

/** Ten boxes of 12 triangles, three of them ahead of the camera, and two single triangles, one of them ahead. */
export async function profiledScene(options = {}) {
  const errors = [];
  const canvas = Object.assign(document.createElement('canvas'), { width: 64, height: 64 });
  const renderer = await createRenderer(createWorld(), { canvas, onError: (error) => errors.push(error), ...options });
  onTestFinished(() => {
    renderer.destroy();
    expect(errors.filter(({ code }) => code !== 'device-lost')).toEqual([]);
  });
  const crate = renderer.createMesh({ ...box(), label: 'crate' });
  const sail = renderer.createMesh({ positions: new Float32Array([0, 0, 0, 1, 0, 0, 0, 1, 0]), label: '<b>sail</b>' });
  const material = renderer.createMaterial({ unlit: true });
  const camera = spawnCamera(renderer, {});
  const boxes = Array.from({ length: 10 }, (_, i) =>
    spawn(renderer, { mesh: crate, material, position: [0, 0, i < 3 ? -10 : 10] }),
  );
  for (const z of [-5, 5]) spawn(renderer, { mesh: sail, material, position: [0, 0, z] });

  /** Draws frames at a pace that the GPU keeps up with. */
  const play = async (frames, before = (_index) => {}) => {
    for (let i = 0; i < frames; i++) {
      before(i);
      renderer.render();
      await renderer.device.queue.onSubmittedWorkDone();
    }
  };
  return { renderer, crate, material, camera, boxes, play };
}
