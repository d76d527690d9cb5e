// The game, played through its own inputs. Time is stepped by hand, and only the frames that are looked at are drawn.
import { getAllEntities } from 'bitecs';
import { getWorldMatrix } from 'drawbridge-gpu';
import { findNode } from 'drawbridge-gpu/gltf';
import { expect, onTestFinished, test, vi } from 'vitest';
import { userEvent } from 'vitest/browser';
import { loadCast } from '../../game/island/character.ts';
import { startGame } from '../../game/island/game.ts';
import { bearing, distance, START, turnTo } from '../../game/island/level.ts';
import island from '../../game/samples/island.ts';
import { createPilot, reckless } from '../island-pilot.ts';
import { hostSample } from './sample-host.ts';
import { createStage } from './stage.ts';

const [WIDTH, HEIGHT] = [160, 120];

async function setUp() {
  let game = null;
  const start = async (context) => {
    game = await startGame(context);
    return game.update;
  };
  const host = await hostSample({ ...island, start }, WIDTH, HEIGHT);
  const wait = (seconds) => {
    for (let tenth = 0; tenth < Math.round(seconds * 10); tenth++) host.advance(0.1);
  };
  wait(0.1);

  // These are the browser's own key events, not made-up ones.
  let held = [];
  async function hold(...codes) {
    const releases = held.filter((code) => !codes.includes(code)).map((code) => `[/${code}]`);
    const presses = codes.filter((code) => !held.includes(code)).map((code) => `[${code}>]`);
    held = codes;
    if (releases.length + presses.length > 0) await userEvent.keyboard([...releases, ...presses].join(''));
  }
  onTestFinished(() => hold());

  return {
    ...host,
    game,
    wait,
    hold,
    card: () => host.hud.querySelector('.island-card:not([hidden]) h2')?.textContent,
    score: () => host.hud.querySelector('.island-score').textContent,
    async press(code) {
      await userEvent.keyboard(`[${code}]`);
      wait(0.1);
    },
    async playUntil(decide, isDone = () => game.round.outcome) {
      while (!isDone() && !game.round.outcome) {
        const { forward, right, lens } = decide(game.round);
        await hold(...[forward && 'KeyW', right > 0 && 'KeyD', right < 0 && 'KeyA', lens && 'Space'].filter(Boolean));
        wait(0.1);
      }
      await hold();
    },
  };
}

/** How many pixels about the middle of this part of the picture pass a test. */
function countNear(picture, middle, passes) {
  const near = [...picture.pixels()].filter(([x, y]) => Math.hypot(x - middle, y - HEIGHT / 2) < 26);
  return near.filter(([x, y]) => passes(picture.bytes(x, y))).length / near.length;
}
const isNight = ([red, green, blue]) => blue > 1.3 * red && blue > green;
const isGold = ([red, green, blue]) => red > 235 && green > 170 && green < red && blue < green - 15;

test('by keyboard: start, find the wisps with the lens, win; restart, lose, and restart again', async () => {
  const { game, card, score, press, hold, wait, playUntil, capture } = await setUp();
  expect(card()).toBe('Wisp Island');
  await press('Enter');
  expect([card(), score()]).toEqual([undefined, '♥♥♥✦ 0/5☀ 4:00']);

  const pilot = createPilot();
  const [[wisp], [explorer]] = [game.round.wisps, game.round.explorers];
  const isAhead = () => Math.abs(turnTo(explorer.heading, bearing(explorer, wisp))) < 0.25;
  await playUntil(pilot, () => distance(explorer, wisp) < 9 && isAhead());
  wait(0.2);
  const plain = await capture();
  await hold('Space');
  wait(0.2);
  const throughLens = await capture();
  expect(countNear(plain, WIDTH / 2, isNight)).toBeLessThan(0.3);
  expect(countNear(throughLens, WIDTH / 2, isNight)).toBeGreaterThan(0.7);
  expect(countNear(throughLens, WIDTH / 2, isGold)).toBeGreaterThan(0.005);

  await playUntil(pilot);
  expect(card()).toBe('The lighthouse is lit!');
  expect(score()).toContain('5/5');

  await press('KeyR');
  expect([card(), score()]).toEqual([undefined, '♥♥♥✦ 0/5☀ 4:00']);
  expect(distance(game.round.explorers[0], START)).toBe(0);
  await playUntil(reckless);
  expect([card(), score().slice(0, 3)]).toEqual(['The shades got you', '♡♡♡']);

  await press('Tab');
  await press('Enter');
  expect([card(), score()]).toEqual([undefined, '♥♥♥✦ 0/5☀ 4:00']);
  await press('Escape');
  const { time } = game.round;
  wait(1);
  expect([card(), game.round.time]).toEqual(['Paused', time]);
});

test('two players split the screen, and each has keys, a gamepad, a touch pad and a lens of their own', async () => {
  const { game, hud, press, hold, wait, capture, card } = await setUp();
  await press('Tab');
  await press('Enter');
  const [first, second] = game.round.explorers;
  const moving = async (act) => {
    await act();
    wait(0.5);
    return [first, second].map(({ speed, lens }) => `${speed > 1 ? 'moves' : 'stands'}${lens ? ' with lens' : ''}`);
  };
  expect(await moving(() => hold('KeyW', 'Enter'))).toEqual(['moves', 'stands with lens']);
  const picture = await capture();
  expect(countNear(picture, WIDTH / 4, isNight)).toBeLessThan(0.3);
  expect(countNear(picture, (WIDTH * 3) / 4, isNight)).toBeGreaterThan(0.7);
  expect(await moving(() => hold('ArrowUp', 'Space'))).toEqual(['stands with lens', 'moves']);
  await hold();

  // No browser lets a test plug in a gamepad, so this is what it would report of one.
  const pad = (axes, ...down) => ({
    axes,
    buttons: Array.from({ length: 17 }, (_, i) => ({ pressed: down.includes(i) })),
  });
  const pads = vi.spyOn(navigator, 'getGamepads');
  onTestFinished(() => pads.mockRestore());
  const plug = (...list) => moving(() => pads.mockReturnValue(list));
  expect(await plug(pad([0, -1]), null, pad([0.1, -0.1], 0))).toEqual(['moves', 'stands with lens']);
  expect(await plug(null, pad([0, 0], 12))).toEqual(['stands', 'moves']);
  await plug(pad([0, 0], 9));
  expect(card()).toBe('Paused');
  await plug();
  await plug(pad([0, 0], 9));
  expect(card()).toBe(undefined);

  const [stick, button] = [hud.querySelectorAll('.touch-stick')[0], hud.querySelectorAll('.touch-button')[1]];
  stick.style.display = 'grid';
  const { left, top, width } = stick.getBoundingClientRect();
  const touch = (type) => () => {
    stick.dispatchEvent(new PointerEvent(type, { pointerId: 1, clientX: left + width / 2, clientY: top }));
    button.dispatchEvent(new PointerEvent(type, { pointerId: 2 }));
  };
  expect(await moving(touch('pointerdown'))).toEqual(['moves', 'stands with lens']);
  expect(await moving(touch('pointerup'))).toEqual(['stands', 'stands']);
});

test('the explorer raises the lens while the legs run on, and each step raises dust', async () => {
  const { renderer, world, Transform } = await createStage();
  const cast = await loadCast(renderer, new AbortController().signal);
  const puffs = getAllEntities(world);
  const [plain, peering] = [0, 1].map(() => cast.spawnCharacter([1, 1, 1]));
  const heightOf = ({ root }, joint) => getWorldMatrix(renderer, findNode(renderer, root, joint))[13];
  let time = 0;
  /** Returns how many puffs have risen. */
  const play = (speed, seconds) => {
    const risen = new Set();
    for (const end = time + seconds * 1000; time < end; time += 50) {
      for (const [lens, { animate }] of [plain, peering].entries()) animate({ speed, lens }, false);
      renderer.render(time);
      cast.raiseDust(0.05);
      for (const puff of puffs) if (Transform.sx[puff] > 0) risen.add(puff);
    }
    return risen.size;
  };
  expect(play(0, 1)).toBe(0);
  // Two strides of 0.6 s, by two explorers.
  expect(play(2.9 * 1.25, 1.2)).toBe(8);
  expect(heightOf(peering, 'hand.R')).toBeGreaterThan(heightOf(plain, 'hand.R') + 0.1);
  expect(heightOf(peering, 'foot.L')).toBeCloseTo(heightOf(plain, 'foot.L'), 5);
});
