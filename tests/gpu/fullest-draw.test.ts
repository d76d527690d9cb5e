import { addComponent } from 'bitecs';
import { spawnCamera, spawnClipPlane, spawnLens, spawnLight, sphere } from 'drawbridge-gpu';
import { getModelParts, loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { setEnvironment, setFog } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { ALL_FEATURES } from '../../engine/core/gpu/device.ts';
import { explorerUrl } from './outdoor-scene.ts';
import { createStage } from './stage.ts';

test("the draw with the most bindings and varyings fits WebGPU's default limits", async () => {
  const features = Object.fromEntries(Object.keys(ALL_FEATURES).map((name) => [name, false]));
  const { world, renderer, components, capture, Material, Pipeline } = await createStage({ features, samples: 4 });
  spawnCamera(renderer, { position: [0, 1, 2] });
  setEnvironment(renderer, { background: false });
  setFog(renderer, { color: [0, 0, 0] });
  spawnLight(renderer, { shadows: { size: 64, cascades: 1 } });
  spawnLight(renderer, { type: 'spot', position: [0, 1, 2], range: 5, shadows: { size: 64 } });
  spawnClipPlane(renderer, { position: [0, 1.2, 0], normal: [0, -1, 0] });
  spawnLens(renderer, { mesh: renderer.createMesh(sphere()), position: [0, 1, 0.8] });

  const texture = renderer.createTexture({ width: 1, height: 1, data: new Uint8Array(4).fill(255) });
  const maps = ['color', 'metallicRoughness', 'normal', 'occlusion', 'emissive'].map((name) => [`${name}Map`, texture]);
  const code = 'fn surface(s: Surface) -> Surface { return s; } fn displace(v: Vertex) -> Vertex { return v; }';
  const material = renderer.createMaterial({ ...Object.fromEntries(maps), emissive: [1, 1, 1], shader: { code } });
  const pipeline = renderer.createPipeline({
    polygonMode: 'line',
    unclippedDepth: true,
    depthBounds: [0, 1],
    logicOp: 'or',
    stencilFront: { passOp: 'replace' },
  });
  const hero = spawnModel(renderer, await loadGltf(renderer, explorerUrl), {
    animation: 'walk',
    emission: [0.1, 0, 0],
  });
  for (const part of getModelParts(renderer, hero)) {
    Material.id[part] = material;
    Pipeline.id[part] = pipeline;
    addComponent(world, part, components.LineWidth);
    components.LineWidth.value[part] = 2;
    renderer.touch(part);
  }
  const picture = await capture(0);
  expect(picture.count([1, 1, 1], 40)).toBeGreaterThan(200);
  // The plane cuts 0.2 above the eye, which is within 7 pixels of the middle.
  picture.expectEverywhere((_, y) => (y < 22 ? [0, 0, 0] : undefined));
});
