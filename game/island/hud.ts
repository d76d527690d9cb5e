// What lies over the picture: the score, a hint for each player, and the card that starts and ends a round.
import { create } from '../site/dom.ts';
import type { Explorer } from './explorer.ts';
import { bearing, distance, turnTo } from './level.ts';
import { DAYLIGHT_SECONDS, freedWisps, HEARTS, REACH, type Round } from './round.ts';
import './hud.css';

const CARDS = {
  title: [
    'Wisp Island',
    'Find five wisps with your lens, and bring them to the lighthouse before dark. Stare down the shades, or run.',
  ],
  paused: ['Paused', 'The sun waits for you.'],
  won: ['The lighthouse is lit!', 'All five wisps are home.'],
  caught: ['The shades got you', 'A shade cannot move while it is in your lens. Turn and face it.'],
  nightfall: ['Night has fallen', 'You run much faster with the lens put away. The map shows where wisps still hide.'],
};
const HELP = {
  title: 'Move with W A S D, the arrows or a stick. Hold Space, Enter or a trigger for the lens. Esc pauses.',
  later: 'R starts a new round.',
};
const OWN_KEYS = ['W A S D to move, Space for the lens', 'Arrows to move, Enter for the lens'];

export type Card = keyof typeof CARDS;

const clock = (seconds: number) => `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, '0')}`;

function write(element: HTMLElement, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

function hintFor(round: Round, explorer: Explorer): string {
  const hunter = round.shades.find((shade) => shade.state === 'hunting' && distance(shade, explorer) < REACH.shade);
  if (hunter) {
    const turn = turnTo(explorer.heading, bearing(explorer, hunter));
    if (Math.abs(turn) < 0.5) return 'A shade ahead! Hold the lens on it';
    return turn > 0 ? '◀ A shade! Turn left' : 'A shade! Turn right ▶';
  }
  const freed = freedWisps(round);
  if (freed.length === round.wisps.length) return 'Now to the lighthouse, the white mark on the map';
  if (freed.some(({ since }) => round.time - since < 4)) return 'A wisp is free! The map shows the others';
  if (freed.length > 0) return '';
  if (round.explorers.length > 1 && round.time < 6) return OWN_KEYS[round.explorers.indexOf(explorer)];
  return explorer.lens < 1
    ? 'Hold the lens up to see who is who'
    : 'Walk up to the golden dancer, and keep it in the lens';
}

export function createHud(parent: HTMLElement, actions: { start(players: number): void; resume(): void }) {
  const [hearts, wisps, daylight] = ['hearts', 'wisps', 'daylight'].map((name) =>
    create('span', { className: `island-${name}` }),
  );
  const hints = [0, 1].map(() => create('p', { className: 'island-hint', role: 'status' }));
  const panes = hints.map((hint) => create('div', { className: 'island-pane' }, hint));
  const [heading, story] = [create('h2'), create('p')];
  const resume = create('button', { onclick: actions.resume }, 'Go on');
  const solo = create('button', { onclick: () => actions.start(1) });
  const duo = create('button', { onclick: () => actions.start(2) }, 'Two players');
  const keys = create('small');
  const card = create(
    'section',
    { className: 'island-card' },
    heading,
    story,
    create('div', {}, resume, solo, duo),
    keys,
  );
  const score = create('div', { className: 'island-score' }, hearts, wisps, daylight);
  const root = parent.appendChild(create('div', { className: 'island' }, ...panes, score, card));
  let shown: Card | undefined;

  function showCard(name: Card, round: Round): void {
    const [title, text] = CARDS[name];
    write(heading, title);
    write(story, name === 'won' ? `${text} It took you ${clock(round.time)}.` : text);
    write(solo, name === 'title' ? 'Play' : name === 'paused' ? 'Restart' : 'Play again');
    resume.hidden = name !== 'paused';
    write(keys, name === 'title' ? HELP.title : HELP.later);
    // After a round the lens key may still be held, and must not press a button.
    if (name === 'title' || name === 'paused') (resume.hidden ? solo : resume).focus({ preventScroll: true });
  }

  return {
    panes,
    update(round: Round, name: Card | undefined, isStacked: boolean) {
      root.dataset.card = name ?? '';
      root.classList.toggle('stacked', isStacked);
      card.hidden = name === undefined;
      if (name && name !== shown) showCard(name, round);
      shown = name;

      const freed = freedWisps(round).length;
      write(hearts, '♥'.repeat(round.hearts) + '♡'.repeat(HEARTS - round.hearts));
      write(wisps, `✦ ${freed}/${round.wisps.length}`);
      if (!round.outcome) write(daylight, `☀ ${clock(Math.ceil(DAYLIGHT_SECONDS - round.time))}`);
      panes.forEach((pane, player) => {
        const explorer = round.explorers[player];
        pane.hidden = !explorer;
        if (!explorer) return;
        write(hints[player], name ? '' : hintFor(round, explorer));
        pane.classList.toggle('bitten', explorer.safeFor > 1.5);
      });
    },
  };
}
