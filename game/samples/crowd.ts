import { cylinder, spawn, spawnCamera, spawnLight } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { loadGltf, playClip, spawnModel } from 'drawbridge-gpu/gltf';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import explorerUrl from '../../assets/explorer.glb?url';
import type { Sample } from '../site/sample.ts';

const FIRST_RING = 3;
const RING_WIDTH = 1.6;
const SPACING = 1.9;
/** Metres a second, at which the feet of each clip do not slide. */
const PACES = { walk: 1.05, run: 2.9 };
const CHEER_SECONDS = 1.8;
const WAVE = { period: 9, pace: 5 };

export default {
  title: 'Crowd',
  summary: 'Skinned characters, each with a clip and a time of its own, in one draw. Click to start a cheer.',
  options: { toneMapping: 'neutral' },
  async start({ renderer, canvas, gui, isSoftware, signal, say }) {
    const { Transform } = renderer.components;
    const explorer = await loadGltf(renderer, explorerUrl, { signal });
    const camera = spawnCamera(renderer, { position: [4, 5.2, 13.5], fovY: 0.75 });
    createOrbitControls(renderer, camera, { target: [0, 1.2, 0], minPitch: 0.05, minDistance: 3, maxDistance: 70 });
    const shadows = isSoftware ? { size: 1024, cascades: 1, distance: 26 } : { distance: 60 };
    setSky(renderer, { clouds: 0.4 });
    setFog(renderer, { density: 0.012, start: 15 });
    spawnLight(renderer, { direction: [0.7, -0.75, -0.6], color: [1, 0.93, 0.8], shadows });

    const disc = renderer.createMesh(cylinder({ radius: 1, height: 1, segments: 64 }));
    const addDisc = (radius: number, top: number, tint: number[]) =>
      spawn(renderer, { mesh: disc, position: [0, top - 0.5, 0], scale: [radius, 1, radius], tint, static: true });
    addDisc(900, 0, [0.2, 0.33, 0.08]);
    addDisc(1.9, 0.25, [0.5, 0.46, 0.4]);
    addDisc(1.3, 0.6, [0.6, 0.56, 0.5]);
    spawnModel(renderer, explorer, { position: [0, 0.6, 0], scale: 1.4, animation: 'cheer' });

    const people = Array.from(places(isSoftware ? 60 : 1000), (place, index) => ({
      ...place,
      speed: 0.92 + 0.16 * ((place.ring * 0.618) % 1),
      gait: place.ring % 3 === 1 ? ('run' as const) : ('walk' as const),
      moving: 1,
      entity: spawnModel(renderer, explorer, {
        animation: { clip: place.ring % 3 === 1 ? 'run' : 'walk', time: index * 0.37 },
        scale: 0.88 + 0.2 * ((index * 0.754) % 1),
      }),
    }));
    say(`${people.length + 1} explorers`);

    const settings = { marching: true, fade: 0.25 };
    gui.add(settings, 'marching');
    gui.add(settings, 'fade', 0, 1).name('cross-fade');
    let sinceWave = 0;
    canvas.addEventListener('click', () => {
      sinceWave = 0;
    });

    return (_, delta) => {
      sinceWave = (sinceWave + delta) % WAVE.period;
      for (const person of people) {
        const { entity, radius, ring, gait, speed } = person;
        const sinceReached = sinceWave - (radius - FIRST_RING) / WAVE.pace;
        const cheers = sinceReached > 0 && sinceReached < CHEER_SECONDS;
        const clip = cheers ? 'cheer' : settings.marching ? gait : 'idle';
        playClip(renderer, entity, clip, { speed, fade: settings.fade });

        const way = ring % 2 === 0 ? 1 : -1;
        person.moving += (Number(clip === gait) - person.moving) * Math.min(1, delta * 8);
        person.angle += (way * person.moving * PACES[gait] * speed * delta) / radius;
        // Along the ring while it moves, and facing the middle while it stands.
        const heading = person.angle + way * Math.PI * (1 - person.moving / 2);
        Transform.x[entity] = radius * Math.sin(person.angle);
        Transform.z[entity] = radius * Math.cos(person.angle);
        Transform.qy[entity] = Math.sin(heading / 2);
        Transform.qw[entity] = Math.cos(heading / 2);
      }
    };
  },
} satisfies Sample;

/** Whole rings from the middle out, until there are at least `count` places. */
function* places(count: number) {
  for (let ring = 0, made = 0; made < count; ring++) {
    const radius = FIRST_RING + ring * RING_WIDTH;
    const size = Math.floor((2 * Math.PI * radius) / SPACING);
    for (let i = 0; i < size; i++, made++) yield { ring, radius, angle: (i / size) * 2 * Math.PI };
  }
}
