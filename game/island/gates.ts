// The gates, as portals in pairs.
import { disc, type Renderer, spawn, spawnPortal, torus } from 'drawbridge-gpu';
import { aboutY } from '../scenery/numbers.ts';
import { inFrontOf } from './explorer.ts';
import { ownLayer } from './layers.ts';
import { distance, GATE_RADIUS, GATES, type Spot } from './level.ts';
import type { OnGround } from './scenery.ts';

export const GATE_COLORS = [
  [0.75, 0.2, 1],
  [0.1, 0.85, 1],
];
/** Each portal in sight is another view to draw, so far ones are closed. */
const SIGHT = 60;
const SIDES = 32;

export function buildGates(renderer: Renderer, onGround: OnGround) {
  const { Lens, Visibility } = renderer.components;
  const opening = renderer.createMesh(disc({ radius: GATE_RADIUS, segments: SIDES }));
  const ring = renderer.createMesh(torus({ radius: GATE_RADIUS, tube: 0.22, segments: SIDES, tubeSegments: 6 }));
  const portals = GATES.map((gate) =>
    spawnPortal(renderer, {
      mesh: opening,
      position: onGround(gate, GATE_RADIUS - 0.2),
      rotation: aboutY(gate.heading),
      recursion: 1,
    }),
  );
  portals.forEach((portal, index) => {
    Lens.exit[portal] = portals[index ^ 1];
    const emissive = GATE_COLORS[index >> 1].map((part) => 1.7 * part);
    const material = renderer.createMaterial({ color: [0.1, 0.1, 0.15], emissive });
    spawn(renderer, { mesh: ring, material, parent: portal, rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2] });
  });

  /** From behind, a gate is an empty ring, so that the camera can follow a player out of it. */
  return (eyes: Spot[]) => {
    GATES.forEach((gate, index) => {
      const faces = (eye: Spot) => inFrontOf(gate, eye) > 0 && distance(gate, eye) < SIGHT;
      Visibility.layers[portals[index]] = eyes.reduce(
        (mask, eye, player) => mask | (faces(eye) ? ownLayer(player) : 0),
        0,
      );
    });
  };
}
