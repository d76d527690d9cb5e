// Plays Wisp Island as a person at a keyboard would: it looks at the round, and holds or lets go of keys.
import { ahead, bearing, distance, GATES, GREENS, LIGHTHOUSE, turnTo } from '../game/island/level.ts';
import { REACH } from '../game/island/round.ts';

function steer(explorer, goal, { walks = true, lens = false } = {}) {
  const turn = turnTo(explorer.heading, bearing(explorer, goal));
  return { forward: Number(walks && Math.abs(turn) < 0.6), right: Math.abs(turn) > 0.2 ? -Math.sign(turn) : 0, lens };
}

/** Each errand returns a command, or nothing once it is done. */
const free = (green) => (round, explorer) => {
  const wisp = round.wisps[green];
  const gap = distance(explorer, wisp);
  return wisp.state === 'gone' ? undefined : steer(explorer, wisp, { walks: gap > 3, lens: gap < 6 });
};
const reach = (spot) => (_, explorer) => (distance(explorer, spot) < 2 ? undefined : steer(explorer, spot));
const cross = (gate) => [
  reach(ahead(GATES[gate], 12)),
  reach(ahead(GATES[gate], 5)),
  (_, explorer) => (distance(explorer, GATES[gate ^ 1]) < 5 ? undefined : steer(explorer, ahead(GATES[gate], -2))),
];

export function createPilot() {
  const errands = [...[0, 1, 2, 3].map(free), ...cross(0), free(4), ...cross(1), reach(GREENS[3]), reach(LIGHTHOUSE)];
  return (round) => {
    const [explorer] = round.explorers;
    const [hunter] = round.shades
      .filter((shade) => shade.state === 'hunting' && distance(shade, explorer) < REACH.shade - 1)
      .sort((a, b) => distance(a, explorer) - distance(b, explorer));
    if (hunter) return steer(explorer, hunter, { walks: false, lens: true });
    while (!errands[0](round, explorer)) errands.shift();
    return errands[0](round, explorer);
  };
}

/** Runs into shades, and never raises the lens. */
export function reckless({ explorers: [explorer], shades }) {
  const shade = shades.find(({ state }) => state !== 'gone');
  return steer(explorer, shade, { walks: distance(explorer, shade) > 3 });
}
