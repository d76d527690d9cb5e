import { box, setTransform, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { createSpriteSheet, spawnSprite } from 'drawbridge-gpu/sprites';
import { describe, expect, test } from 'vitest';
import { BLACK } from '../picture.ts';
import { createStage } from '../stage.ts';
import { add, meetsBox, onGround, raysOf, scale, spawnGround, unit } from './optics.ts';

describe('a lit sprite', () => {
  const LIGHTS = {
    sun: { direction: [-1, -0.7, -0.8] },
    'high sun': { direction: [-0.3, -1, -0.15] },
    'point light': { type: 'point', position: [4, 3, 3], intensity: 60 },
    'spot light': { type: 'spot', position: [-4, 3, 3], direction: [4, -3, -3], intensity: 60 },
  };

  test.for(Object.keys(LIGHTS))('is not in its own shadow under a %s, but is in that of a wall', async (name) => {
    const stage = await createStage({ width: 48, height: 24 });
    const { renderer } = stage;
    enableLighting(renderer);
    const texture = renderer.createTexture({ data: new Uint8Array(4).fill(255), width: 1, height: 1 });
    const sheet = createSpriteSheet(renderer, { texture });
    const material = renderer.createMaterial({ alphaMode: 'mask', doubleSided: true });
    const sprite = (facing, x) => spawnSprite(renderer, { sheet, material, facing, position: [x, 0, 0], layers: 1 });
    const sprites = [sprite('upright', -0.9), sprite('camera', 0.9)];
    spawnCamera(renderer, { position: [0, 0.5, 2.5], lookAt: [0, 0, 0] });
    const light = spawnLight(renderer, { ...LIGHTS[name], shadows: { size: 512, layers: 3 } });
    const { shadows } = renderer.components.Light;
    for (const shown of sprites) {
      for (const each of sprites) stage.Visibility.visible[each] = Number(each === shown);
      shadows[light] = 0;
      const unshadowed = await stage.capture();
      expect(unshadowed.covered).toBeGreaterThan(40);
      shadows[light] = 1;
      expect((await stage.capture()).differences(unshadowed, 2)).toBe(0);
    }
    const towards = unit(LIGHTS[name].position ?? scale(LIGHTS[name].direction, -1));
    spawn(renderer, {
      mesh: renderer.createMesh(box()),
      position: add([0.5, 0, 0], scale(towards, 3.2)),
      scale: 2,
      layers: 2,
    });
    expect((await stage.capture()).covered).toBe(0);
  });
});

describe('under an orthographic camera', () => {
  const TO_SUN = unit([1, 1.2, -0.4]);
  const BACK = unit([1, 1, 1]);

  async function createYard(shadows) {
    const stage = await createStage();
    const { renderer } = stage;
    enableLighting(renderer);
    spawnGround(stage);
    const crate = { position: [0, 1, 0], size: [2, 2, 2] };
    spawn(renderer, { mesh: renderer.createMesh(box()), position: crate.position, scale: 2 });
    spawnLight(renderer, { direction: scale(TO_SUN, -1), shadows });
    const camera = spawnCamera(renderer, { projection: 'orthographic', height: 8 });
    /** Checks the ground against rays to the sun, and returns how many pixels should be in shadow. */
    const expectFrom = async (distance, hasShadows = true) => {
      const view = { position: scale(BACK, distance), lookAt: [0, 0, 0] };
      setTransform(renderer, camera, view);
      const rays = raysOf({ ...view, height: 8 }, [0, 0, 64, 64]);
      const picture = await stage.capture();
      let shadowed = 0;
      for (const [x, y] of picture.pixels()) {
        if (meetsBox(rays(x, y), crate, 0.1)) continue;
        const toSun = { origin: onGround(rays(x, y)), direction: TO_SUN };
        const isDark = meetsBox(toSun, crate, -0.06);
        if (isDark !== meetsBox(toSun, crate, 0.06)) continue;
        expect(picture.is(x, y, BLACK), `${x}, ${y} from ${distance}`).toBe(isDark && hasShadows);
        shadowed += Number(isDark);
      }
      expect(shadowed).toBeGreaterThan(40);
    };
    return { ...stage, expectFrom };
  }

  test.for([true, { cascades: 1 }])(
    "the sun's shadows are as sharp from any way back, with shadows: %j",
    async (shadows) => {
      const { expectFrom } = await createYard(shadows);
      for (const distance of [20, 150, 900]) await expectFrom(distance);
    },
  );

  test('they end at a distance that the game gave', async () => {
    const { expectFrom } = await createYard({ distance: 100 });
    await expectFrom(20);
    await expectFrom(150, false);
  });
});
