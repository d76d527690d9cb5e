// Wisp Island. A frame, as a list:
//
//   devices ─ input ─▶ commands ─ round (fixed steps) ─▶ state ─ scenery, crowd, views, chart, hud ─▶ components
import { createFixedStep } from 'drawbridge-gpu/loop';
import { addLook } from '../scenery/look.ts';
import type { SampleContext } from '../site/sample.ts';
import { loadCast } from './character.ts';
import { createChart } from './chart.ts';
import { gatherCrowd } from './crowd.ts';
import type { Command } from './explorer.ts';
import { buildGates } from './gates.ts';
import { createHud } from './hud.ts';
import { createInput } from './input.ts';
import { createPlayerView } from './player-view.ts';
import { createRound, type Round, stepRound } from './round.ts';
import { buildScenery } from './scenery.ts';
import secondSightCode from './second-sight.wgsl?raw';

const STILL: Command = { forward: 0, right: 0, lens: false };
const TITLE_SEED = 3;

export async function startGame(context: SampleContext) {
  const { renderer, canvas, hud: overlay, isSoftware, signal } = context;
  const cast = await loadCast(renderer, signal);
  const scenery = buildScenery(renderer, isSoftware);
  const { onGround } = scenery;
  const secondSight = renderer.createMaterial({
    label: 'second sight',
    unlit: true,
    shader: { code: secondSightCode },
  });
  const views = [0, 1].map((player) => createPlayerView({ renderer, cast, secondSight, onGround }, player));
  addLook(context, {
    cameras: views.map(({ camera }) => camera),
    grade: { temperature: 0.12, contrast: 1.15, saturation: 1.04, vignette: 0.4 },
    occlusion: { radius: 1.2, intensity: 1.6 },
    bloom: { strength: 0.6, threshold: 0.9 },
  });
  const showCrowd = gatherCrowd(renderer, onGround);
  const openGates = buildGates(renderer, onGround);
  const showChart = createChart(renderer, overlay);
  const hud = createHud(overlay, { start, resume });
  const input = createInput(canvas, hud.panes);

  // Behind the title nothing hunts.
  let round: Round = { ...createRound(1, TITLE_SEED), shades: [] };
  let phase: 'title' | 'playing' | 'paused' = 'title';
  const isOn = () => phase === 'playing' && !round.outcome;
  const clock = createFixedStep({
    update(step) {
      const players = round.explorers.length;
      stepRound(round, isOn() ? input.read(players) : Array(players).fill(STILL), step);
    },
  });

  function start(players: number): void {
    // No two players press Play at the same moment, so the moment picks the hiding places.
    round = createRound(players, Math.round(clock.time * 60));
    resume();
  }

  function resume(): void {
    phase = 'playing';
    canvas.focus({ preventScroll: true });
  }

  function togglePause(): void {
    if (phase === 'paused') resume();
    else if (isOn()) phase = 'paused';
  }

  for (const element of [canvas, overlay]) {
    element.addEventListener('keydown', ({ code, repeat }) => {
      if (repeat) return;
      if (code === 'Escape') togglePause();
      if (code === 'KeyR' && !isOn()) start(round.explorers.length);
    });
  }

  function update(_: number, delta: number): void {
    const pads = input.takeStart();
    if (pads > 0 && (isOn() || phase === 'paused')) togglePause();
    else if (pads > 0) start(Math.min(2, Math.max(pads, round.explorers.length)));
    const alpha = clock.advance(phase === 'paused' ? 0 : delta);

    scenery.update(round, phase === 'title' ? 0 : round.time, delta);
    showCrowd(round);
    openGates(views.flatMap(({ show }) => show(round, alpha, delta, phase === 'title') ?? []));
    cast.raiseDust(delta);
    showChart(round, phase !== 'title');
    hud.update(round, phase === 'playing' ? round.outcome : phase, canvas.height > canvas.width);
  }

  return {
    update,
    start,
    get round() {
      return round;
    },
  };
}
