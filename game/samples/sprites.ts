import { removeEntity } from 'bitecs';
import { cylinder, lookRotation, plane, spawn, spawnCamera, spawnGroup, spawnMirror } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { setFog } from 'drawbridge-gpu/lighting';
import { createSpriteSheet, spawnLabel, spawnSprite, updateLabel } from 'drawbridge-gpu/sprites';
import type { Sample } from '../site/sample.ts';
import { COLUMNS, FRAME, paintAtlas } from './sprites/atlas.ts';

const GOLDEN_ANGLE = 2.39996;
const POND = 4.6;
const INK = [0.017, 0.014, 0.027];
const SLIMES: [greeting: string, color: number[]][] = [
  ['Hello', [1, 0.25, 0.35]],
  ['Привет', [0.25, 0.6, 1]],
  ['مرحبا', [1, 0.7, 0.1]],
  ['Γειά σου', [0.65, 0.35, 1]],
  ['שלום', [0.2, 0.9, 0.7]],
  ['გამარჯობა', [1, 0.4, 0.1]],
  ['Xin chào', [1, 0.5, 0.85]],
];

/** Scatters evenly enough, and the same on every visit. */
const noise = (n: number) => Math.abs(Math.sin(n * 12.9898) * 43758.5453) % 1;

export default {
  title: 'Sprites and labels',
  summary: 'A forest from one atlas, and text that stays crisp at any size. Click a slime.',
  start({ renderer, world, canvas, gui, isSoftware }) {
    const { Transform, Mesh, Tint } = renderer.components;
    const sky = [0.55, 0.78, 0.9];
    const camera = spawnCamera(renderer, { position: [0, 4.6, 15], fovY: 0.72, clearColor: sky });
    createOrbitControls(renderer, camera, { target: [0, 1.9, 0], minPitch: 0.02, minDistance: 2, maxDistance: 40 });
    setFog(renderer, { density: 0.022, start: 20, color: sky });

    const flat = (color: number[]) => renderer.createMaterial({ color, unlit: true });
    const disc = renderer.createMesh(cylinder({ radius: 1, height: 0.01, segments: 48 }));
    spawn(renderer, {
      mesh: renderer.createMesh(plane({ size: [900, 900], facing: 'y' })),
      material: flat([0.2, 0.5, 0.1]),
    });
    spawn(renderer, {
      mesh: disc,
      material: flat([0.7, 0.55, 0.27]),
      position: [0, 0.01, 0],
      scale: [POND + 2, 1, POND + 2],
    });
    const shore = Array.from({ length: 48 }, (_, i) => [Math.cos((i * Math.PI) / 24), Math.sin((i * Math.PI) / 24), 0]);
    const water = renderer.createMesh({ positions: shore.flat(), topology: 'triangle-fan' });
    const level = { mesh: water, rotation: lookRotation([0, -1, 0]), scale: POND };
    spawnMirror(renderer, { ...level, position: [0, 0.03, 0], recursion: 1 });
    spawn(renderer, { ...level, material: flat([0.03, 0.3, 0.55, 0.5]), position: [0, 0.04, 0] });

    // Masked sprites need no sorting, so the whole forest is one draw that the GPU culls.
    const texture = renderer.createTexture({ source: paintAtlas() });
    const sheet = createSpriteSheet(renderer, {
      texture,
      columns: COLUMNS,
      rows: 3,
      anchor: [0.5, 0.99],
      alphaMode: 'mask',
    });
    const pipeline = renderer.createPipeline({ alphaToCoverageEnabled: true });
    const scatter = (count: number, from: number, spacing: number, frames: number[], size: number) => {
      for (let i = 0; i < count; i++) {
        const radius = Math.sqrt(from ** 2 + i * spacing ** 2) + noise(i + from);
        const position = [radius * Math.sin(i * GOLDEN_ANGLE), 0, radius * Math.cos(i * GOLDEN_ANGLE)];
        // A ride through the trees keeps the first view open.
        if (size > 1 && position[2] > 0 && Math.abs(position[0]) < 9) continue;
        const frame = frames[Math.floor(noise(i * 3 + from) * frames.length)];
        const scale = size * (0.7 + 0.6 * noise(i * 7));
        spawnSprite(renderer, { sheet, frame, position, scale, pipeline, facing: 'upright', static: true });
      }
    };
    scatter(isSoftware ? 300 : 3000, 11, 2.1, [FRAME.pine, FRAME.pine, FRAME.oak, FRAME.maple], 5.2);
    scatter(40, 8.5, 1.5, [FRAME.bush, FRAME.bush, FRAME.rock], 1.3);
    scatter(
      isSoftware ? 400 : 2500,
      POND + 2,
      0.5,
      [FRAME.grass, FRAME.grass, FRAME.grass, FRAME.grass, FRAME.flower, FRAME.mushroom],
      0.4,
    );

    const bold = { font: { weight: 'bold' }, outline: { color: INK, width: 0.11 } } as const;
    const settings = { title: 'Slime Pond' };
    const title = spawnLabel(renderer, {
      text: settings.title,
      font: { family: 'Georgia, serif', weight: 'bold', resolution: 64 },
      outline: { color: INK, width: 0.07 },
      color: [1, 0.85, 0.4],
      size: 1.6,
      facing: 'upright',
      position: [0, 6.1, -2],
    });
    gui.add(settings, 'title').onChange((text: string) => updateLabel(renderer, title, { text: text.slice(0, 40) }));

    const slimes = SLIMES.map(([greeting, tint]) => {
      const body = spawnGroup(renderer);
      const sprite = spawnSprite(renderer, { sheet, frame: FRAME.slime, tint, pipeline, parent: body, scale: 1.5 });
      const tag = { units: 'pixels', size: 17, anchor: [0.5, 1], position: [0, 1.15, 0] } as const;
      spawnLabel(renderer, { ...bold, ...tag, text: greeting, parent: body });
      return { body, sprite };
    });

    let now = 0;
    const scores = new Map<number, number>();
    canvas.addEventListener('click', async ({ offsetX, offsetY }) => {
      const ratio = canvas.width / canvas.clientWidth;
      const hit = await renderer.pick(offsetX * ratio, offsetY * ratio);
      if (!hit || !slimes.some(({ sprite }) => sprite === hit.entity)) return;
      const text = `+${10 + Math.floor(noise(now) * 90)}`;
      scores.set(spawnLabel(renderer, { ...bold, text, size: 0.6, color: [1, 0.9, 0.2], position: hit.point }), now);
    });

    return (time, delta) => {
      now = time;
      for (const [i, { body, sprite }] of slimes.entries()) {
        const angle = (i / slimes.length) * 2 * Math.PI + time * 0.12;
        const hop = (time * 1.1 + i * 0.37) % 1;
        Transform.x[body] = (POND + 0.8) * Math.sin(angle);
        Transform.y[body] = Math.max(0, Math.sin((hop - 0.5) * 2 * Math.PI)) * 0.5;
        Transform.z[body] = (POND + 0.8) * Math.cos(angle);
        Mesh.id[sprite] = sheet.frames[FRAME.slime + Math.floor(hop * 4)];
      }
      for (const [score, born] of scores) {
        Transform.y[score] += delta * 1.5;
        Tint.a[score] = Math.min(1, 3 - 2 * (time - born));
        if (Tint.a[score] <= 0 && scores.delete(score)) removeEntity(world, score);
      }
    };
  },
} satisfies Sample;
