// The rules of one round. They know nothing of drawing or of devices, and the same commands give the same round.
//
// Among the dancers of each green hide one wisp and a few shades, which only the lens tells apart from the rest.
// A wisp is freed from close by, through the lens. A shade creeps up and takes a heart, unless the lens stares it down.
import { createRandom } from '../scenery/numbers.ts';
import { danceAt, PLACES } from './dance.ts';
import { type Command, createExplorer, type Explorer, moveExplorer, seesInLens } from './explorer.ts';
import { ahead, bearing, distance, GREENS, LIGHTHOUSE, type Pose } from './level.ts';

export interface Spirit extends Pose {
  kind: 'wisp' | 'shade';
  /** Its index in `PLACES`. */
  place: number;
  state: 'dancing' | 'hunting' | 'returning' | 'gone';
  /** From 0 to 1: how far the lens has got with it. */
  stare: number;
  /** When its state last changed. */
  since: number;
}

export type Outcome = 'won' | 'caught' | 'nightfall';

export interface Round {
  time: number;
  hearts: number;
  outcome: Outcome | undefined;
  explorers: Explorer[];
  wisps: Spirit[];
  shades: Spirit[];
}

export const HEARTS = 3;
export const DAYLIGHT_SECONDS = 240;
/** Each green has more shades than the one before. */
const FIRST_SHADES = 3;
const STARE_SECONDS = 0.7;
const SAFE_SECONDS = 2.5;
const STARTLE_SECONDS = 0.7;
const SHADE_SPEED = 4.4;
/** In metres. */
export const REACH = { wisp: 5, shade: 12, wake: 9, giveUp: 24, bite: 0.9, lighthouse: 7 };

export function createRound(players: number, seed: number): Round {
  const random = createRandom(seed);
  const spirits = GREENS.flatMap((_, green) => {
    const free = PLACES.flatMap((place, index) => (place.green === green ? [index] : []));
    return Array.from({ length: 1 + FIRST_SHADES + green }, (_, i): Spirit => {
      const [place] = free.splice(Math.floor(random(0, free.length)), 1);
      const pose = danceAt(PLACES[place], 0, { x: 0, z: 0, heading: 0 });
      return { ...pose, place, kind: i === 0 ? 'wisp' : 'shade', state: 'dancing', stare: 0, since: 0 };
    });
  });
  return {
    time: 0,
    hearts: HEARTS,
    outcome: undefined,
    explorers: Array.from({ length: players }, (_, index) => createExplorer(index)),
    wisps: spirits.filter(({ kind }) => kind === 'wisp'),
    shades: spirits.filter(({ kind }) => kind === 'shade'),
  };
}

export const freedWisps = ({ wisps }: Round) => wisps.filter(({ state }) => state === 'gone');

export function stepRound(round: Round, commands: Command[], step: number): void {
  round.time += step;
  for (const [index, explorer] of round.explorers.entries()) moveExplorer(explorer, commands[index], step);
  for (const spirit of [...round.wisps, ...round.shades]) stepSpirit(round, spirit, step);
  round.outcome ??= judge(round);
}

function judge(round: Round): Outcome | undefined {
  const isHome = round.explorers.some((explorer) => distance(explorer, LIGHTHOUSE) < REACH.lighthouse);
  if (isHome && freedWisps(round).length === round.wisps.length) return 'won';
  if (round.hearts === 0) return 'caught';
  return round.time >= DAYLIGHT_SECONDS ? 'nightfall' : undefined;
}

function become(round: Round, spirit: Spirit, state: Spirit['state']): void {
  spirit.state = state;
  spirit.since = round.time;
}

function stepSpirit(round: Round, spirit: Spirit, step: number): void {
  if (spirit.state === 'gone') return;
  if (spirit.state === 'dancing') danceAt(PLACES[spirit.place], round.time, spirit);
  const isSeen = round.explorers.some(
    (explorer) => distance(explorer, spirit) < REACH[spirit.kind] && seesInLens(explorer, spirit),
  );
  spirit.stare = Math.max(0, spirit.stare + (isSeen ? step : -step / 2) / STARE_SECONDS);
  if (spirit.stare >= 1) become(round, spirit, 'gone');
  else if (spirit.kind === 'shade' && !isSeen) prowl(round, spirit, step);
}

function prowl(round: Round, shade: Spirit, step: number): void {
  const prey = round.explorers.reduce((a, b) => (distance(a, shade) <= distance(b, shade) ? a : b));
  const gap = distance(prey, shade);
  if (shade.state !== 'hunting' && gap < REACH.wake && !round.outcome) become(round, shade, 'hunting');
  else if (shade.state === 'hunting' && (gap > REACH.giveUp || round.outcome)) become(round, shade, 'returning');
  if (shade.state === 'dancing') return;

  const goal = shade.state === 'hunting' ? prey : danceAt(PLACES[shade.place], round.time, { ...shade });
  shade.heading = bearing(shade, goal);
  if (round.time - shade.since < STARTLE_SECONDS) return;
  if (distance(shade, goal) > REACH.bite) Object.assign(shade, ahead(shade, SHADE_SPEED * step));
  else if (shade.state === 'returning') become(round, shade, 'dancing');
  else if (prey.safeFor === 0 && round.hearts > 0) {
    round.hearts--;
    prey.safeFor = SAFE_SECONDS;
    become(round, shade, 'gone');
  }
}
