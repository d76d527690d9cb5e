import { contendersIn } from '../contenders.ts';
import type { Scene } from '../contract.ts';

const fountains = contendersIn('particles').own(
  'drawbridge',
  'Drawbridge, an entity for each emitter',
  'drawbridge#fountains',
  {
    emitters: 1000,
    each: 1000,
  },
);
const field = contendersIn('field').own(
  'drawbridge-still',
  'Drawbridge, the field of 100,000 still',
  'drawbridge#entities',
  {
    count: 100_000,
  },
);

export const particleScene: Scene = {
  id: 'particles',
  title: 'Particles: a million from 1,000 emitters, all in sight',
  params: {},
  size: [320, 180],
  minFrames: 6,
  warmUpFrames: 20,
  contenders: [{ ...fountains, isNew: true }, field],
  references: [],
  tolerance: { levels: 8, share: 0.005 },
  targets: [{ figure: 'main', atMost: field.id, times: 2 }],
};
