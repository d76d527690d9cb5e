import { box, spawn, spawnCamera, spawnGroup, sphere } from 'drawbridge-gpu';
import { quat, vec3 } from 'gl-matrix';
import { expect, onTestFinished, test } from 'vitest';
import { Kernel } from '../../engine/core/gpu/kernel.ts';
import { INSPECTOR } from '../../engine/frame/inspection.ts';
import { seeded } from '../random.ts';
import { RED } from './picture.ts';
import { readWords } from './read-words.ts';
import { createStage } from './stage.ts';

/** Counts the calls that reach the real device while `work` runs. */
function countCalls(work) {
  const counts = {};
  const restore = [];
  const classes = [
    GPUDevice,
    GPUQueue,
    GPUCommandEncoder,
    GPUComputePassEncoder,
    GPURenderPassEncoder,
    GPURenderBundleEncoder,
  ];
  for (const { prototype } of classes) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (typeof value !== 'function' || name === 'constructor') continue;
      prototype[name] = function (...parameters) {
        counts[name] = (counts[name] ?? 0) + 1;
        return value.apply(this, parameters);
      };
      restore.push(() => Object.assign(prototype, { [name]: value }));
    }
  }
  try {
    work();
  } finally {
    for (const undo of restore) undo();
  }
  return counts;
}

test('100,000 entities over 16 meshes and 16 colours take 16 draws, and as many WebGPU calls as 1,000', async () => {
  const { renderer, unlit, capture, Transform } = await createStage({ maxEntities: 100_100 });
  spawnCamera(renderer, { far: 30 });
  const random = seeded(3);
  const meshes = Array.from({ length: 16 }, (_, i) => renderer.createMesh(sphere({ segments: 3 + i, rings: 2 })));
  const materials = Array.from({ length: 16 }, (_, i) => unlit([1, i / 16, 0]));
  const entities = [];

  async function steadyFrames(count) {
    while (entities.length < count) {
      const position = [random.range(-400, 400), -2, random.range(-400, 400)];
      entities.push(spawn(renderer, { mesh: random.pick(meshes), material: random.pick(materials), position }));
    }
    const frameMoving = (every) =>
      countCalls(() => {
        for (let i = 0; i < entities.length; i += every) Transform.y[entities[i]] += 0.01;
        renderer.render();
      });
    const frames = () => [frameMoving(1), frameMoving(50), countCalls(() => renderer.render())];
    frames();
    frames();
    return frames();
  }
  const few = await steadyFrames(1023);
  const many = await steadyFrames(100_031);
  expect(many).toEqual(few);
  for (const frame of many) {
    expect(frame).toMatchObject({ submit: 1, executeBundles: 1 });
    expect(Object.keys(frame).filter((name) => /^create(Buffer|Bind|Render|Compute)/.test(name))).toEqual([]);
  }
  expect(renderer.stats).toMatchObject({ entities: 100_031, drawCalls: 16 });
  expect(renderer.stats.bytesUploaded).toBeLessThan(1024);
  expect((await capture()).covered).toBeGreaterThan(50);
});

test.each([true, false])(
  'the indirect buffer agrees with a plain cull on the CPU (packed: %s)',
  async (packedDraws) => {
    const { renderer, unlit, Transform } = await createStage({ width: 48, height: 32, features: { packedDraws } });
    const [fovY, near, far] = [1, 2, 60];
    const camera = spawnCamera(renderer, { fovY, near, far });
    const random = seeded(4);
    const kinds = [
      { label: 'box', shape: box(), radius: Math.sqrt(0.75) },
      { label: 'ball', shape: sphere({ radius: 2, segments: 4, rings: 2 }), radius: 2 },
      { label: 'bare', shape: { positions: [-1, 0, 0, 1, 0, 0, 0, 1, 0, 1, 0, 0, -1, 0, 0, 0, -1, 0] }, radius: 1 },
    ].map((kind) => ({ ...kind, mesh: renderer.createMesh({ ...kind.shape, label: kind.label }) }));
    const material = unlit([1, 1, 1]);
    const things = Array.from({ length: 3000 }, () => {
      const kind = random.pick(kinds);
      const [position, scale, layers] = [
        [0, 0, 0].map(() => random.range(-60, 60)),
        random.range(0.2, 3),
        random.pick([1, 1, 2]),
      ];
      return {
        kind,
        position,
        layers,
        radius: kind.radius * scale,
        eid: spawn(renderer, { mesh: kind.mesh, material, position, scale, layers }),
      };
    });

    for (let round = 0; round < 4; round++) {
      const turn = quat.fromEuler([], random.range(-180, 180), random.range(-180, 180), 0);
      [Transform.qx[camera], Transform.qy[camera], Transform.qz[camera], Transform.qw[camera]] = turn;
      const isSeen = ({ position, radius, layers }) => {
        const [x, y, z] = vec3.transformQuat([], position, quat.invert([], turn));
        const outside = (across, angle) => Math.abs(across) * Math.cos(angle) + z * Math.sin(angle);
        const distances = [outside(x, Math.atan(1.5 * Math.tan(fovY / 2))), outside(y, fovY / 2), z + near, -z - far];
        return layers === 1 && Math.max(...distances) <= radius;
      };
      renderer.render();
      const inspector = renderer[INSPECTOR];
      const draws = inspector.listDraws();
      const words = await readWords(renderer.device, inspector.indirectBuffer);
      expect(draws.length).toBe(3);
      for (const { mesh, indirectOffset, visibleCountOffset, packed } of draws) {
        const kind = kinds.find(({ label }) => label === mesh);
        const seen = things.filter((thing) => thing.kind === kind && isSeen(thing)).length;
        const [elements, instances] = words.subarray(indirectOffset / 4);
        const copies = elements / (kind.shape.indices?.length ?? 6);
        expect(seen).toBeGreaterThan(10);
        expect([words[visibleCountOffset / 4], packed, copies > 1]).toEqual([seen, packedDraws, packedDraws]);
        expect(instances).toBe(Math.ceil(seen / copies));
      }
    }
  },
);

test('welding changes no pixel of faces, wireframes or blended wireframes', async () => {
  const pictures = [];
  for (const weldedDraws of [true, false]) {
    const { renderer, unlit, capture } = await createStage({ width: 128, height: 128, features: { weldedDraws } });
    spawnCamera(renderer, { position: [0, 0, 9] });
    const random = seeded(5);
    const [mesh, pipeline] = [renderer.createMesh(box()), renderer.createPipeline({ polygonMode: 'line' })];
    const looks = [
      { material: unlit([1, 0, 0]) },
      { material: unlit([0, 1, 0]), pipeline },
      { material: unlit([1, 1, 1, 0.3]), pipeline },
    ];
    for (let i = 0; i < 25; i++) {
      const rotation = quat.fromEuler([], random.range(0, 90), random.range(0, 90), 0);
      spawn(renderer, { mesh, ...looks[i % 3], rotation, position: [(i % 5) * 2 - 4, Math.floor(i / 5) * 2 - 4, 0] });
    }
    pictures.push(await capture());
  }
  expect(pictures[0].covered).toBeGreaterThan(2000);
  expect(pictures[0].differences(pictures[1])).toBe(0);
});

test('work of more than 65,535 workgroups is all done', async () => {
  const { renderer } = await createStage();
  const { device, frame } = renderer;
  const code = `
    @group(0) @binding(0) var<storage, read_write> bits: array<atomic<u32>>;
    @compute @workgroup_size(WORKGROUP_SIZE)
    fn mark(@builtin(global_invocation_id) id: vec3u) {
      let item = itemIndex(id);
      if (item / 32u < arrayLength(&bits)) { atomicXor(&bits[item / 32u], 1u << (item % 32u)); }
    }`;
  const items = 65_600 * 256;
  const bits = device.createBuffer({ size: items / 8, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  onTestFinished(() => bits.destroy());
  frame.gpu.submit('marks', (encoder) => {
    const pass = encoder.beginComputePass();
    new Kernel(frame.gpu, 'mark', code).bind(() => [bits])(pass, items);
    pass.end();
  });
  expect((await readWords(device, bits)).findIndex((word) => word !== 0xffffffff)).toBe(-1);
});

test('Static entities whose ids lie between those of moving ones are not uploaded with them', async () => {
  const { renderer, flatCamera, over, unlit, capture, Transform } = await createStage({ maxEntities: 32_000 });
  flatCamera();
  const material = unlit(RED);
  const crowd = (y) => Array.from({ length: 128 }, () => spawn(renderer, { ...over([0, y, 8, 8]), material }));
  const early = crowd(0);
  for (let i = 0; i < 30_000; i++) spawnGroup(renderer, { static: true });
  const movers = [...early, ...crowd(16)];
  await capture();

  for (const eid of movers) Transform.x[eid] += 16;
  (await capture()).expectRects([
    [[16, 0, 8, 8], RED],
    [[16, 16, 8, 8], RED],
  ]);
  expect(renderer.stats.bytesUploaded).toBeLessThan(movers.length * 32);
});
