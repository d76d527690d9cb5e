// Checks of input assembly, rasterisation and the fixed-function tests.
import { box, disc, spawn, spawnClipPlane, spawnGroup, spawnLens } from '../../../index.ts';
import { type Area, BLACK, BLUE, CYAN, GREEN, grey, isIn, painted, RED, WHITE, YELLOW } from './rules.ts';
import { at, type Check, cornersOf, quadFrom, WHOLE } from './stage.ts';

const depth: Check = {
  title: 'Depth, facing and sRGB output',
  build({ renderer, camera, rect }) {
    camera();
    rect([8, 8, 24, 24], grey(0.2), 10);
    rect([20, 20, 24, 24], GREEN, -10);
    rect([48, 8, 8, 8], BLUE, 0, { scale: [-8, 8, 1] });
    rect([8, 48, 8, 8], RED, 0, { rotation: [0, 1, 0, 0], pipeline: renderer.createPipeline({ cullMode: 'back' }) });
    return painted([[20, 20, 24, 24], GREEN], [[8, 8, 24, 24], grey(0.2)], [[48, 8, 8, 8], BLUE]);
  },
};

const strips: Check = {
  title: 'Strips and fans that restart, with 8, 16 and 32-bit indices',
  build({ renderer, camera, unlit }) {
    camera();
    const runs = [
      { topology: 'triangle-strip', indices: new Uint16Array([0, 1, 2, 3, 0xffff, 4, 5, 6, 7]), color: RED },
      { topology: 'triangle-strip', indices: new Uint32Array([4, 5, 6, 7, 0xffffffff, 0, 1, 2, 3]), color: GREEN },
      { topology: 'triangle-fan', indices: new Uint8Array([0, 1, 3, 2, 0xff, 4, 5, 7, 6]), color: BLUE },
    ] as const;
    const areas = runs.flatMap(({ color, ...run }, row) => {
      const pair = (down: number) => [4, 36].map((x): Area => [x, 4 + 20 * row + down, 24, 3]);
      const mesh = renderer.createMesh({ ...run, positions: pair(0).flatMap(cornersOf) });
      const material = unlit(color, { doubleSided: true });
      // Copies that are packed into one instance restart between them too.
      return [0, 4, 8, 12].flatMap((down) => {
        spawn(renderer, { mesh, material, position: [0, -down, 0] });
        return pair(down).map((area): [Area, number[]] => [area, color]);
      });
    });
    return painted(...areas);
  },
};

const indices: Check = {
  title: 'The last of 65,536 vertices, which is no restart in a list',
  build({ renderer, camera, unlit }) {
    camera();
    const area: Area = [12, 12, 40, 40];
    const positions = new Float32Array(3 * 65536);
    positions.set(cornersOf(area), 3 * 65532);
    const mesh = renderer.createMesh({ positions, indices: new Uint16Array([0, 0, 0, ...quadFrom(65532)]) });
    spawn(renderer, { mesh, material: unlit(GREEN) });
    return painted([area, GREEN]);
  },
};

const lines: Check = {
  title: 'Thin and wide lines, and points',
  build({ renderer, camera, unlit }) {
    camera();
    const material = unlit(WHITE);
    const line = (y: number) => renderer.createMesh({ topology: 'line-list', positions: [...at(8, y), ...at(56, y)] });
    const points = renderer.createMesh({ topology: 'point-list', positions: [...at(16, 32), ...at(48, 32)] });
    spawn(renderer, { mesh: line(16), material, pipeline: renderer.createPipeline({ lineWidth: 4 }) });
    spawn(renderer, { mesh: points, material, pipeline: renderer.createPipeline({ pointSize: 6 }) });
    spawn(renderer, { mesh: line(48.5), material });
    const rule = painted(
      [[8, 14, 48, 4], WHITE],
      [[13, 29, 6, 6], WHITE],
      [[45, 29, 6, 6], WHITE],
      [[8, 48, 48, 1], WHITE],
    );
    // WebGPU leaves a thin line's ends to the device.
    return (x, y) => (y === 48.5 && Math.abs(Math.abs(x - 32) - 24) < 2 ? undefined : rule(x, y));
  },
};

const viewports: Check = {
  title: 'Viewports and scissors, partly off the canvas',
  build({ camera, rect }) {
    rect([16, 16, 32, 32], RED);
    camera({ clearColor: BLUE, scissor: { x: -1, width: 1.5 } });
    camera({ clearColor: GREEN, viewport: { x: 0.75, y: 0.625, width: 0.5, height: 0.5 }, order: 1 });
    camera({ clearColor: YELLOW, viewport: { x: -0.25, y: -0.25, width: 0.5, height: 0.5 }, order: 2 });
    return painted(
      [[0, 0, 32, 64], BLUE],
      [[16, 16, 16, 32], RED],
      [[48, 40, 32, 32], GREEN],
      [[56, 48, 16, 16], RED],
      [[-16, -16, 32, 32], YELLOW],
      [[-8, -8, 16, 16], RED],
    );
  },
};

const stencil: Check = {
  title: 'Stencil references',
  build({ renderer, camera, rect }) {
    camera();
    const areas = [RED, GREEN].map((color, i): [Area, number[]] => {
      const area: Area = [8 + 28 * i, 8 + 16 * i, 20, 32];
      const stencilReference = i + 1;
      const mark = {
        stencilFront: { passOp: 'replace' },
        stencilReference,
        writeMask: 0,
        depthWriteEnabled: false,
      } as const;
      const test = { stencilFront: { compare: 'equal' }, stencilReference, order: 1 } as const;
      rect(area, WHITE, 0, { pipeline: renderer.createPipeline(mark) });
      rect(WHOLE, color, 0, { pipeline: renderer.createPipeline(test) });
      return [area, color];
    });
    return painted(...areas);
  },
};

const lenses: Check = {
  title: 'A stencil lens within a lens, at 4 samples',
  samples: 4,
  build({ renderer, camera, rect, over, unlit }) {
    const [radius, hidden, inner]: [number, Area, Area] = [24, [0, 0, 32, 64], [20, 24, 44, 16]];
    camera();
    rect(WHOLE, RED);
    rect(hidden, GREEN, 0, { layers: 2 });
    const mesh = renderer.createMesh(disc({ radius }));
    const outer = spawnLens(renderer, { mesh, position: [0, 0, 10], inside: { layers: 2, clearColor: BLUE } });
    spawnLens(renderer, { ...over(inner, 5), layers: 2, within: outer, inside: { material: unlit(YELLOW) } });
    return (x, y) => {
      const outside = Math.hypot(x - 32, y - 32) - radius;
      if (Math.abs(outside) < 1) return undefined;
      if (outside > 0) return RED;
      if (!isIn(x, y, hidden)) return BLUE;
      return isIn(x, y, inner) ? YELLOW : GREEN;
    };
  },
};

const caps: Check = {
  title: 'A clip plane with a cap',
  build({ renderer, camera, unlit }) {
    camera();
    const look = { mesh: renderer.createMesh(box({ size: [16, 16, 16] })), material: unlit(RED) };
    // One is cut, one lies wholly behind the plane, and one wholly before it.
    for (const [i, z] of [0, -20, 20].entries()) spawn(renderer, { ...look, position: at(12 + 20 * i, 32, z) });
    spawnClipPlane(renderer, { normal: [0, 0, -1], cap: unlit(GREEN) });
    return painted([[4, 24, 16, 16], GREEN], [[24, 24, 16, 16], RED]);
  },
};

const indirect: Check = {
  title: 'Indirect records, first instances and override constants',
  build({ renderer, camera, unlit }) {
    camera();
    const code = `override spacing: f32;
      fn displace(vertex: Vertex) -> Vertex {
        var moved = vertex;
        moved.position.x += spacing * f32(vertex.instance);
        return moved;
      }`;
    const areaOf = (instance: number, y: number): Area => [4 + 12 * instance, y, 8, 8];
    const positions = [areaOf(0, 16), areaOf(0, 40)].flatMap(cornersOf);
    const mesh = renderer.createMesh({ positions, indices: [...quadFrom(0), ...quadFrom(4)] });
    const buffer = renderer.createBuffer({ data: new Int32Array([6, 3, 0, 0, 0, 6, 2, 6, 0, 3]) });
    const material = unlit(CYAN, { shader: { code, constants: { spacing: 12 } } });
    spawn(renderer, { mesh, material, indirect: { buffer, count: 2 } });
    return painted(...[16, 16, 16, 40, 40].map((y, instance): [Area, number[]] => [areaOf(instance, y), CYAN]));
  },
};

const msaa: Check = {
  title: 'Multisampling: a half-covered pixel is halfway between',
  samples: 4,
  tolerance: 3,
  build({ camera, rect }) {
    // A driver may average samples before or after the sRGB encoding. For greys this close, both give one result.
    const [dark, half, light] = [0.3, 0.4, 0.5].map(grey);
    camera({ clearColor: dark });
    rect([8.5, 8, 20, 48], light);
    rect([36, 8.5, 20, 47], light);
    return painted(
      [WHOLE, dark],
      [[8, 8, 21, 48], half],
      [[9, 8, 19, 48], light],
      [[36, 8, 20, 48], half],
      [[36, 9, 20, 46], light],
    );
  },
};

const blending: Check = {
  title: 'Blending in linear light, from back to front',
  tolerance: 3,
  build({ camera, rect }) {
    camera();
    const panes: [Area, number[], number][] = [
      [[20, 20, 28, 28], GREEN, 0],
      [[32, 12, 24, 44], BLUE, 10],
      [[8, 8, 32, 32], RED, -10],
    ];
    for (const [area, color, z] of panes) rect(area, [...color, 0.5], z);
    const farthestFirst = panes.toSorted((a, b) => a[2] - b[2]);
    return (x, y) =>
      farthestFirst
        .filter(([area]) => isIn(x, y, area))
        .reduce((behind, [, color]) => behind.map((light, i) => (light + color[i]) / 2), BLACK);
  },
};

const logic: Check = {
  title: 'A logic operation, which reads a copy of the picture',
  build({ renderer, camera, rect }) {
    camera();
    rect([8, 8, 32, 32], RED);
    rect([24, 24, 32, 32], WHITE, 10, { pipeline: renderer.createPipeline({ logicOp: 'xor' }) });
    return painted([[8, 8, 32, 32], RED], [[24, 24, 32, 32], WHITE], [[24, 24, 16, 16], CYAN]);
  },
};

const precision: Check = {
  title: 'Shapes far from the origin, which fast maths can round away',
  build({ renderer, camera, rect }) {
    // Out there, 32-bit floats are 4 units apart.
    const parent = spawnGroup(renderer, { position: [2 ** 25, 2 ** 25, 0] });
    const area: Area = [9, 14, 36, 30];
    camera({ parent });
    rect(area, YELLOW, 0, { parent });
    return painted([area, YELLOW]);
  },
};

// biome-ignore format: a list
export const DRAWING_CHECKS = {
  depth, strips, indices, lines, viewports, stencil, lenses, caps, indirect, msaa, blending, logic, precision,
};
