// Draws on the canvas that it is sent, with no window and no document, and answers with the picture.
import { createWorld } from 'bitecs';
import { createRenderer } from 'drawbridge-gpu';
import { fillBusyScene } from './busy-scene.ts';

self.onmessage = async ({ data: canvas }) => {
  const errors = [];
  try {
    const renderer = await createRenderer(createWorld(), {
      canvas,
      samples: 1,
      onError: (error) => errors.push(error.message),
    });
    fillBusyScene(renderer);
    const { width, height, data } = await renderer.capture(0);
    renderer.destroy();
    postMessage({ errors, image: { width, height, data } });
  } catch (error) {
    postMessage({ errors: [error.message] });
  }
};
