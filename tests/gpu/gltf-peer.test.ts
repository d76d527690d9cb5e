// Draws models beside three.js, with one camera, one light and one clip time. The pairs are saved in shots/.
import { createWorld, removeEntity } from 'bitecs';
import { createRenderer, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { loadGltf, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { afterAll, expect, inject, test } from 'vitest';
import { commands } from 'vitest/browser';
import { createTwin } from './gltf/three-twin.ts';
import { Picture } from './picture.ts';

const SIZE = 160;
/** three.js adds the turn of the normal across a pixel to the roughness, so tiny shiny parts must be drawn larger. */
const LARGE_SIZE = 1280;
const MOST_LEVELS = 4;
const PAIRS_IN_A_ROW = 6;
const BACKGROUND = [0.1, 0.02, 0.12];
const LAMPS = [
  { direction: [-0.5, -0.7, -0.9], intensity: 2.4 },
  { direction: [0.9, 0.2, -0.3], intensity: 0.8 },
];
const MAX_CLIPS = 9;

const errors = [];
const pairs = [];
const renderer = await createRenderer(createWorld(), {
  canvas: new OffscreenCanvas(SIZE, SIZE),
  samples: 1,
  toneMapping: 'none',
  maxEntities: 4096,
  onError: (error) => errors.push(error.message),
});
for (const lamp of LAMPS) spawnLight(renderer, lamp);
const twin = await createTwin();

afterAll(async () => {
  renderer.destroy();
  twin.destroy();
  const sheet = new OffscreenCanvas(PAIRS_IN_A_ROW * 2 * SIZE, Math.ceil(pairs.length / PAIRS_IN_A_ROW) * SIZE || 1);
  const pen = Object.assign(sheet.getContext('2d'), { fillStyle: 'white' });
  for (const [index, { title, pictures }] of pairs.entries()) {
    const [x, y] = [(index % PAIRS_IN_A_ROW) * 2 * SIZE, Math.floor(index / PAIRS_IN_A_ROW) * SIZE];
    for (const [side, { data }] of pictures.entries()) pen.putImageData(new ImageData(data, SIZE), x + side * SIZE, y);
    pen.fillText(title, x + 3, y + 11);
  }
  const png = new Uint8Array(await (await sheet.convertToBlob()).arrayBuffer());
  await commands.writeFile(
    'shots/gltf-beside-three.png',
    Array.from(png, (byte) => String.fromCharCode(byte)).join(''),
    'latin1',
  );
});

function framing({ min, max }) {
  const lookAt = [0, 1, 2].map((axis) => (min[axis] + max[axis]) / 2);
  const reach = Math.hypot(...lookAt.map((middle, axis) => max[axis] - middle));
  const position = [1.03, 0.87, 2.71].map((offset, axis) => lookAt[axis] + offset * reach);
  return { position, lookAt, fovY: 0.7, near: reach / 2, far: reach * 20, clearColor: BACKGROUND };
}

/** How much of the two silhouettes they share, and by how many levels of 255 the shared pixels differ on average. */
function compare(ours, theirs) {
  let [both, either, levels] = [0, 0, 0];
  for (const [x, y] of ours.pixels()) {
    const covered = [ours, theirs].filter((picture) => !picture.is(x, y, BACKGROUND, 1)).length;
    either += Math.min(covered, 1);
    if (covered < 2) continue;
    both++;
    levels += Math.max(...ours.bytes(x, y).map((byte, channel) => Math.abs(byte - theirs.bytes(x, y)[channel])));
  }
  return { overlap: both / either, levels: levels / both };
}

async function expectAlike(url) {
  const model = await loadGltf(renderer, url, { onWarning: () => {} });
  const drawTwin = await twin.load(url);
  const view = framing(model.bounds);
  const camera = spawnCamera(renderer, view);
  const stride = Math.ceil(model.clips.length / MAX_CLIPS);
  const clips = model.clips.filter((_, index) => index % stride === 0);
  for (const clip of clips.length > 0 ? clips : [undefined]) {
    const time = clip && clip.duration * 0.37;
    const root = spawnModel(renderer, model, { animation: clip && { clip, time } });
    const drawBoth = async (size) => {
      Object.assign(renderer.canvas, { width: size, height: size });
      return [
        new Picture(await renderer.capture(0)),
        drawTwin(size, view, LAMPS, clip && { index: clip.id - 1, time }),
      ];
    };
    const pictures = await drawBoth(SIZE);
    const small = compare(...pictures);
    const { overlap, levels } = small.levels < MOST_LEVELS ? small : compare(...(await drawBoth(LARGE_SIZE)));
    removeEntity(renderer.world, root);
    const title = `${model.name} ${clip?.name ?? ''}: ${(overlap * 100).toFixed(1)}%, ${levels.toFixed(1)} levels`;
    pairs.push({ title, pictures });
    expect.soft(overlap, title).toBeGreaterThanOrEqual(0.98);
    expect.soft(levels, title).toBeLessThan(MOST_LEVELS);
  }
  removeEntity(renderer.world, camera);
  unloadModel(renderer, model);
  expect(errors.splice(0)).toEqual([]);
}

test.for(['explorer.glb', 'explorer-draco.glb'])('%s looks as it does in three.js', (name) =>
  expectAlike(`/assets/${name}`),
);

const corpus = inject('corpus');
// The other folders have files that need extensions which are not supported, or hold clips alone.
const samples = inject('corpusFiles')?.filter((path) => /^(gltf|kits\/city)\/.*\.(gltf|glb)$/.test(path)) ?? [
  'each public sample',
];
test.skipIf(!corpus).for(samples)('%s looks as it does in three.js', (path) => expectAlike(`/@fs${corpus}/${path}`));
