// Mesa 22's lavapipe can crash on a branch that reads a fragment stage's fourth uniform buffer. Not every such shader
// crashes it (the landscape sample's did), so these tests count the buffers in each pipeline's layout.
import { plane, spawn, spawnClipPlane, spawnLight } from 'drawbridge-gpu';
import { setBloom, setFog, setSky } from 'drawbridge-gpu/lighting';
import { setAmbientOcclusion, setAntialiasing, setColorGrading, setDynamicResolution } from 'drawbridge-gpu/post';
import { withTerrain } from 'drawbridge-gpu/terrain';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ALL_FEATURES } from '../../engine/core/gpu/device.ts';
import { createTerrainStage, heightmapOf } from './terrain-stage.ts';

const MODEST = Object.fromEntries(Object.keys(ALL_FEATURES).map((name) => [name, false]));
const level = (height) => heightmapOf(17, 17, () => height);
const grey = (value) => [value, value, value];

/** Gives the most uniform buffers that any fragment stage has been given since. */
function watchLayouts() {
  const spies = ['createBindGroupLayout', 'createPipelineLayout'].map((name) => vi.spyOn(GPUDevice.prototype, name));
  onTestFinished(() => {
    for (const spy of spies) spy.mockRestore();
  });
  const [groups, pipelines] = spies.map(({ mock }) => mock);
  const entriesOf = (layout) => groups.calls[groups.results.findIndex(({ value }) => value === layout)][0].entries;
  const isUniform = ({ visibility, buffer }) =>
    visibility & GPUShaderStage.FRAGMENT && buffer && (buffer.type ?? 'uniform') === 'uniform';
  return () =>
    Math.max(...pipelines.calls.map(([each]) => each.bindGroupLayouts.flatMap(entriesOf).filter(isUniform).length));
}

/** A layered terrain whose material reads another terrain, and a square whose pipeline and material both do. */
async function createCrowdedStage(options) {
  const stage = await createTerrainStage({ width: 32, height: 32, ...options });
  const { renderer } = stage;
  stage.mapCamera({ position: [0, 20, 0] });
  const hidden = stage.terrain(level(0.25), { visible: false });
  const code = `fn surface(given: Surface) -> Surface {
    var point = given;
    if (parameters.glow > 0.0) { point.emissive = vec3f(parameters.glow, 0.0, terrainHeight(vec2f())); }
    return point;
  }`;
  const glowing = (glow) =>
    renderer.createMaterial({ shader: withTerrain(renderer, hidden, { code, parameters: { glow } }) });
  const material = glowing(0.5);
  stage.terrain(level(0), { material, surfaceLayers: [{ color: [0, 1, 0], roughness: 1 }] });

  const paint = `@fragment fn paint(in: Varyings) -> @location(0) vec4f {
    var color = readSurface(in, true).emissive;
    if (pipelineParameters.gain > 1.0) { color.g = pipelineParameters.gain * otherHeight(vec2f()); }
    return vec4f(color, 1.0);
  }`;
  const shader = { code: paint, fragment: 'paint', parameters: { gain: 3 } };
  const pipeline = renderer.createPipeline({ shader: withTerrain(renderer, hidden, shader, 'other') });
  const flat = { mesh: renderer.createMesh(plane()), rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2], scale: 6 };
  spawn(renderer, { ...flat, position: [-12, 1, 0], material: glowing(0.125), pipeline });
  return { ...stage, material, pipeline };
}

test.for([
  ['with every feature', {}],
  ['at the default limits', MODEST],
])('lights, sky, fog, clip planes, terrain and shaders share three uniform buffers %s', async ([, features]) => {
  const mostUniforms = watchLayouts();
  const { renderer, capture, components, material, pipeline } = await createCrowdedStage({ features });
  const ambient = spawnLight(renderer, { type: 'ambient', intensity: 0.25 });
  spawnClipPlane(renderer, { position: [0, 0, 4], normal: [0, 0, -1] });
  // Each adds uniforms ahead of or behind the others', and none of them changes the picture.
  const joiners = [
    () => {},
    () => setFog(renderer, { color: [1, 1, 1], start: 100 }),
    () => {
      spawnLight(renderer, { intensity: 0, shadows: { size: 64, cascades: 1 } });
      spawnLight(renderer, { type: 'spot', position: [6, 1, 0], range: 0.5, shadows: { size: 64 } });
      setSky(renderer, { ambient: 0 });
    },
  ];
  for (const join of joiners) {
    join();
    const picture = await capture();
    picture.expect(16, 16, [0.5, 0.25, 0.25]);
    picture.expect(4, 16, [0.125, 0.75, 0.25]);
    expect(picture.is(16, 22, [0.5, 0.25, 0.25])).toBe(false);
  }

  renderer.setParameters(material, { glow: 0.75 });
  renderer.setParameters(pipeline, { gain: 2 });
  components.Light.intensity[ambient] = 0.5;
  setFog(renderer, { color: [1, 1, 1], start: 0, density: Math.LN2 / 20 });
  const picture = await capture();
  picture.expect(
    16,
    16,
    [0.75, 0.5, 0.25].map((value) => (value + 1) / 2),
  );
  picture.expect(4, 16, [0.125, 0.5, 0.25]);
  expect(mostUniforms()).toBe(3);
});

test('so do the prepass and the draw that presents', async () => {
  const mostUniforms = watchLayouts();
  const { renderer, capture } = await createCrowdedStage();
  setAmbientOcclusion(renderer);
  setAntialiasing(renderer, 'taa');
  setBloom(renderer, { threshold: 10 });
  setColorGrading(renderer, { saturation: 0 });
  setDynamicResolution(renderer, { minScale: 0.5, maxScale: 0.5 });
  // The luminance of the terrain's glow.
  (await capture()).expect(16, 16, grey(0.2126 * 0.5 + 0.0722 * 0.25));
  expect(mostUniforms()).toBe(3);
});

test('a vertex stage branches on the parameters of its mesh and material, also for motion', async () => {
  const { renderer, capture, flatCamera, over } = await createTerrainStage();
  flatCamera();
  setAntialiasing(renderer, 'taa');
  const shift = (hook, name) => ({
    code: `fn ${hook}(given: Vertex) -> Vertex {
      var vertex = given;
      if (${name}.shift > 0.0) {
        for (var i = 0.0; i < ${name}.shift; i += 0.25) { vertex.position.x += 0.25; }
      }
      return vertex;
    }`,
    parameters: { shift: 1 },
  });
  const mesh = renderer.createMesh({ ...plane(), shader: shift('deform', 'meshParameters') });
  const material = renderer.createMaterial({ unlit: true, shader: shift('displace', 'parameters') });
  spawn(renderer, { ...over([0, 0, 16, 16]), mesh, material });
  const picture = await capture();
  picture.expect(40, 8, grey(1));
  picture.expect(24, 8, grey(0));
});
