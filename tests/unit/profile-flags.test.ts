import { summarizeReport } from 'drawbridge-gpu/profile';
import { quat, vec3 } from 'gl-matrix';
import { describe, expect, test } from 'vitest';
import { cameraPath } from '../../engine/tools/cli/agent/camera-path.ts';
import { checkBudget, parseBudgets } from '../../engine/tools/cli/budget.ts';
import { parseAddress } from '../../engine/tools/cli/commands.ts';
import { parseRunFlags } from '../../engine/tools/cli/flags.ts';
import { printable } from '../../engine/tools/cli/terminal.ts';
import { repeat, reportOf, span } from '../profile-reports.ts';

const parse = (line) => parseRunFlags(line.split(' ').filter(Boolean), 'a scene');

describe('flags', () => {
  test('are read in either spelling', () => {
    expect(parse('--frames=20 town --size 64x32 --warmup 0 --step 8.5 --camera game')).toMatchObject({
      target: 'town',
      frames: 20,
      warmup: 0,
      stepMs: 8.5,
      camera: 'game',
      viewport: { width: 64, height: 32 },
    });
    expect(parseAddress('localhost:5173/?a=1').href).toBe('http://localhost:5173/?a=1');
    expect(() => parseAddress('index.html')).toThrow(/Serve the game/);
  });

  test.each([
    ['', /Give a scene/],
    ['a b', /"b" is one argument too many/],
    ['a --frame 3', /--frame is unknown.*--frames/],
    ['a --frames', /--frames needs a value/],
    ['a --compare --frames 3', /--compare needs a value/],
    ['a --frames 1.5', /--frames is "1.5"; give a whole number/],
    ['a --warmup -1', /--warmup is "-1"/],
    ['a --seed 1 --seed 2', /twice/],
    ['a --size 0x0', /--size/],
    ['a --camera orbit', /path or game/],
    ['a --budget fast', /--budget has "fast"/],
    ['a --budget 16,7', /decimal point/],
    ['a --budget frame.p90=3', /names "frame.p90".*\.p95/],
    ['a --budget constructor=3', /names "constructor"/],
    ['a --budget drawCalls=3ms', /not measured in ms/],
  ])('"%s" is refused', (line, message) => {
    expect(() => parse(line)).toThrow(
      expect.objectContaining({ exitCode: 2, message: expect.stringMatching(message) }),
    );
  });
});

test.each([
  ['95', true],
  ['94.9ms', false],
  ['frame.p50=50,drawCalls.max=2', true],
  ['frame.p50=50,drawCalls.max=1', false],
  ['gpuBytes=2MB', true],
  ['gpuBytes=1999kB', false],
  ['scope:ai.think.mean=3', true],
  ['scope:absent=1000', false],
  ['gpu=1000', false],
])('the budget %s is met: %s', (flag, met) => {
  const { metrics } = summarizeReport(
    reportOf(
      repeat(100, (i) => i + 1),
      () => ({ scopes: [span('ai.think', 0, 3)] }),
    ),
  );
  expect(parseBudgets([flag]).every((budget) => checkBudget(budget, metrics).met)).toBe(met);
});

test('a name cannot steer the terminal', () => {
  expect(printable('a\x1b[2J\rb é')).toBe('a\ufffd[2J\ufffdb é');
});

test("the camera path depends on its seed alone, and keeps the game's height and a level horizon", () => {
  const pose = { position: [5, 2, 1], rotation: [...quat.fromEuler([], -20, 70, 0)] };
  const poses = (seed) => repeat(300, (i) => cameraPath(seed)(pose, i / 60));
  expect(poses(1)).toEqual(poses(1));
  expect(poses(1)).not.toEqual(poses(2));
  expect(poses(1)[0]).toEqual(pose);
  const turns = poses(1).map(({ position, rotation }) => {
    expect(position[1]).toBe(2);
    expect(vec3.transformQuat([], [1, 0, 0], rotation)[1]).toBeCloseTo(0);
    expect(quat.length(rotation)).toBeCloseTo(1);
    return quat.getAngle(rotation, pose.rotation) || 0;
  });
  expect(Math.max(...turns)).toBeGreaterThan(0.25);
  expect(Math.max(...turns)).toBeLessThan(0.55);
});
