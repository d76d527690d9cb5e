// A renderer on a real device for one test. Any error that the test does not take with `takeErrors` fails it.
import { createWorld } from 'bitecs';
import { createRenderer, plane, spawn, spawnCamera } from 'drawbridge-gpu';
import { expect, onTestFinished } from 'vitest';
import { Picture } from './picture.ts';

export async function createStage({ width = 64, height = 64, world = createWorld(), ...options } = {}) {
  const canvas = options.canvas ?? new OffscreenCanvas(width, height);
  const errors = [];
  const onError = (error) => errors.push(error);
  const renderer = await createRenderer(world, { canvas, samples: 1, maxEntities: 4096, onError, ...options });
  onTestFinished(async () => {
    // Validation errors arrive after the work that caused them.
    await renderer.device.queue.onSubmittedWorkDone().catch(() => {});
    renderer.destroy();
    expect(errors.map(({ code, message }) => `${code}: ${message}`)).toEqual([]);
  });

  let square = 0;
  const stage = {
    world,
    renderer,
    canvas,
    ...pickComponents(renderer),
    takeErrors: () => errors.splice(0),
    capture: async (time) => new Picture(await renderer.capture(time)),
    unlit: (color, more) => renderer.createMaterial({ color, unlit: true, ...more }),
    /** Looks down -Z from z = 50. One unit is one pixel; the origin is the canvas's centre, and +Y is up. */
    flatCamera: (more) =>
      spawnCamera(renderer, { projection: 'orthographic', height, position: [0, 0, 50], near: 0, far: 100, ...more }),
    /** Where the flat camera shows the point that lies `x` and `y` pixels from the canvas's top left. */
    at: (x, y, z = 0) => [x - width / 2, height / 2 - y, z],
    /** The options that make a unit square cover these pixels under the flat camera. */
    over([x, y, w, h], z = 0) {
      square ||= renderer.createMesh(plane());
      return { mesh: square, position: stage.at(x + w / 2, y + h / 2, z), scale: [w, h, 1] };
    },
    /** An unlit rectangle over these pixels. */
    rect: (pixels, color, { z, ...more } = {}) =>
      spawn(renderer, { ...stage.over(pixels, z), material: stage.unlit(color), ...more }),
  };
  return stage;
}

function pickComponents({ components }) {
  const { Transform, Parent, Visibility, Mesh, Material, Pipeline, Static } = components;
  return { components, Transform, Parent, Visibility, Mesh, Material, Pipeline, Static };
}

export function expectError(call, code, pattern) {
  expect(call).toThrowError(
    expect.objectContaining({ name: 'DrawbridgeError', code, message: expect.stringMatching(pattern) }),
  );
}
