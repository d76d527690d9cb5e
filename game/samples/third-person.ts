import { screenToRay, spawnCamera } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { loadGltf } from 'drawbridge-gpu/gltf';
import { createFixedStep } from 'drawbridge-gpu/loop';
import { raycast } from 'drawbridge-gpu/raycast';
import { vec3 } from 'gl-matrix';
import explorerUrl from '../../assets/explorer.glb?url';
import ruinsUrl from '../../assets/ruins.glb?url';
import { addLook } from '../scenery/look.ts';
import type { Sample } from '../site/sample.ts';
import { createEffects } from './third-person/effects.ts';
import { createInput } from './third-person/input.ts';
import { ALL, LEVEL, PROPS, WATER } from './third-person/layers.ts';
import { spawnLevel } from './third-person/level.ts';
import { createPhysics } from './third-person/physics.ts';
import { spawnPlayer } from './third-person/player.ts';
import { spawnProps } from './third-person/props.ts';

const CAMERA_DISTANCE = 5.5;
const EYE_HEIGHT = 1.9;
const RANGE = 120;
const RELOAD_SECONDS = 0.14;
const TARGETS = { layers: LEVEL | PROPS | WATER, maxDistance: RANGE };
/** What the explorer shoots at, and when, until someone takes over. */
// biome-ignore format: a table
const OPENING: [seconds: number, point: vec3][] = [
  [0.2, [6.2, 2.9, -6.1]], [0.4, [5.9, 2.4, -6.1]], [0.6, [2.1, 3.1, -6.1]], [0.8, [1.8, 2.5, -6.1]], [1.7, [-2.6, 1.7, -6.9]],
];

export default {
  title: 'Third person',
  summary:
    'Ruins on Rapier physics. W A S D or the stick walk, Space jumps, a drag looks round, and a click or F shoots. Try the barrels.',
  options: { toneMapping: 'neutral', maxEntities: 8192 },
  leadIn: 0.35,
  async start(context) {
    const { renderer, canvas, signal, isSoftware } = context;
    const [physics, ruins, explorer] = await Promise.all([
      createPhysics(renderer, signal),
      loadGltf(renderer, ruinsUrl, { signal }),
      loadGltf(renderer, explorerUrl, { signal }),
    ]);
    const placesOf = spawnLevel(renderer, physics, ruins, isSoftware);
    const effects = createEffects(renderer);
    const props = spawnProps(renderer, physics, effects, ruins, placesOf);
    const player = spawnPlayer(renderer, physics, explorer, placesOf('player')[0]);
    const camera = spawnCamera(renderer, { fovY: 0.9, near: 0.15, far: 400, layers: ALL });
    const orbit = createOrbitControls(renderer, camera, {
      pan: false,
      minPitch: -0.3,
      maxPitch: 1.3,
      floor: () => 0.25,
    });
    Object.assign(orbit, { yaw: 0.42, pitch: 0.2, distance: CAMERA_DISTANCE });
    const opening = [...OPENING];
    const input = createInput(context, () => opening.splice(0));
    canvas.style.cursor = 'crosshair';
    signal.addEventListener('abort', () => canvas.style.removeProperty('cursor'));
    addLook(context, {
      cameras: [camera],
      grade: { contrast: 1.05, saturation: 1.05 },
      occlusion: { radius: 0.8 },
      bloom: { strength: 0.2, threshold: 1.3 },
    });

    /** The shot leaves from the explorer, so something that the camera sees past may be in its way. */
    function shoot(point: vec3): void {
      const muzzle = player.aimAt(point);
      const origin = vec3.add([], player.centre, [0, 0.3, 0]);
      const direction = vec3.normalize([], vec3.subtract([], point, origin));
      const hit = vec3.length(direction) > 0 ? raycast(renderer, { origin, direction }, TARGETS) : undefined;
      effects.fire(muzzle, hit?.point ?? point);
      if (!hit) return;
      if (renderer.components.Visibility.layers[hit.entity] & WATER) effects.splash(hit.point);
      else effects.strike(hit, props.strike(hit, direction));
    }

    function pointUnder(x: number, y: number): vec3 {
      const ray = screenToRay(renderer, camera, x, y);
      return raycast(renderer, ray, TARGETS)?.point ?? vec3.scaleAndAdd([], ray.origin, ray.direction, RANGE);
    }

    /** The camera comes in front of whatever would hide the explorer, and eases back out. */
    function follow([x, y, z]: vec3, delta: number): void {
      const { target, yaw, pitch } = orbit;
      vec3.set(target, x, y + EYE_HEIGHT, z);
      const direction = [Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch), Math.cos(yaw) * Math.cos(pitch)];
      const wall = raycast(renderer, { origin: target, direction }, { layers: LEVEL, maxDistance: CAMERA_DISTANCE });
      orbit.distance = Math.min(orbit.distance + 6 * delta, wall ? 0.85 * wall.distance : CAMERA_DISTANCE);
    }

    let loadedAt = 0;
    const clock = createFixedStep({
      update(step, time) {
        player.move(input.way(orbit.yaw), input.jumps(), step);
        const pixel = time >= loadedAt && input.takeShot();
        if (pixel) loadedAt = time + RELOAD_SECONDS;
        if (pixel) shoot(pointUnder(...pixel));
        if (time >= opening[0]?.[0]) shoot(opening.splice(0, 1)[0][1]);
        props.update(step);
        physics.step(step);
      },
    });

    follow(player.show(1, 0), 0);
    await renderer.compile();
    return (_, delta) => {
      const alpha = clock.advance(delta);
      physics.show(alpha);
      follow(player.show(alpha, delta), delta);
      effects.update(delta);
    };
  },
} satisfies Sample;
