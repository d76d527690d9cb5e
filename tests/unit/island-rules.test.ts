import { expect, test } from 'vitest';
import { ahead, distance, GATES, GREENS, groundHeight, LIGHTHOUSE, turnTo } from '../../game/island/level.ts';
import { createRound, DAYLIGHT_SECONDS, stepRound } from '../../game/island/round.ts';
import { createPilot } from '../island-pilot.ts';

const STILL = { forward: 0, right: 0, lens: false };

function play(round, seconds, decide = () => STILL) {
  for (let tenth = 0; tenth < seconds * 10 && !round.outcome; tenth++) {
    const command = { ...STILL, ...decide(round) };
    for (let step = 0; step < 6; step++) stepRound(round, [command], 1 / 60);
  }
  return round;
}

test.each([1, 2, 3])('round %i can be won with time to spare', (seed) => {
  const round = play(createRound(1, seed), DAYLIGHT_SECONDS, createPilot());
  expect(round.outcome).toBe('won');
  expect(round.time).toBeLessThan(DAYLIGHT_SECONDS * 0.75);
});

test('without the lens a wisp stays hidden, and without the wisps the lighthouse is only a tower', () => {
  const round = { ...createRound(1, 1), shades: [] };
  const [[wisp], [explorer]] = [round.wisps, round.explorers];
  const follow = (lens) => () => {
    Object.assign(explorer, ahead(wisp, -3), { heading: wisp.heading });
    return { lens };
  };
  expect(play(round, 3, follow(false)).wisps[0].state).toBe('dancing');
  expect(play(round, 1.2, follow(true)).wisps[0].state).toBe('gone');

  Object.assign(explorer, { x: LIGHTHOUSE.x, z: LIGHTHOUSE.z + 4 });
  expect(play(round, DAYLIGHT_SECONDS).outcome).toBe('nightfall');
});

test.each([
  ['ahead is stared down', 0, 3],
  ['behind takes a heart', Math.PI, 2],
])('with the lens up, a shade %s', (_, turn, hearts) => {
  const round = createRound(1, 1);
  const [shade] = round.shades;
  round.shades = [shade];
  Object.assign(round.explorers[0], ahead(shade, -6), { heading: shade.heading + turn });
  play(round, 4, () => ({ lens: true }));
  expect([shade.state, round.hearts]).toEqual(['gone', hearts]);
});

test.each([0, 1, 2, 3])('gate %i leads out of its twin, from the front only', (gate) => {
  const walkIn = (side) => {
    const round = { ...createRound(1, 1), shades: [] };
    const heading = GATES[gate].heading + (side > 0 ? Math.PI : 0);
    Object.assign(round.explorers[0], ahead(GATES[gate], 3 * side), { heading, speed: 8.5 });
    return play(round, 0.7, () => ({ forward: 1 })).explorers[0];
  };
  const [through, past, twin] = [walkIn(1), walkIn(-1), GATES[gate ^ 1]];
  expect(distance(through, ahead(twin, 8.5 * 0.7 - 3))).toBeLessThan(0.01);
  expect(turnTo(through.heading, twin.heading)).toBeCloseTo(0);
  expect(distance(past, GATES[gate])).toBeLessThan(3);
  expect(groundHeight(GATES[gate])).toBeGreaterThan(1);
});

test('the sea stops a player who runs at the islet', () => {
  const round = { ...createRound(1, 1), shades: [] };
  Object.assign(round.explorers[0], { x: 60, z: -55, heading: Math.atan2(72, -63) });
  const [explorer] = play(round, 20, () => ({ forward: 1 })).explorers;
  expect(groundHeight(explorer)).toBeGreaterThan(-0.5);
  expect(distance(explorer, GREENS[4])).toBeGreaterThan(50);
});
