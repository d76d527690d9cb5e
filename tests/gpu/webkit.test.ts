import { box, spawn, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { createPrimitiveStage } from 'drawbridge-gpu/stages';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fillOutdoorScene } from './outdoor-scene.ts';
import { BLUE, GREEN, RED, WHITE } from './picture.ts';
import { createStage } from './stage.ts';
import { readXs } from './stage-output.ts';
import { imposeWebKit, isChromium, SAFARI } from './webkit.ts';

const IPHONE = 'Mozilla/5.0 (iPhone; CPU iPhone OS 26_0 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko)';
const BLINK = 'AppleWebKit/537.36 (KHTML, like Gecko) Chrome/146.0.0.0';

test.each([
  ['Safari', SAFARI, undefined, false],
  ['Chrome on iOS', `${IPHONE} CriOS/146.0.0.0 Mobile/15E148 Safari/604.1`, undefined, false],
  ['Firefox on iOS', `${IPHONE} FxiOS/148.0 Mobile/15E148 Safari/605.1.15`, undefined, false],
  ["an iOS app's web view", `${IPHONE} Mobile/15E148`, undefined, false],
  ['Safari, when asked', SAFARI, true, true],
  ['Chrome on a Mac', `Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) ${BLINK} Safari/537.36`, undefined, true],
  ['Chrome on Android', `Mozilla/5.0 (Linux; Android 10; K) ${BLINK} Mobile Safari/537.36`, undefined, true],
  ['Firefox on a Mac', 'Mozilla/5.0 (Macintosh; rv:148.0) Gecko/20100101 Firefox/148.0', undefined, true],
])('whether %s uses bundles', async (_, userAgent, bundles, expected) => {
  const webKit = imposeWebKit(userAgent);
  // As in a worker, the user agent is all that there is to go by.
  const vendor = vi.spyOn(navigator, 'vendor', 'get').mockReturnValue(undefined);
  onTestFinished(() => vendor.mockRestore());
  const { flatCamera, rect, capture } = await createStage({ features: { bundles } });
  flatCamera();
  rect([4, 4, 8, 8], RED);
  (await capture()).expectRects([[[4, 4, 8, 8], RED]]);
  expect((await webKit.expectObeyed()).bundled > 0).toBe(expected);
});

test.runIf(isChromium)('with bundles switched on, terrain, stages and shadows keep to the rules', async () => {
  const webKit = imposeWebKit();
  const { renderer, capture } = await createStage({ features: { bundles: true } });
  await fillOutdoorScene(renderer);
  await capture(0);
  const { bundled, judged } = await webKit.expectObeyed();
  expect(bundled).toBeGreaterThan(1);
  expect(judged).toContain('terrainChunkCells');
});

/** Elsewhere the picture alone is checked, which shows that no stage lacks a constant. */
const judgeIfPossible = () => (isChromium ? imposeWebKit() : undefined);

test("each stage of a material, a mesh and a pipeline gets the constants that it uses, and no other's", async () => {
  const webKit = judgeIfPossible();
  const stage = await createStage();
  const { renderer } = stage;
  stage.flatCamera();
  enableLighting(renderer);
  spawnLight(renderer, { type: 'directional', shadows: true });
  const code = `
    override shift: f32; override unused = 1.0; override half = 0.0; override whole = half * 2;
    @id(7) override red = 1.0;
    fn green() -> f32 { return whole; }
    fn displace(vertex: Vertex) -> Vertex { var out = vertex; let red = shift; out.position.x += red; return out; }
    fn surface(point: Surface) -> Surface { var out = point; out.color = vec4f(red, green(), 0, 1); return out; }`;
  const material = stage.unlit(WHITE, { shader: { code, constants: { shift: 1, unused: 2, half: 0.5, 7: 0 } } });
  spawn(renderer, { ...stage.over([0, 0, 8, 8]), material });

  const deform = `override drop: f32;
    fn deform(vertex: Vertex) -> Vertex { var out = vertex; out.position.y -= drop; return out; }`;
  const paint = 'override blue: f32; @fragment fn paint() -> @location(0) vec4f { return vec4f(0, 0, blue, 1); }';
  spawn(renderer, {
    ...stage.over([32, 0, 8, 8]),
    mesh: renderer.createMesh({ ...box(), shader: { code: deform, constants: { drop: 2 } } }),
    pipeline: renderer.createPipeline({ shader: { code: paint, fragment: 'paint', constants: { blue: 1 } } }),
  });
  (await stage.capture()).expectRects([
    [[8, 0, 8, 8], GREEN],
    [[32, 16, 8, 8], BLUE],
  ]);
  if (webKit) expect((await webKit.expectObeyed()).judged).toEqual(new Set(['shift', 'half', '7', 'drop', 'blue']));
});

function pointStage(renderer, constants) {
  const input = renderer.createMesh({ topology: 'point-list', positions: [0, 0, 0] });
  const code = `override x: f32; override spare = 1.0;
    fn neverCalled() -> f32 { return spare; }
    fn primitive(input: Primitive) { emitVertex(vertexAt(vec3f(x))); }`;
  return createPrimitiveStage(renderer, { input, shader: { code, constants }, topology: 'point-list', capacity: 1 });
}

test('a compute stage gets only the constants that it uses', async () => {
  const webKit = judgeIfPossible();
  const { renderer, capture } = await createStage();
  const mesh = pointStage(renderer, { x: 5, spare: 2 });
  await capture();
  expect(await readXs(renderer, mesh)).toEqual([[5]]);
  await webKit?.expectObeyed();
});

test('a constant that a compute stage never declares is an error', async () => {
  const { renderer, capture, takeErrors } = await createStage();
  pointStage(renderer, { x: 5, misspelt: 2 });
  await capture();
  expect(takeErrors()).toMatchObject([{ code: 'shader-error', message: expect.stringContaining('misspelt') }]);
});

test.runIf(isChromium)('the imposed rules do catch a breach of each', async () => {
  const webKit = imposeWebKit();
  const { device } = (await createStage()).renderer;
  const code = 'override idle = 1.0; @vertex fn main() -> @builtin(position) vec4f { return vec4f(); }';
  const format = 'depth24plus';
  const pipeline = device.createRenderPipeline({
    layout: 'auto',
    vertex: { module: device.createShaderModule({ code }), constants: { idle: 2 } },
    depthStencil: { format, depthWriteEnabled: true, depthCompare: 'less' },
  });
  device.createRenderBundleEncoder({ colorFormats: [], depthStencilFormat: format }).setPipeline(pipeline);
  const { actual } = await webKit.expectObeyed().catch((error) => error);
  expect(actual).toEqual([expect.stringMatching(/no fragment stage/), expect.stringMatching(/does not use idle/)]);
});
