import { removeEntity } from 'bitecs';
import { box, cylinder, plane, setTransform, spawn, spawnCamera, spawnGroup, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { spawnDecal } from 'drawbridge-gpu/decals';
import { setBloom, setFog } from 'drawbridge-gpu/lighting';
import { spawnEmitter, spawnTrail } from 'drawbridge-gpu/particles';
import type { Sample } from '../site/sample.ts';
import { paintPictures } from './effects/pictures.ts';

const DOWN = [0, -1, 0];
const GRAVITY = [0, -9.8, 0];
/** Seconds for a comet's flight, and for its mark to fade. */
const FLIGHT = 0.7;
const FADE = 9;

export default {
  title: 'Particles and decals',
  summary: 'Fire, lit smoke, sparks that bounce down the steps, and comets that leave trails and glowing craters.',
  options: { toneMapping: 'aces' },
  leadIn: 0.9,
  start({ renderer, world, gui }) {
    const { Decal, Emitter, Light, Transform } = renderer.components;
    const night = [0.008, 0.012, 0.028];
    const camera = spawnCamera(renderer, { position: [2, 5.2, 11], fovY: 0.72, clearColor: night });
    createOrbitControls(renderer, camera, { target: [0, 1, 0], minPitch: 0.1, minDistance: 4, maxDistance: 30 });
    setBloom(renderer, { strength: 0.3, threshold: 1 });
    setFog(renderer, { density: 0.09, start: 14 });
    spawnLight(renderer, { type: 'ambient', color: [0.4, 0.5, 1], intensity: 0.12 });
    spawnLight(renderer, {
      direction: [0.5, -0.6, 1],
      color: [0.5, 0.65, 1],
      intensity: 0.7,
      shadows: { cascades: 1, distance: 25 },
    });

    const material = renderer.createMaterial({ color: [0.42, 0.4, 0.38], roughness: 0.9 });
    spawn(renderer, { mesh: renderer.createMesh(plane({ size: [120, 120], facing: 'y' })), material });
    const block = renderer.createMesh(box());
    for (const step of [0, 1, 2]) {
      const side = 4.6 - 1.2 * step;
      spawn(renderer, { mesh: block, material, position: [0, 0.125 + 0.25 * step, 0], scale: [side, 0.25, side] });
    }
    const iron = renderer.createMaterial({ color: [0.06, 0.05, 0.05], roughness: 0.6 });
    const brazier = renderer.createMesh(cylinder({ radius: 0.55, height: 0.4 }));
    spawn(renderer, { mesh: brazier, material: iron, position: [0, 0.95, 0] });

    const { puff, puddle, scorch, crater, runes } = paintPictures(renderer);
    const ring = spawnDecal(renderer, {
      direction: DOWN,
      size: [6, 6, 2],
      colorMap: runes,
      emissive: [0.1, 0.9, 1.6],
      maxAngle: 2,
      order: 1,
    });
    for (const [x, z] of [
      [-1.2, 4],
      [-4.6, -1],
      [3.6, -3.6],
    ]) {
      const look = { colorMap: puddle, color: [0.03, 0.035, 0.04], colorStrength: 0.8, roughness: 0.3 };
      spawnDecal(renderer, { position: [x, 0, z], direction: DOWN, size: [2.8, 2, 0.2], ...look });
    }

    // `time` has them burning from the first frame.
    const hearth = { position: [0, 1.2, 0], shape: { type: 'disc', radius: 0.38 }, time: 6 } as const;
    const billowing = { ...hearth, colorMap: puff, angle: [0, 7], spin: [-1, 1], softness: 0.3 };
    const glow = spawnLight(renderer, { type: 'point', position: [0, 2, 0.3], color: [1, 0.5, 0.18], range: 14 });
    const fire = spawnEmitter(renderer, {
      ...{ ...billowing, rate: 90, lifetime: [0.6, 1], speed: [0.4, 1], radialSpeed: -0.3, gravity: [0, 2.5, 0] },
      ...{ noise: { strength: 2.5, size: 0.6, speed: 4 }, size: [0.6, 0.9], sizeOverLife: [0.7, 1, 0.6, 0.15] },
      colorOverLife: [
        [1, 0.5, 0.1, 0],
        [1.3, 0.36, 0.04, 0.5],
        [1.2, 0.16, 0.01, 0.55],
        [0.6, 0.05, 0, 0],
      ],
      blend: 'additive',
    });
    const smoke = spawnEmitter(renderer, {
      ...{ ...billowing, position: [0, 2.3, -0.2], rate: 14, lifetime: [3, 4], speed: 1, drag: 0.8 },
      ...{ noise: { strength: 0.5, size: 2 }, size: [0.8, 1.2], sizeOverLife: [0.8, 1.8, 2.6], lit: true },
      colorOverLife: [
        [0.03, 0.03, 0.03, 0],
        [0.16, 0.16, 0.16, 0.6],
        [0.5, 0.5, 0.5, 0.45],
        [0.8, 0.8, 0.8, 0],
      ],
    });
    const sparking = {
      gravity: GRAVITY,
      blend: 'additive',
      size: 0.05,
      stretch: 0.035,
      sizeOverLife: [1, 1, 0.3],
    } as const;
    const sparks = spawnEmitter(renderer, {
      ...{ ...hearth, ...sparking, rate: 70, capacity: 2048, lifetime: [1.5, 2.5], speed: [3, 6.5], spread: 0.45 },
      colorOverLife: [
        [12, 6, 1.5],
        [8, 2, 0.3],
        [3, 0.3, 0.05],
      ],
      collide: { floor: 0, depth: true, bounce: 0.45 },
    });

    const comet = spawnGroup(renderer);
    const blue = { color: [1.2, 3, 8], blend: 'additive' } as const;
    const tail = spawnTrail(renderer, { ...blue, parent: comet, lifetime: 0.5, width: 0.3, widthOverLife: [1, 0] });
    spawnEmitter(renderer, { ...blue, parent: comet, rate: 40, lifetime: 0.1, size: 0.5, speed: 0, space: 'local' });
    spawnLight(renderer, {
      type: 'point',
      parent: comet,
      position: [0, 0.4, 0],
      color: [0.2, 0.5, 1],
      intensity: 8,
      range: 6,
    });
    const splash = spawnEmitter(renderer, {
      ...{ ...sparking, ...blue, rate: 0, capacity: 512, lifetime: [0.4, 1.2], speed: [2, 6], spread: 1.2 },
      collide: { floor: 0 },
    });

    const settings = { wind: 0.6, sparks: 70, timeScale: 1 };
    gui.add(settings, 'wind', -2, 2);
    gui.add(settings, 'sparks', 0, 800);
    gui.add(settings, 'timeScale', 0, 2).name('speed of the fire');

    const landing = (flight: number) =>
      [Math.sin, Math.cos].map((wave) => (4.2 + Math.sin(flight)) * wave(2.4 * flight - 0.6));
    const marks: { eid: number; born: number }[] = [];
    function strike(flight: number, born: number): void {
      const [x, z] = landing(flight);
      const look = { colorMap: scorch, normalMap: crater, color: [0.25, 0.25, 0.25] };
      marks.push({ eid: spawnDecal(renderer, { position: [x, 0, z], direction: DOWN, size: 2.4, ...look }), born });
      setTransform(renderer, splash, { position: [x, 0.05, z] });
      Emitter.burst[splash] = 200;
      // The comet jumps back into the sky, and its ribbon must not span that.
      Emitter.time[tail] = 0;
    }

    let flight = 0;
    return (time) => {
      Light.intensity[glow] = 15 + 2 * Math.sin(11 * time) + Math.sin(17.3 * time);
      Emitter.gravityX[fire] = Emitter.gravityX[smoke] = settings.wind;
      Emitter.gravityY[smoke] = 0.6;
      Emitter.rate[sparks] = settings.sparks;
      for (const eid of [fire, smoke, sparks]) Emitter.timeScale[eid] = settings.timeScale;
      Decal.a[ring] = 0.75 + 0.25 * Math.sin(2 * time);

      if (time >= (flight + 1) * FLIGHT) strike(flight++, time);
      const left = Math.max(flight + 1 - time / FLIGHT, 0);
      const [x, z] = landing(flight);
      [Transform.x[comet], Transform.y[comet], Transform.z[comet]] = [x - 9 * left * left, 8 * left, z - 4 * left];

      for (const { eid, born } of marks) {
        const heat = Math.exp(-1.1 * (time - born));
        [Decal.emissiveR[eid], Decal.emissiveG[eid], Decal.emissiveB[eid]] = [9 * heat, 4 * heat ** 2, 3 * heat ** 4];
        Decal.a[eid] = Math.min(FADE - (time - born), 1);
      }
      if (marks.length > 0 && time - marks[0].born > FADE) removeEntity(world, marks.splice(0, 1)[0].eid);
    };
  },
} satisfies Sample;
