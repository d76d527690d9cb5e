// Ordinary play: each scene calm, and then with what a game does to it in every frame.
import { contendersIn } from '../contenders.ts';
import type { Figure, Scene } from '../contract.ts';
import { FOX } from '../corpus.ts';

const { own } = contendersIn('play');

interface Row {
  id: string;
  title: string;
  start: string;
  count: number;
  calm: string;
  playing: string;
  /** In play, this figure is at most so many times the calm one. */
  target: [Figure, number];
}

function sceneOf({ id, title, start, count, calm, playing, target: [figure, times] }: Row): Scene {
  return {
    id,
    title,
    params: { count },
    size: [320, 180],
    // Main times are short, and so need more frames than frame times do.
    minFrames: figure === 'main' ? 9 : 3,
    contenders: [
      own('drawbridge', `Drawbridge, ${playing}`, start, { playing: true }),
      own('drawbridge-calm', `Drawbridge, ${calm}`, start, { playing: false }),
    ],
    references: 'earlier',
    // Wide enough for another filtering of shadows or masks.
    tolerance: { levels: 40, share: 0.02 },
    targets: [{ figure, atMost: 'drawbridge-calm', times }],
  };
}

const streaming = sceneOf({
  id: 'streaming',
  title: 'Streaming: 3,000 small meshes with different indices, sun shadows',
  start: 'sunlit#streaming',
  count: 3000,
  calm: 'nothing changes',
  playing: 'one mesh and its entity are replaced in each frame',
  target: ['main', 2],
});

const characters = sceneOf({
  id: 'characters',
  title: 'Characters: 2,000 foxes',
  start: 'foxes#characters',
  count: 2000,
  calm: 'one clip',
  playing: 'each holds a box, and 100 start a cross-fade in each frame',
  target: ['main', 2.5],
});

const unseenCharacters = sceneOf({
  id: 'unseen-characters',
  title: 'Characters: 2,000 foxes, all out of sight',
  start: 'foxes#unseen',
  count: 2000,
  calm: 'an empty frame',
  playing: 'all play one clip behind the camera',
  target: ['frame', 2],
});

const smoke = sceneOf({
  id: 'smoke',
  title: 'Smoke: 200,000 quads of one material',
  start: 'quads#smoke',
  count: 200_000,
  calm: 'masked',
  playing: 'blended',
  target: ['main', 2],
});

const flipbook = sceneOf({
  id: 'flipbook',
  title: 'Flipbook: 50,000 masked sprites',
  start: 'quads#flipbook',
  count: 50_000,
  calm: 'one frame',
  playing: 'each changes frame in each frame',
  target: ['main', 2],
});

const outOfSight = sceneOf({
  id: 'out-of-sight',
  title: 'Out of sight: 1,000 boxes, sun shadows, a moving camera',
  start: 'sunlit#outOfSight',
  count: 1000,
  calm: 'alone',
  playing: 'a million more Static ones, kilometres behind the camera',
  target: ['frame', 2],
});

const shadows = sceneOf({
  id: 'shadows',
  title: 'Shadows: 1,500 still spheres, a sun and three point lights',
  start: 'sunlit#shadows',
  count: 1500,
  calm: 'no shadows',
  playing: 'all four cast',
  target: ['frame', 2],
});

const movingShadows = own('drawbridge-moving', 'Drawbridge, all four cast, the camera and 1% move', 'sunlit#shadows', {
  playing: true,
  moving: true,
});

export const playScenes: Scene[] = [
  streaming,
  { ...characters, needs: [FOX] },
  { ...unseenCharacters, needs: [FOX], references: [] },
  smoke,
  flipbook,
  outOfSight,
  {
    ...shadows,
    contenders: [...shadows.contenders, movingShadows],
    targets: [...shadows.targets, { of: movingShadows.id, figure: 'frame', atMost: 'drawbridge-calm', times: 3 }],
  },
];
