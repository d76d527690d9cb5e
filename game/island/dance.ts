// The crowd's choreography: rings that turn against each other on every green.
import { TURN } from '../scenery/numbers.ts';
import { GREENS, type Pose } from './level.ts';

/** One dancer's place. */
export interface Place {
  green: number;
  ring: number;
  radius: number;
  angle: number;
}

const RINGS = 12;
const SPACING = 1.35;
/** Metres a second. */
const PACE = 0.9;

export const PLACES: Place[] = GREENS.flatMap((_, green) =>
  Array.from({ length: RINGS }, (_, ring) => {
    const radius = 3 + ring * 1.5;
    const count = Math.floor((TURN * radius) / SPACING);
    return Array.from({ length: count }, (_, i) => ({ green, ring, radius, angle: (i / count) * TURN }));
  }).flat(),
);

export function danceAt({ green, ring, radius, angle }: Place, time: number, out: Pose): Pose {
  const way = ring % 2 === 0 ? 1 : -1;
  const turned = angle + (way * PACE * time) / radius;
  out.x = GREENS[green].x + radius * Math.sin(turned);
  out.z = GREENS[green].z + radius * Math.cos(turned);
  out.heading = turned + (way * TURN) / 4;
  return out;
}
