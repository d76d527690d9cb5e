// The town: real models on a grid, and knights among them who keep changing their pace.
import { seeded } from '../../random.ts';
import { CITY_KIT } from '../corpus.ts';
import type { Daylight } from '../daylight/daylight.ts';
import { onGrid, turned } from '../layout.ts';

export interface TownParams {
  buildings: number;
  knights: number;
}

export const DAYLIGHT: Daylight = {
  camera: { position: [0, 14, 22], lookAt: [0, 0, 0], fovY: Math.PI / 4, near: 0.1, far: 1000 },
  direction: [-1, -2, -1],
  shadowDistance: 100,
};
export const CLIPS = ['Walking_A', 'Running_A'];
export const FADE_SECONDS = 0.2;
export const KNIGHT_SCALE = 0.5;

const SPACING = 2.5;
const FADING_SHARE = 0.1;

export function layOut({ buildings, knights }: TownParams) {
  const { int } = seeded(1);
  return {
    buildings: Array.from({ length: buildings }, (_, i) => ({
      model: int(CITY_KIT.length),
      position: onGrid(i, buildings, SPACING),
      rotation: turned((int(4) * Math.PI) / 2),
    })),
    knights: Array.from({ length: knights }, (_, i) => {
      const [x, y, z] = onGrid(i, knights, SPACING);
      return { position: [x + SPACING / 2, y, z + SPACING / 2], time: (i % 31) / 60 };
    }),
  };
}

/** Returns a function that calls `fade` for this frame's knights, with the index of the clip that each changes to. */
export function takeTurns({ knights }: TownParams, fade: (knight: number, clip: number) => void): () => void {
  let [started, due] = [0, 0];
  return () => {
    due += FADING_SHARE * knights;
    for (; started < due; started++) fade(started % knights, 1 - (Math.floor(started / knights) % 2));
  };
}
