import { loadHeightmap } from 'drawbridge-gpu/terrain';
import { expect, test } from 'vitest';
import { encodeExr } from '../exr-file.ts';
import { encodeTiff } from '../tiff-file.ts';

test('the readers that are fetched on first use run in a browser', async () => {
  const heightAt = (x, y) => 10 * y + x - 0.5;
  for (const bytes of [
    encodeTiff(3, 2, (x, y) => [heightAt(x, y)], { compressed: true, predictor: 3 }),
    encodeExr(3, 2, { Y: heightAt }),
    'ncols 3\nnrows 2\n-0.5 0.5 1.5\n9.5 10.5 11.5',
  ]) {
    const heights = Float32Array.of(-0.5, 0.5, 1.5, 9.5, 10.5, 11.5);
    expect(await loadHeightmap(new Blob([bytes]))).toEqual({ width: 3, height: 2, heights });
  }
});
