import { setTransform, spawn, spawnCamera, spawnLight, sphere } from 'drawbridge-gpu';
import { disableClusterCulling, enableClusterCulling } from 'drawbridge-gpu/clusters';
import { enableLighting } from 'drawbridge-gpu/lighting';
import { disableOcclusionCulling, enableOcclusionCulling } from 'drawbridge-gpu/occlusion';
import { vec3 } from 'gl-matrix';
import type { Sample } from '../site/sample.ts';
import { grouped, showCounts } from './culling/counts.ts';
import { moon } from './culling/moon.ts';
import { bumps, createChance } from './culling/shapes.ts';

const RADIUS = 100;

function starField() {
  const chance = createChance(31);
  const stars = Array.from({ length: 4000 }, () =>
    vec3.normalize([0, 0, 0], [chance(-1, 1), chance(-1, 1), chance(-1, 1)]),
  );
  const colors = stars.map(() => 0.03 + chance() ** 6).flatMap((light) => [0.8 * light, 0.9 * light, light, 1]);
  return { positions: stars.flatMap((star) => [...star]), colors, topology: 'point-list' as const };
}

function gasGiant() {
  const shape = sphere({ radius: 1, segments: 48, rings: 64 });
  const colors = Array.from({ length: shape.positions.length / 3 }, (_, vertex) => {
    const [x, y, z] = shape.positions.subarray(vertex * 3, vertex * 3 + 3);
    const band = 0.5 + bumps([x + 1, y * 9, z], 3);
    return [0.02 + 0.3 * band ** 2, 0.12 + 0.4 * band, 0.4 + 0.35 * band, 1];
  });
  return { ...shape, colors: colors.flat() };
}

export default {
  title: 'Clusters',
  summary: 'The moon is one mesh. The GPU leaves out the patches that lie off screen, face away, or hide behind a rim.',
  options: { toneMapping: 'aces' },
  async start(context) {
    const { renderer, gui, isSoftware } = context;
    const camera = spawnCamera(renderer, { fovY: 0.8, near: 0.5, far: 5000, clearColor: [0.001, 0.001, 0.004] });
    enableLighting(renderer);
    const shadows = !isSoftware && { distance: 200, cascades: 2 };
    spawnLight(renderer, { direction: [-1, -0.42, 0.05], color: [1, 0.93, 0.82], intensity: 4, shadows });
    spawnLight(renderer, { type: 'ambient', color: [0.3, 0.5, 1], intensity: 0.08 });
    const far = { castShadows: false, static: true };
    const unlit = renderer.createMaterial({ unlit: true });
    spawn(renderer, { mesh: renderer.createMesh(starField()), material: unlit, scale: 3000, ...far });
    spawn(renderer, {
      mesh: renderer.createMesh(gasGiant()),
      position: [-640, -1130, -1150],
      rotation: [0.1, 0, 0.2, 1],
      scale: 260,
      ...far,
    });

    const shape = moon(isSoftware ? 48 : 220);
    const mesh = renderer.createMesh(shape);
    const body = spawn(renderer, { mesh, material: renderer.createMaterial({ roughness: 1 }), scale: RADIUS });

    const settings = { clusters: true, occlusion: true, altitude: 55, speed: 1 };
    const applyClusters = (isOn: boolean) => (isOn ? enableClusterCulling : disableClusterCulling)(renderer, mesh);
    const applyOcclusion = (isOn: boolean) => (isOn ? enableOcclusionCulling : disableOcclusionCulling)(renderer);
    await applyClusters(true);
    applyOcclusion(true);
    gui.add(settings, 'clusters').name('cluster culling').onChange(applyClusters);
    gui.add(settings, 'occlusion').name('occlusion culling').onChange(applyOcclusion);
    gui.add(settings, 'altitude', 10, 250);
    gui.add(settings, 'speed', 0, 5);
    const total = shape.indices.length / 3;
    showCounts(context, ({ triangles }) => `${grouped(triangles)} triangles drawn; the moon has ${grouped(total)}`);

    let turn = 0;
    return (_, delta) => {
      turn += 0.012 * settings.speed * delta;
      setTransform(renderer, body, { rotation: [Math.sin(turn), 0, 0, Math.cos(turn)] });
      const height = RADIUS + settings.altitude;
      // Just below the horizon, and straighter down from high up.
      const dip = Math.min(1.5, Math.acos(RADIUS / height) + 0.1 + settings.altitude / 1000);
      setTransform(renderer, camera, { position: [0, height, 0], lookAt: [0, height - Math.sin(dip), -Math.cos(dip)] });
    };
  },
} satisfies Sample;
