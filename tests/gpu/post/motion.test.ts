// Motion vectors, against how far geometry says that each point has moved.
import { removeEntity } from 'bitecs';
import { plane, setTransform, spawn, spawnLens } from 'drawbridge-gpu';
import { createMeshStage } from 'drawbridge-gpu/stages';
import { expect, test, vi } from 'vitest';
import { arm } from '../gltf/build.ts';
import { createModelStage } from '../gltf/model-stage.ts';
import { add, cross, dot, expectRule, look, onGround, spawnGround, sub, UP, unit } from '../lighting/optics.ts';
import { WHITE } from '../picture.ts';
import { createStage } from '../stage.ts';
import { loseDevice } from '../stage-output.ts';
import { after, effect } from './post-stage.ts';

const show = (renderer) => effect(renderer, 'vec4f(0.25 + pixel.motion * view.viewport.zw / 40.0, 0.0, 1.0)');
/** What `show` makes of a move by so many pixels, to the right and down. A byte's step is about 0.2 of them. */
const moved = (x, y) => [0.25 + x / 40, 0.25 + y / 40, 0];
const STILL = moved(0, 0);

async function flatStage(options) {
  const stage = await createModelStage(options);
  show(stage.renderer);
  return stage;
}

test.for([1, 4])('of things that move, are carried, stand still and appear, with %i samples', async (samples) => {
  const stage = await flatStage({ samples });
  const { renderer, Transform } = stage;
  const runner = stage.rect([8, 8, 8, 8], WHITE);
  spawn(renderer, { mesh: renderer.createMesh(plane()), parent: runner, position: [0, -2, 0] });
  stage.rect([40, 8, 8, 8], WHITE, { static: true });
  const leaver = stage.rect([40, 40, 8, 8], WHITE);
  await stage.capture(0);
  Transform.x[runner] += 5;
  Transform.y[runner] += 3;
  // The newcomer takes the other's id, but not its past.
  removeEntity(stage.world, leaver);
  stage.rect([50, 50, 8, 8], WHITE);
  (await stage.capture(20)).expectRects(
    [
      [[13, 5, 8, 8], moved(5, -3)],
      [[13, 21, 8, 8], moved(5, -3)],
    ],
    STILL,
  );
  (await stage.capture(40)).expectRects([], STILL);
  await loseDevice(renderer);
  (await stage.capture(60)).expectRects([], STILL);
});

test.for([0, 100_000])('of the ground and the sky, when a camera %i from the origin moves and turns', async (far) => {
  const stage = await createStage();
  const { renderer } = stage;
  const before = { position: [far, 2, 4], lookAt: [far, 1.5, 0] };
  const now = { position: [far + 0.25, 2.125, 3.75], lookAt: [far + 0.5, 1.5, 0] };
  const { camera } = look(stage, before);
  const rayOf = look(stage, now);
  const { qx, qy, qz, qw } = stage.Transform;
  const rotation = [qx, qy, qz, qw].map((column) => column[rayOf.camera]);
  removeEntity(stage.world, rayOf.camera);
  spawnGround(stage, undefined, { position: [far, 0, 0] });
  show(renderer);
  const picture = await after(
    stage,
    2,
    (frame) => frame && setTransform(renderer, camera, { position: now.position, rotation }),
  );

  const forward = unit(sub(before.lookAt, before.position));
  const right = unit(cross(forward, UP));
  const rule = (x, y) => {
    const ray = rayOf(x, y);
    if (Math.abs(ray.direction[1]) < 0.03) return;
    const offset = sub(onGround(ray) ?? add(before.position, ray.direction), before.position);
    const along = (axis) => (32 * dot(offset, axis)) / dot(offset, forward) / Math.tan(Math.PI / 6);
    return moved(x + 0.5 - (32 + along(right)), y + 0.5 - (32 - along(cross(right, forward))));
  };
  expectRule(picture, rule, 3700, 1);
});

test('of a skin: the forearm turns about the elbow, and the upper arm stays', async () => {
  const stage = await flatStage();
  await stage.show(arm(), { animation: 'bend' });
  await stage.capture(0);
  await stage.capture(750);
  const turn = -Math.PI / 8;
  const rule = (x, y) => {
    const [across, up] = [x + 0.5 - 44, 32 - y - 0.5];
    if (Math.abs(across) > 1.5 || up < 3 || up > 11) return across < -3 ? STILL : undefined;
    const was = [across * Math.cos(turn) - up * Math.sin(turn), across * Math.sin(turn) + up * Math.cos(turn)];
    return moved(across - was[0], was[1] - up);
  };
  expectRule(await stage.capture(999.99), rule, 41 * 64 + 30);
});

test("of a displace hook that follows the time, a parameter, a buffer and the entity's Params", async () => {
  const stage = await flatStage();
  const { renderer } = stage;
  const buffer = renderer.createBuffer({ data: new Float32Array(4) });
  const code = `fn displace(vertex: Vertex) -> Vertex {
    var out = vertex;
    out.position += vec3f(view.time + parameters.right, vertex.params.x + lifts[0], 0.0) / 8.0;
    return out;
  }`;
  const shader = { code, parameters: { right: 0 }, buffers: { lifts: { buffer, type: 'array<f32>' } } };
  const material = stage.unlit(WHITE, { shader, maxDisplacement: 2 });
  const flag = spawn(renderer, { ...stage.over([8, 24, 8, 8]), material, params: [0, 0, 0, 0] });
  await stage.capture(0);
  renderer.setParameters(material, { right: 4 });
  renderer.updateBuffer(buffer, Float32Array.of(1));
  stage.components.Params.x[flag] = 2;
  (await stage.capture(1000)).expectRects([[[13, 21, 8, 8], moved(5, -3)]], STILL);
  (await stage.capture(1000)).expectRects([], STILL);
});

test("of a stage's geometry", async () => {
  const stage = await flatStage();
  const code = `fn mesh(group: vec3u, thread: u32) {
    var vertex: Vertex;
    vertex.position = vec3f(f32(thread % 2u) * 8.0 + parameters.right, f32(thread / 2u) * 8.0, 0.0);
    setVertex(thread, vertex);
    setTriangle(0u, 0u, 1u, 2u);
    setTriangle(1u, 2u, 1u, 3u);
  }`;
  const mesh = createMeshStage(stage.renderer, { workgroupSize: 4, shader: { code, parameters: { right: 0 } } });
  spawn(stage.renderer, { mesh, material: stage.unlit(WHITE) });
  await stage.capture(0);
  stage.renderer.setParameters(mesh, { right: 6 });
  (await stage.capture(20)).expectRects([[[38, 24, 8, 8], moved(6, 0)]], STILL);
});

test('through a lens that magnifies, motion is magnified too', async () => {
  const stage = await flatStage();
  spawnLens(stage.renderer, { ...stage.over([16, 16, 32, 32], 10), inside: { magnification: 2 } });
  const runner = stage.rect([28, 28, 4, 4], WHITE);
  await stage.capture(0);
  stage.Transform.x[runner] += 3;
  (await stage.capture(20)).expectRects([[[30, 24, 8, 8], moved(6, 0)]], STILL);
});

test('keep nothing of a deforming mesh that has gone', async () => {
  const stage = await flatStage();
  const { renderer, world } = stage;
  const code = 'fn deform(given: Vertex) -> Vertex { var v = given; v.position.x += meshParameters.x; return v; }';
  const mesh = renderer.createMesh({ ...plane(), shader: { code, parameters: { x: 1 } } });
  const eid = spawn(renderer, { mesh });
  stage.rect([8, 8, 8, 8], WHITE);
  await stage.capture();
  const { mock } = vi.spyOn(renderer.device, 'createBuffer');
  removeEntity(world, eid);
  renderer.destroyMesh(mesh);
  renderer.render();
  expect(mock.calls.map(([{ label }]) => label).join()).not.toContain('parameters');
});
