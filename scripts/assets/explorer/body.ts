import { Sculpture, type Shape } from './sculpt.ts';
import { SIDES } from './skeleton.ts';

const SKIN = 0xf0b48a;
const BLUSH = 0xe8846e;
const HAIR = 0x6b3a22;
const INK = 0x2a1c18;
const STRAW = 0xe9cf94;
const SHIRT = 0x2f9c95;
const SCARF = 0xe2492f;
const KHAKI = 0xb08a52;
const LEATHER = 0x7a4526;
const CANVAS = 0xe59a2c;
const WOOL = 0xf3ead6;

// biome-ignore format: a shape a line
export function sculptExplorer(): Sculpture {
  const body = new Sculpture();

  body.ball({ color: SKIN, joint: 'head', at: [0, 1.27, 0.01], scale: [0.27, 0.245, 0.25], sides: 10 }, 6);
  body.ball({ color: HAIR, joint: 'head', at: [0, 1.31, -0.055], scale: [0.29, 0.22, 0.25], sides: 8 }, 4);
  body.ball({ color: BLUSH, joint: 'head', at: [0, 1.225, 0.25], scale: [0.04, 0.03, 0.035], sides: 5 });
  body.turned({ color: INK, joint: 'head', at: [0, 1.165, 0.214], scale: [1, 1, 0.4], turn: [20, 0, 0], sides: 6 }, [[-0.028, 0], [-0.018, 0.035], [0.006, 0.055], [0.002, 0]]);

  const hat = { joint: 'hat', at: [0, 1.42, -0.02], turn: [-9, 0, 0], sides: 10 } satisfies Partial<Shape>;
  body.turned({ ...hat, color: STRAW }, [[0.01, 0], [-0.035, 0.41], [-0.005, 0.41], [0.04, 0.265], [0.17, 0.235], [0.255, 0.14], [0.28, 0]]);
  body.turned({ ...hat, color: SCARF }, [[0.035, 0.278], [0.1, 0.262]]);

  body.turned({ color: SHIRT, joint: 'chest', scale: [1, 1, 0.8] }, [[0.62, 0.215, 'hips'], [0.74, 0.23, 'hips', 'chest'], [0.95, 0.215], [1.05, 0.1]]);
  body.turned({ color: LEATHER, joint: 'hips', scale: [1, 1, 0.82] }, [[0.595, 0.225], [0.655, 0.23]]);
  body.ball({ color: CANVAS, joint: 'hips', at: [0, 0.625, 0.176], scale: [0.06, 0.045, 0.025], sides: 4 });
  body.turned({ color: KHAKI, joint: 'hips', scale: [1, 1, 0.8] }, [[0.44, 0], [0.47, 0.1], [0.56, 0.225], [0.61, 0.218]]);
  body.turned({ color: SCARF, joint: 'chest', scale: [1, 1, 0.95] }, [[0.985, 0.15], [1.03, 0.19], [1.08, 0.13]]);
  body.turned({ color: SCARF, joint: 'chest', at: [0, 0.93, 0.175], scale: [1, 1, 0.25], turn: [-8, 0, 0], sides: 4 }, [[-0.09, 0], [0.08, 0.14], [0.09, 0]]);

  body.turned({ color: CANVAS, joint: 'pack', at: [0, 0, -0.27], scale: [1, 1, 0.68] }, [[0.6, 0], [0.62, 0.17], [0.72, 0.215], [0.95, 0.2], [1, 0]]);
  body.ball({ color: LEATHER, joint: 'pack', at: [0, 0.77, -0.4], scale: [0.16, 0.13, 0.07], sides: 4 });
  body.turned({ color: WOOL, joint: 'pack', at: [0, 1.02, -0.33], turn: [0, 0, 90], sides: 6 }, [[-0.27, 0], [-0.26, 0.085], [0.26, 0.085], [0.27, 0]]);

  for (const [side, x] of SIDES) {
    const [arm, forearm, hand, thigh, shin, foot] = ['arm', 'forearm', 'hand', 'thigh', 'shin', 'foot'].map((name) => `${name}.${side}`);
    body.ball({ color: INK, joint: 'head', at: [0.1 * x, 1.285, 0.226], scale: [0.033, 0.048, 0.022], turn: [0, 22 * x, 0] });
    body.ball({ color: WOOL, joint: 'head', at: [0.1 * x + 0.011, 1.301, 0.243 - 0.004 * x], scale: [0.011, 0.012, 0.008], sides: 4 }, 2);
    body.ball({ color: SKIN, joint: 'head', at: [0.265 * x, 1.25, 0.02], scale: [0.04, 0.06, 0.04], sides: 4 });

    const limb = { at: [0.37 * x, 0, 0], lean: -0.135 * x, sides: 6 } satisfies Partial<Shape>;
    body.turned({ ...limb, color: SHIRT, joint: arm }, [[0.83, 0], [0.82, 0.082], [0.97, 0.085], [1.025, 0]]);
    body.turned({ ...limb, color: SKIN, joint: forearm }, [[0.61, 0.048], [0.77, 0.056, arm, forearm], [0.85, 0.056, arm]]);
    body.ball({ color: SKIN, joint: hand, at: [0.293 * x, 0.57, 0], scale: [0.072, 0.078, 0.075] });

    const leg = { at: [0.11 * x, 0, 0], sides: 6 } satisfies Partial<Shape>;
    body.turned({ ...leg, color: KHAKI, joint: thigh }, [[0.38, 0], [0.37, 0.108], [0.56, 0.095, thigh, 'hips']]);
    body.turned({ ...leg, color: SKIN, joint: shin }, [[0.22, 0.062], [0.32, 0.068, thigh, shin], [0.4, 0.07, thigh]]);
    body.turned({ ...leg, color: WOOL, joint: shin }, [[0.17, 0.08], [0.235, 0.085], [0.24, 0]]);
    body.turned({ ...leg, color: LEATHER, joint: foot }, [[0.05, 0.088], [0.18, 0.09, shin], [0.185, 0, shin]]);
    body.turned({ color: LEATHER, joint: foot, at: [0.11 * x, 0, 0.045], scale: [0.68, 1, 1] }, [[0, 0], [0, 0.15], [0.07, 0.15], [0.125, 0]]);
  }
  return body;
}
