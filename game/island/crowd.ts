// The dancers: an entity each. A wisp or a shade is one of them, and differs only in Params that the lens shows.
import { type Renderer, setTransform, spawn } from 'drawbridge-gpu';
import { aboutY, mix } from '../scenery/numbers.ts';
import { danceAt, PLACES } from './dance.ts';
import { HIDDEN, WORLD } from './layers.ts';
import { ahead, bearing, distance, LIGHTHOUSE, type Pose } from './level.ts';
import { CAPS, dancer, gem, LAMP_HEIGHT } from './models.ts';
import { freedWisps, type Round, type Spirit } from './round.ts';
import type { OnGround } from './scenery.ts';

const TRUE_COLORS = { wisp: [1.3, 0.68, 0.04], shade: [1.1, 0.01, 0.06] };
/** Dancers step aside for an explorer who is nearer than this. */
const ROOM = 2.2;
const VANISH_SECONDS = 0.35;

export function gatherCrowd(renderer: Renderer, onGround: OnGround) {
  const { Transform, Params, Visibility } = renderer.components;
  const meshes = CAPS.map((cap) => renderer.createMesh(dancer(cap)));
  const material = renderer.createMaterial({ roughness: 0.6 });
  const dancers = PLACES.map(({ green, ring }) =>
    spawn(renderer, { mesh: meshes[(green + (ring >> 1)) % meshes.length], material, params: [0, 0, 0, 0] }),
  );
  const spark = {
    mesh: renderer.createMesh(gem()),
    material: renderer.createMaterial({ unlit: true }),
    castShadows: false,
  };
  /** A mark over each spirit, in the lens; a freed wisp's comes out into the open and follows the first player. */
  const marks: number[] = [];
  const pose: Pose = { x: 0, z: 0, heading: 0 };

  function stand(entity: number, at: Pose, hop: number, size: number): void {
    [Transform.x[entity], Transform.y[entity], Transform.z[entity]] = onGround(at, 0.28 * hop);
    Transform.qy[entity] = Math.sin(at.heading / 2);
    Transform.qw[entity] = Math.cos(at.heading / 2);
    Transform.sx[entity] = Transform.sz[entity] = size * (1.08 - 0.12 * hop);
    Transform.sy[entity] = size * (0.88 + 0.2 * hop);
  }

  function dance({ time, explorers }: Round): void {
    PLACES.forEach((place, index) => {
      danceAt(place, time, pose);
      for (const explorer of explorers) {
        const gap = distance(explorer, pose);
        if (gap < ROOM)
          Object.assign(pose, ahead({ ...explorer, heading: bearing(explorer, pose) }, mix(gap, ROOM, 0.6)));
      }
      stand(dancers[index], pose, Math.abs(Math.sin(time * 4.5 - place.radius * 0.4)), 1);
      Params.w[dancers[index]] = 0;
    });
  }

  function unmask(entity: number, { kind, stare }: Spirit): void {
    [Params.x[entity], Params.y[entity], Params.z[entity]] = TRUE_COLORS[kind].map((part) => mix(part, 3, stare ** 2));
    Params.w[entity] = -1;
  }

  function showSpirit(round: Round, spirit: Spirit, mark: number): void {
    const { time } = round;
    const entity = dancers[spirit.place];
    const size = spirit.state === 'gone' ? Math.max(0, 1 - (time - spirit.since) / VANISH_SECONDS) : 1;
    if (spirit.state !== 'dancing' || spirit.stare > 0) {
      const hop = Math.abs(Math.sin(time * (spirit.stare > 0 ? 30 : 11)));
      stand(entity, spirit, hop, size * (1 + 0.6 * spirit.stare));
    }
    unmask(entity, spirit);
    unmask(mark, spirit);
    const isWisp = spirit.kind === 'wisp';
    Visibility.layers[mark] = HIDDEN;
    setTransform(renderer, mark, {
      position: onGround(spirit, isWisp ? 2.3 : 1.7),
      rotation: aboutY(time * 3),
      scale: size * (isWisp ? 1.3 : 0.5),
    });
  }

  function escort(round: Round, wisp: Spirit, order: number, mark: number): void {
    const isHome = round.outcome === 'won';
    const centre = isHome ? LIGHTHOUSE : round.explorers[order % round.explorers.length];
    const circling = ahead({ ...centre, heading: round.time * 2 + order * 1.26 }, isHome ? 4 : 1);
    const goal = onGround(
      isHome ? LIGHTHOUSE : circling,
      isHome ? LAMP_HEIGHT : 2.5 + 0.2 * Math.sin(round.time * 3 + order),
    );
    const flown = Math.min(1, (round.time - wisp.since) * 1.5);
    const position = onGround(wisp, 2.3).map((from, axis) => mix(from, [circling.x, goal[1], circling.z][axis], flown));
    Visibility.layers[mark] = WORLD;
    setTransform(renderer, mark, { position, scale: isHome ? 1.5 : mix(1.3, 0.4, flown) });
  }

  return (round: Round) => {
    dance(round);
    const freed = freedWisps(round);
    [...round.wisps, ...round.shades].forEach((spirit, index) => {
      marks[index] ??= spawn(renderer, { ...spark, tint: TRUE_COLORS.wisp, params: [0, 0, 0, 0], layers: HIDDEN });
      showSpirit(round, spirit, marks[index]);
      if (freed.includes(spirit)) escort(round, spirit, freed.indexOf(spirit), marks[index]);
    });
  };
}
