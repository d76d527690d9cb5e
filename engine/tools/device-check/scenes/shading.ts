// Checks of textures, targets, lights and effects.
import { enableLighting, setEnvironment } from '../../../features/lighting/index.ts';
import { addEffect } from '../../../features/post/index.ts';
import { spawn, spawnLight } from '../../../index.ts';
import {
  type Area,
  BLACK,
  BLUE,
  CYAN,
  colorOf,
  GREEN,
  grey,
  painted,
  RED,
  type Rgb,
  shadowed,
  toByte,
  WHITE,
} from './rules.ts';
import { at, type Check, cornersOf, quadFrom, WHOLE } from './stage.ts';

const NEAREST = { magFilter: 'nearest', minFilter: 'nearest' } as const;

/** sRGB texels of linear colours, which are opaque unless they have a fourth number. */
const texelsOf = (colors: Rgb[]) =>
  new Uint8Array(colors.flatMap(([red, green, blue, alpha = 1]) => [red, green, blue].map(toByte).concat(255 * alpha)));

const textures: Check = {
  title: 'sRGB textures, mipmaps and cut-outs',
  tolerance: 3,
  build({ renderer, camera, over, unlit }) {
    camera();
    const show = (area: Area, side: number, colors: Rgb[], sampler = {}, alphaCutoff?: number) => {
      const colorMap = renderer.createTexture({ data: texelsOf(colors), width: side, height: side, sampler });
      spawn(renderer, { ...over(area), material: unlit(WHITE, { colorMap, alphaCutoff }) });
    };
    const checkers = Array.from({ length: 64 * 64 }, (_, i) => ((i ^ (i >> 6)) & 1 ? WHITE : BLACK));
    show([0, 0, 32, 32], 2, [RED, GREEN, BLUE, grey(0.2)], NEAREST);
    show([32, 32, 32, 32], 2, [CYAN, [1, 1, 1, 0], [1, 1, 1, 0], CYAN], NEAREST, 0.5);
    // At 5⅓ texels to a pixel, only a mipmap gives an even grey.
    show([42, 10, 12, 12], 64, checkers);
    return painted(
      [[0, 0, 16, 16], RED],
      [[16, 0, 16, 16], GREEN],
      [[0, 16, 16, 16], BLUE],
      [[16, 16, 16, 16], grey(0.2)],
      [[32, 32, 16, 16], CYAN],
      [[48, 48, 16, 16], CYAN],
      [[42, 10, 12, 12], grey(0.5)],
    );
  },
};

const targets: Check = {
  title: 'A half-float render target with 4 samples',
  build({ renderer, camera, rect, over, unlit }) {
    const target = renderer.createRenderTarget({
      width: 32,
      height: 32,
      formats: ['rgba16float'],
      samples: 4,
      sampler: NEAREST,
    });
    camera({ target, layers: 2, clearColor: BLUE });
    rect([8, 8, 32, 16], [4, 0, 0], 0, { layers: 2 });
    camera();
    spawn(renderer, { ...over(WHOLE), material: unlit(grey(1 / 8), { colorMap: renderer.getTargetTexture(target) }) });
    return painted(
      [WHOLE, [0, 0, 1 / 8]],
      [
        [8, 8, 32, 16],
        [4 / 8, 0, 0],
      ],
    );
  },
};

const sunlight: Check = {
  title: "Sunlight by Lambert's law",
  // The highlight of a wholly rough surface moves it by a few steps.
  tolerance: 6,
  build({ renderer, camera }) {
    camera();
    spawnLight(renderer, { direction: [0, 0, -1] });
    const material = renderer.createMaterial({ color: grey(0.5), metallic: 0, roughness: 1 });
    const areas = [0, 40, 60].map((degrees, i): [Area, Rgb] => {
      const [area, angle]: [Area, number] = [[4 + 20 * i, 8, 16, 48], (degrees * Math.PI) / 180];
      const normals = Array.from({ length: 4 }, () => [Math.sin(angle), 0, Math.cos(angle)]).flat();
      spawn(renderer, {
        mesh: renderer.createMesh({ positions: cornersOf(area), normals, indices: quadFrom(0) }),
        material,
      });
      return [area, grey(0.5 * Math.cos(angle))];
    });
    return painted(...areas);
  },
};

const lights: Check = {
  title: 'Point lights in clusters',
  build({ renderer, camera, over }) {
    enableLighting(renderer);
    camera();
    spawn(renderer, over(WHOLE));
    // Each is so bright that it saturates its colour almost as far as it reaches.
    for (let i = 0; i < 16; i++) {
      const position = at(8 + 16 * (i % 4), 8 + 16 * (i >> 2), 2);
      spawnLight(renderer, { type: 'point', position, color: colorOf(i), intensity: 2000, range: 7 });
    }
    return (x, y) => {
      const distance = Math.hypot((x % 16) - 8, (y % 16) - 8);
      if (distance > 7) return BLACK;
      return distance < 5 ? colorOf((x >> 4) + 4 * (y >> 4)) : undefined;
    };
  },
};

const shadows: Check = {
  title: "A point light's shadow",
  build({ renderer, camera, over, rect }) {
    enableLighting(renderer);
    camera();
    spawn(renderer, over(WHOLE));
    spawnLight(renderer, { type: 'point', position: [0, 0, 32], intensity: 1e5, range: 200, shadows: { size: 256 } });
    // Halfway to the light, so its shadow is twice its size about the centre.
    const caster: Area = [26, 19, 12, 7];
    rect(caster, RED, 16);
    return shadowed(caster, [20, 6, 24, 14]);
  },
};

const environment: Check = {
  title: 'White surfaces in an even environment take its light',
  tolerance: 5,
  build({ renderer, camera, over }) {
    camera();
    const map = renderer.createTexture({ data: texelsOf(Array(8 * 4).fill(grey(0.4))), width: 8, height: 4 });
    setEnvironment(renderer, { map });
    const areas = [0, 1].map((metallic): [Area, Rgb] => {
      const area: Area = [8 + 28 * metallic, 8, 20, 48];
      spawn(renderer, { ...over(area), material: renderer.createMaterial({ metallic, roughness: 0.6 }) });
      return [area, grey(0.4)];
    });
    return painted(...areas);
  },
};

const effects: Check = {
  title: 'An effect that reads colour, depth and normals',
  samples: 4,
  build({ renderer, camera, rect }) {
    camera();
    rect([8, 8, 32, 32], RED, 25);
    rect([24, 24, 32, 32], GREEN, -25);
    const code =
      'fn effect(pixel: Pixel) -> vec4f { return vec4f(pixel.color.r, pixel.depth / 100, pixel.normal.z, 1); }';
    addEffect(renderer, { code });
    return painted(
      [WHOLE, [0, 1, 0]],
      [
        [24, 24, 32, 32],
        [0, 0.75, 1],
      ],
      [
        [8, 8, 32, 32],
        [1, 0.25, 1],
      ],
    );
  },
};

export const SHADING_CHECKS = { textures, targets, sunlight, lights, shadows, environment, effects };
