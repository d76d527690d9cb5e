import { spawn } from 'drawbridge-gpu';
import {
  beginFeedback,
  createFeedback,
  createMeshStage,
  createPrimitiveStage,
  endFeedback,
  readOutput,
  resetFeedback,
} from 'drawbridge-gpu/stages';
import { expect, test, vi } from 'vitest';
import { GREEN, RED } from './picture.ts';
import { createStage, expectError } from './stage.ts';
import { expectClose, range, readXs } from './stage-output.ts';

/** Two points, at x and x + 10. */
const pair = (renderer, x) =>
  createMeshStage(renderer, {
    topology: 'point-list',
    workgroupSize: 2,
    shader: {
      code: `fn mesh(group: vec3u, thread: u32) {
        setVertex(thread, vertexAt(vec3f(parameters.x + f32(thread) * 10, 0, 0)));
        setPoint(thread, thread);
      }`,
      parameters: { x },
    },
  });

test('a capture is drawn again later, whether or not the stage itself is rasterised', async () => {
  const { renderer, flatCamera, unlit, capture, Pipeline } = await createStage();
  flatCamera();
  const source = pair(renderer, 0);
  const feedback = createFeedback(renderer, { capacity: 10 });
  const pipeline = renderer.createPipeline({ pointSize: 4 });
  const live = spawn(renderer, { mesh: source, material: unlit(RED), pipeline, position: [0, 10, 0] });
  spawn(renderer, { mesh: feedback, material: unlit(GREEN), pipeline, position: [0, -10, 0] });
  const dots = (x, y, color) => [0, 10].map((step) => [[30 + x + step, y, 4, 4], color]);

  (await capture()).expectRects(dots(0, 20, RED));
  beginFeedback(renderer, feedback, source, { once: true });
  (await capture()).expectRects([...dots(0, 20, RED), ...dots(0, 40, GREEN)]);
  renderer.setParameters(source, { x: -25 });
  (await capture()).expectRects([...dots(-25, 20, RED), ...dots(0, 40, GREEN)]);
  Pipeline.id[live] = renderer.createPipeline({ rasterizerDiscard: true });
  beginFeedback(renderer, feedback, source);
  (await capture()).expectRects(dots(-25, 40, GREEN));
  endFeedback(renderer, feedback);
  renderer.setParameters(source, { x: 5 });
  (await capture()).expectRects(dots(-25, 40, GREEN));
  resetFeedback(renderer, feedback);
  (await capture()).expectRects([]);
});

test('appending stops at the capacity, which is reported', async () => {
  const { renderer, capture, takeErrors } = await createStage();
  const feedback = createFeedback(renderer, { label: 'trail', capacity: 6, initial: { positions: [-1, 0, 0] } });
  const source = pair(renderer, 0);
  beginFeedback(renderer, feedback, source, { append: true });
  for (const x of [1, 2, 3]) {
    renderer.setParameters(source, { x });
    await capture();
  }
  expect((await readXs(renderer, feedback)).flat()).toEqual([-1, 1, 11, 2, 12, 3]);
  expect((await readOutput(renderer, feedback)).dropped).toBe(1);
  endFeedback(renderer, feedback);
  for (let frame = 0; frame < 30; frame++) renderer.render();
  await vi.waitFor(() => expect(takeErrors()).toMatchObject([{ message: expect.stringMatching(/trail got 7/) }]));
});

test('100,000 particles that move, die and are born equal a CPU simulation', async () => {
  const { renderer, capture } = await createStage();
  // Each is x, its speed, and the frames that it has left.
  let particles = range(100_000, (i) => [i, (i % 7) - 3, 1 + ((i * 13) % 9)]);
  const feedback = createFeedback(renderer, {
    capacity: 100_000,
    initial: {
      positions: particles.flatMap(([x]) => [x, 0, 0]),
      custom: particles.flatMap(([, speed, life]) => [speed, life, 0, 0]),
    },
  });
  const code = `fn primitive(input: Primitive) {
    var particle = input.vertices[0];
    particle.position.x += particle.custom.x;
    particle.custom.y -= 1;
    if (particle.custom.y > 0) { emitVertex(particle); }
  }`;
  const step = createPrimitiveStage(renderer, {
    input: feedback,
    topology: 'point-list',
    capacity: 100_000,
    shader: { code },
  });
  beginFeedback(renderer, feedback, [step, pair(renderer, 0.5)]);
  for (let frame = 0; frame < 3; frame++) {
    await capture();
    const survivors = particles
      .map(([x, speed, life]) => [x + speed, speed, life - 1])
      .filter(([, , life]) => life > 0);
    particles = [...survivors, [0.5, 0, 0], [10.5, 0, 0]];
  }
  const { primitives, positions } = await readOutput(renderer, feedback);
  expect(primitives).toBe(particles.length);
  expectClose(
    positions,
    particles.flatMap(([x]) => [x, 0, 0]),
    0,
  );
});

test('a loop through two stages loses nothing while one of them is still compiling', async () => {
  const { renderer, capture } = await createStage();
  const adding = (input, amount) => {
    const code = `fn primitive(input: Primitive) { emitVertex(vertexAt(input.vertices[0].position + ${amount})); }`;
    return createPrimitiveStage(renderer, { input, topology: 'point-list', shader: { code } });
  };
  const feedback = createFeedback(renderer, { capacity: 1, initial: { positions: [100, 0, 0] } });
  // The second stage's code is compiled already, so it is ready first.
  adding(feedback, 1);
  await capture();
  const quick = adding(adding(feedback, 10), 1);
  beginFeedback(renderer, feedback, quick);
  renderer.render();
  await capture();
  await capture();
  expect(await readXs(renderer, feedback)).toEqual([[122]]);
});

test('what cannot be captured is refused by name', async () => {
  const { renderer } = await createStage();
  const lines = createFeedback(renderer, { topology: 'line-list', capacity: 1 });
  const source = pair(renderer, 0);
  const initially = (initial) => () => createFeedback(renderer, { topology: 'line-list', capacity: 1, initial });
  expectError(() => beginFeedback(renderer, lines, source), 'unsupported-combination', /point-list.*line-list/);
  expectError(() => beginFeedback(renderer, lines, lines), 'unknown-handle', /stages is/);
  expectError(() => beginFeedback(renderer, lines, []), 'invalid-option', /at least one/);
  expectError(() => endFeedback(renderer, source), 'unknown-handle', /createFeedback/);
  expectError(initially({ positions: [0, 0, 0] }), 'invalid-geometry', /initial has 1 vertices/);
  expectError(initially({ positions: new Float32Array(12) }), 'invalid-geometry', /at most 1 primitives/);
  expectError(initially({ uvs: [0, 0, 0, 0] }), 'invalid-geometry', /initial.positions/);
});
