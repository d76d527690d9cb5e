// Runs every job through the public calls, for the tests of workers and of their absence.
import { sphere } from 'drawbridge-gpu';
import { enableClusterCulling } from 'drawbridge-gpu/clusters';
import { generateDetailLevels } from 'drawbridge-gpu/detail';
import { expect, onTestFinished, vi } from 'vitest';
import { corners, solidKtx2 } from './gltf/build.ts';
import { SQUARE, textured } from './gltf/files.ts';
import { createModelStage } from './gltf/model-stage.ts';

/** Counts the workers that were given work, and the WebAssembly modules that were started on this thread. */
export async function runEveryJob() {
  const stage = await createModelStage();
  const { renderer } = stage;
  const instantiate = vi.spyOn(WebAssembly, 'instantiate');
  const post = vi.spyOn(Worker.prototype, 'postMessage');
  onTestFinished(() => vi.restoreAllMocks());

  const file = textured((each) => ({ bufferView: each.view(solidKtx2([0, 255, 0])) }));
  const { attributes } = file.json.meshes[0].primitives[0];
  attributes.POSITION = await file.meshopt(corners(0, 0, 8, 8), 'KHR_meshopt_compression');
  attributes.NORMAL = file.accessor(Array(4).fill([0, 0, 1]), 3);
  file.use('KHR_meshopt_compression', true);
  file.json.materials[0].normalTexture = { index: 0 };
  await stage.show(file);
  await stage.expectAt(0, SQUARE);

  const [packed, plain] = await Promise.all(['-draco', ''].map((kind) => stage.load(`/assets/explorer${kind}.glb`)));
  for (const axis of [0, 1, 2]) expect(packed.bounds.max[axis]).toBeCloseTo(plain.bounds.max[axis], 2);

  const mesh = renderer.createMesh(sphere({ segments: 32, rings: 16 }));
  const [levels, { clusters }] = await Promise.all([
    generateDetailLevels(renderer, mesh),
    enableClusterCulling(renderer, mesh),
  ]);
  expect(levels[0].triangles).toBeLessThanOrEqual(512);
  expect(clusters).toBeGreaterThanOrEqual(960 / 128);
  const workers = post.mock.contexts.filter((_, call) => typeof post.mock.calls[call][0] === 'object');
  return { workers: new Set(workers).size, modules: instantiate.mock.calls.length };
}
