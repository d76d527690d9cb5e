// Each of these features binds a uniform buffer of its own, and drivers have crashed on their number and order.
import { box, spawn, spawnLight } from 'drawbridge-gpu';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { expect, test } from 'vitest';
import { createStage } from '../stage.ts';
import { grey, look, MATTE, spawnGround } from './optics.ts';

const OWN_PARAMETERS = {
  ...MATTE,
  shader: {
    parameters: { level: 0.9 },
    code: `fn surface(point: Surface) -> Surface {
      var out = point;
      if (parameters.level > point.uv.x - 2) { out.color *= parameters.level; }
      return out;
    }`,
  },
};
const FEATURES = {
  sky: (renderer) => setSky(renderer, { zenith: grey(0.1), horizon: grey(0.1), ground: grey(0.1) }),
  fog: (renderer) => setFog(renderer, { density: 0.01, color: grey(0.1) }),
  lamp: (renderer) =>
    spawnLight(renderer, { type: 'point', position: [0, 1, 3], intensity: 0.3, range: 5, shadows: { size: 64 } }),
};

test.each([['sky'], ['fog'], ['sky fog lamp'], ['sky parameters'], ['fog lamp parameters']])(
  "a sun's shadow shows together with: %s",
  async (names) => {
    const stage = await createStage({ width: 16, height: 16 });
    const { renderer } = stage;
    for (const name of names.split(' ')) FEATURES[name]?.(renderer);
    spawnLight(renderer, { direction: [1, -1, 0], intensity: 2, shadows: { size: 256, cascades: 1, distance: 20 } });
    spawnGround(stage, names.includes('parameters') ? OWN_PARAMETERS : MATTE);
    spawn(renderer, { mesh: renderer.createMesh(box()), position: [0, 4, 0], scale: [3, 0.2, 3] });
    // A unit is a pixel, and the sun's 45° put the shadow 4 to the right of the middle.
    look(stage, { position: [0, 10, 0], lookAt: [0, 0, 0], height: 16 });
    const picture = await stage.capture();
    const [lit, shaded] = [4, 12].map((x) => picture.bytes(x, 8)[1]);
    expect(lit - shaded).toBeGreaterThan(50);
  },
);
