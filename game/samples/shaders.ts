import {
  box,
  cylinder,
  lookRotation,
  plane,
  type Renderer,
  spawn,
  spawnCamera,
  spawnLens,
  spawnLight,
  sphere,
  torus,
} from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import { enableLighting, setBloom } from 'drawbridge-gpu/lighting';
import type { Sample } from '../site/sample.ts';
import columnsCode from './shaders/columns.wgsl?raw';
import hologramCode from './shaders/hologram.wgsl?raw';
import lavaCode from './shaders/lava.wgsl?raw';
import monitorCode from './shaders/monitor.wgsl?raw';

const NIGHT = [0.006, 0.01, 0.022];
const MAX_SWELL = 0.4;

function spawnColumns(renderer: Renderer, rings: number): void {
  const mesh = renderer.createMesh(cylinder({ radius: 0.27, height: 1.2, segments: 6 }));
  const material = renderer.createMaterial({ shader: { code: columnsCode }, maxDisplacement: 0.5, roughness: 0.5 });
  for (let row = -rings * 2; row <= rings * 2; row++) {
    for (let column = -rings * 2; column <= rings * 2; column++) {
      const [x, z] = [(column + (row & 1) / 2) * 0.5, row * 0.433];
      const distance = Math.hypot(x, z);
      if (distance > rings * 0.5) continue;
      const params = [distance * 1.9, 0.4, 0, 0];
      spawn(renderer, { mesh, material, position: [x, -0.9, z], params, static: true });
    }
  }
}

/** A second camera, and a screen that shows what it sees. */
function spawnMonitor(renderer: Renderer, width: number): void {
  const target = renderer.createRenderTarget({ width, height: width * 0.75, formats: ['rgba16float'] });
  const textures = { feed: renderer.getTargetTexture(target) };
  const casing = spawn(renderer, {
    mesh: renderer.createMesh(box({ size: [2.6, 2, 0.14] })),
    material: renderer.createMaterial({ color: [0.1, 0.11, 0.13], roughness: 0.4 }),
    position: [2.9, 1.6, -0.6],
    rotation: lookRotation([0.45, 0, -1]),
  });
  spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [2.4, 1.8] })),
    material: renderer.createMaterial({ unlit: true, shader: { code: monitorCode, textures } }),
    parent: casing,
    position: [0, 0, 0.08],
  });
  spawnCamera(renderer, { target, position: [0.8, 5, 3], lookAt: [-0.7, 1.1, 0], fovY: 0.75, clearColor: NIGHT });
}

export default {
  title: 'Custom shaders',
  summary:
    'Lava and columns from surface and displace hooks, a hologram from a full pipeline, and a camera on a screen.',
  options: { toneMapping: 'neutral' },
  async start({ renderer, gui, isSoftware }) {
    const { Transform, Visibility } = renderer.components;
    const camera = spawnCamera(renderer, { position: [0, 3.1, 8.6], fovY: 0.6, clearColor: NIGHT, layers: 1 | 2 });
    createOrbitControls(renderer, camera, { target: [0, 1.05, 0], minPitch: 0.05, minDistance: 4, maxDistance: 18 });
    enableLighting(renderer);
    if (!isSoftware) setBloom(renderer, {});
    const shadows = !isSoftware && { distance: 25, cascades: 2 };
    spawnLight(renderer, { direction: [0.5, -1, -0.45], color: [0.85, 0.92, 1], intensity: 2.4, shadows });
    spawnLight(renderer, { type: 'ambient', color: [0.6, 0.75, 1], intensity: 0.25 });
    spawnColumns(renderer, isSoftware ? 10 : 13);
    spawnMonitor(renderer, isSoftware ? 192 : 512);

    const settings = { heat: 0.8, swell: 0.14, glow: [1, 0.2, 0.02], wireframeLens: false };
    const { heat, swell, glow } = settings;
    const lava = renderer.createMaterial({
      shader: { code: lavaCode, parameters: { heat, swell, glow } },
      maxDisplacement: MAX_SWELL,
    });
    const ball = renderer.createMesh(sphere({ radius: 1.1, segments: 48, rings: 24 }));
    const rock = spawn(renderer, { mesh: ball, material: lava, position: [-0.1, 1.6, 0] });
    spawnLight(renderer, { type: 'point', color: [1, 0.25, 0.04], intensity: 60, range: 5, parent: rock });

    const hologram = renderer.createPipeline({
      shader: { code: hologramCode, vertex: 'project', fragment: 'glow', parameters: { color: [0.1, 0.75, 1] } },
      blend: 'additive',
      cullMode: 'none',
    });
    const ring = spawn(renderer, {
      mesh: renderer.createMesh(torus({ radius: 0.72, tube: 0.27, segments: 48, tubeSegments: 24 })),
      pipeline: hologram,
      position: [-3, 1.55, 0],
    });

    const lens = spawnLens(renderer, {
      mesh: renderer.createMesh(plane({ size: [0.5, 0.6] })),
      space: 'screen',
      position: [0.6, 0.5, 0],
      inside: { pipeline: renderer.createPipeline({ polygonMode: 'line', cullMode: 'back' }) },
      layers: 2,
      visible: false,
    });

    const setParameter = ({ property, value }: { property: string; value: number | number[] }) =>
      renderer.setParameters(lava, { [property]: value });
    const parameters = gui.addFolder('Lava parameters').onChange(setParameter);
    parameters.add(settings, 'heat', 0, 2);
    parameters.add(settings, 'swell', 0, MAX_SWELL);
    parameters.addColor(settings, 'glow');
    gui.add(settings, 'wireframeLens').name('wireframe lens');

    await renderer.compile();
    return (time) => {
      Visibility.visible[lens] = Number(settings.wireframeLens);
      Transform.qy[rock] = Math.sin(0.1 * time);
      Transform.qw[rock] = Math.cos(0.1 * time);
      // A quaternion need not be of unit length.
      Transform.qx[ring] = 0.75;
      Transform.qy[ring] = 0.4 * Math.sin(0.5 * time);
      Transform.qz[ring] = -0.4 * Math.sin(0.5 * time);
    };
  },
} satisfies Sample;
