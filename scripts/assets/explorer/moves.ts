// The explorer's clips, each a function of its phase, which runs once round a circle.
import { type Point, SIDES } from './skeleton.ts';

export interface Stance {
  /** How far the hips are above their place at rest. */
  rise: number;
  /** Degrees about x, y and z for each joint. About x, a hanging limb swings backwards. */
  turns: Record<string, Point>;
}

const { sin, cos, max, PI } = Math;

function bothSides(limbs: (x: number) => Record<string, Point>): Record<string, Point> {
  return Object.fromEntries(
    SIDES.flatMap(([side, x]) => Object.entries(limbs(x)).map(([name, turn]) => [`${name}.${side}`, turn])),
  );
}

function idle(phase: number): Stance {
  const breath = sin(2 * phase);
  const knees = 5 - 3 * breath;
  return {
    rise: -0.44 * (1 - cos((knees * PI) / 180)),
    turns: {
      chest: [1.5 * breath, 5 * sin(phase), 0],
      head: [-3 - 2 * sin(2 * phase - 0.8), 20 * sin(phase + 0.3), 3 * cos(phase)],
      ...bothSides((x) => ({
        arm: [2 * breath, 0, (9 + 2 * breath) * x],
        forearm: [-16 - 4 * breath, 0, 0],
        thigh: [-knees, 0, 2 * x],
        shin: [2 * knees, 0, 0],
        foot: [-knees, 8 * x, -2 * x],
      })),
    },
  };
}

/** A `vigour` of 0 walks, and 1 runs. */
function stride(phase: number, vigour: number): Stance {
  const mix = (walking: number, running: number) => walking + (running - walking) * vigour;
  const jolt = sin(2 * phase - 1);
  return {
    // A walker is highest with the legs together, and a runner with them apart.
    rise: mix(-0.02, 0.01) + mix(0.02, -0.04) * cos(2 * phase),
    turns: {
      hips: [mix(2, 7), -mix(6, 9) * sin(phase), 2 * cos(phase)],
      chest: [mix(2, 8), mix(11, 20) * sin(phase), -2 * cos(phase)],
      head: [mix(-4, -13) + 2 * jolt, -mix(4, 9) * sin(phase), 0],
      hat: [mix(1, 4) * jolt, 0, 0],
      pack: [mix(2, 8) * (1 + jolt), 0, mix(2, 5) * sin(phase - 1)],
      ...bothSides((x) => {
        const forward = sin(phase) * x;
        const swinging = max(0, cos(phase + 0.5) * x);
        const thigh = -mix(30, 48) * forward - mix(7, 22);
        const shin = mix(6, 18) + mix(48, 85) * swinging;
        return {
          arm: [mix(28, 55) * forward, 0, mix(10, 16) * x],
          forearm: [-mix(22, 80) + mix(10, 14) * forward, 0, 0],
          thigh: [thigh, 0, 0],
          shin: [shin, 0, 0],
          foot: [-(thigh + shin) * mix(0.6, 0.3), 0, 0],
        };
      }),
    },
  };
}

function cheer(phase: number): Stance {
  const flight = max(0, -sin(phase));
  const knees = 42 * max(0, sin(phase)) ** 2;
  const reach = (1 - sin(phase + 0.4)) / 2;
  return {
    rise: 0.36 * flight - 0.44 * (1 - cos((knees * PI) / 180)),
    turns: {
      chest: [0.35 * knees - 9 * flight, 0, 0],
      head: [-14 * reach, 0, 5 * cos(phase)],
      hat: [-9 * max(0, -sin(phase - 0.7)), 0, 0],
      pack: [16 * max(0, -sin(phase - 0.7)), 0, 0],
      ...bothSides((x) => ({
        arm: [-20, 0, (75 + 55 * reach) * x],
        forearm: [-15, 0, (62 - 45 * reach) * x],
        thigh: [-knees - 12 * flight, 0, (3 + 14 * flight) * x],
        shin: [2 * knees + 50 * flight, 0, 0],
        foot: [-knees + 15 * flight, 0, -3 * x],
      })),
    },
  };
}

/** Holds a lens up in the right hand, and peers through it. It is meant for the upper body alone. */
function peer(phase: number): Stance {
  return {
    rise: 0,
    turns: {
      chest: [6, 10 + 2 * sin(phase), 0],
      head: [2, -14, 4 * cos(phase)],
      'arm.R': [-108 + 2 * sin(phase), -62, 0],
      'forearm.R': [-58, 0, 0],
      'arm.L': [28, 0, 38],
      'forearm.L': [-40, 0, -62],
    },
  };
}

/** In a file without the body, as any model with these joints can play them. */
export const GESTURES = [{ name: 'peer', seconds: 2, stanceAt: peer }];

export const MOVES = [
  { name: 'idle', seconds: 4, stanceAt: idle },
  { name: 'walk', seconds: 0.9, stanceAt: (phase: number) => stride(phase, 0) },
  { name: 'run', seconds: 0.6, stanceAt: (phase: number) => stride(phase, 1) },
  { name: 'cheer', seconds: 0.9, stanceAt: cheer },
];
