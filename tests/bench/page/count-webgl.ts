// Counts the work of WebGL frames from outside, by watching the calls. Uniforms are left out of the uploads.
import type { FrameCounts } from '../contract.ts';
import { observe } from './observe.ts';

/** Starts to count. The function that it returns gives the totals. */
export function countWebGl(gl: WebGL2RenderingContext): () => Promise<FrameCounts> {
  const totals = { draws: 0, vertices: 0, uploadedBytes: 0 };
  const draw = (count: number, instances = 1) => {
    totals.draws++;
    totals.vertices += count * instances;
  };
  observe(gl, 'drawArrays', (_, [, , count]) => draw(count));
  observe(gl, 'drawElements', (_, [, count]) => draw(count));
  observe(gl, 'drawArraysInstanced', (_, [, , count, instances]) => draw(count, instances));
  observe(gl, 'drawElementsInstanced', (_, [, count, , , instances]) => draw(count, instances));
  const multiDraw = gl.getExtension('WEBGL_multi_draw');
  if (multiDraw) {
    observe(multiDraw, 'multiDrawElementsWEBGL', (_, [, counts, first, , , , draws]) => {
      for (let i = 0; i < draws; i++) draw((counts as Int32Array)[first + i]);
    });
  }

  const upload = (data: unknown, length?: number) => {
    const { byteLength = 0, BYTES_PER_ELEMENT = 1 } = (data ?? {}) as Partial<Uint8Array>;
    totals.uploadedBytes += length ? length * BYTES_PER_ELEMENT : byteLength;
  };
  observe(gl, 'bufferData', (_, [, data, , , length]) => upload(data, length));
  observe(gl, 'bufferSubData', (_, [, , data, , length]) => upload(data, length));
  observe(gl, 'texImage2D', (_, args) => upload(args[8]));
  observe(gl, 'texSubImage2D', (_, args) => upload(args[8]));
  return async () => totals;
}
