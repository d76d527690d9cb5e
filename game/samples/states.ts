import { addComponent, removeComponent } from 'bitecs';
import { box, DrawbridgeError, type Renderer, spawn, spawnCamera, spawnLight, sphere, torus } from 'drawbridge-gpu';
import { createOrbitControls } from 'drawbridge-gpu/controls';
import type { Sample } from '../site/sample.ts';
import { knot } from './states/knot.ts';
import { addControls, createSettings, PRESETS, pipelineOptionsOf, type Settings } from './states/panel.ts';
import stripes from './states/stripes.wgsl?raw';

const FAR = 60;

/** Things for the knot to hide, be hidden by, and blend with. */
function spawnBackdrop(renderer: Renderer): void {
  spawnLight(renderer, { direction: [-0.5, -0.8, -0.7], color: [1, 0.96, 0.9] });
  spawnLight(renderer, { type: 'ambient', color: [0.75, 0.82, 1], intensity: 0.4 });
  const cube = renderer.createMesh(box());
  const material = renderer.createMaterial({ roughness: 0.8 });
  for (let x = -9; x <= 9; x++) {
    for (let z = -9; z <= 4; z++) {
      const distance = Math.hypot(x, z);
      const height = 0.2 + Math.max(0, -z - 2) * (0.35 + 0.3 * Math.sin(x * 1.7 + z * 2.3) ** 2);
      const shade = ((x + z) % 2 === 0 ? 0.3 : 0.17) / (1 + (distance / 5) ** 3);
      const tint = [shade * 0.45, shade * 0.65, shade * 1.2];
      const position = [x, height / 2 - 2.1, z];
      spawn(renderer, { mesh: cube, material, tint, position, scale: [0.96, height, 0.96], static: true });
    }
  }
  spawn(renderer, {
    mesh: renderer.createMesh(torus({ radius: 2.15, tube: 0.11, segments: 96 })),
    material: renderer.createMaterial({ color: [0.9, 0.72, 0.4], roughness: 0.35 }),
    rotation: [0.07, 0, 0.13, 1],
  });
}

/** A ball that writes 1 into the stencil before the knot, and a veil over whatever is not 0 after it. */
function spawnStencilProps(renderer: Renderer, camera: number) {
  const unseen = { depthTest: false, cullMode: 'none', stencilReference: 1 } as const;
  const disc = spawn(renderer, {
    mesh: renderer.createMesh(sphere({ radius: 1.1 })),
    pipeline: renderer.createPipeline({ ...unseen, order: 1, writeMask: 0, stencilFront: { passOp: 'replace' } }),
  });
  const veil = spawn(renderer, {
    mesh: renderer.createMesh(box({ size: [40, 40, 0.01] })),
    material: renderer.createMaterial({ color: [0.3, 0.6, 1, 0.12], unlit: true }),
    pipeline: renderer.createPipeline({ order: 3, depthTest: false, stencilFront: { compare: 'not-equal' } }),
    parent: camera,
    position: [0, 0, -10],
  });
  return { disc, veil };
}

/** Dynamic state needs no new pipeline: these are plain writes. */
function writeDynamicState({ world, components }: Renderer, entity: number, camera: number, settings: Settings): void {
  const { LineWidth, PointSize, DepthBias, DepthBounds, BlendConstant, Stencil, Camera, Viewport, Scissor } =
    components;
  for (const component of [LineWidth, PointSize, DepthBias, BlendConstant, Stencil]) {
    addComponent(world, entity, component);
  }
  LineWidth.value[entity] = settings.lineWidth;
  PointSize.value[entity] = settings.pointSize;
  DepthBias.constant[entity] = settings.depthBias;
  DepthBias.slopeScale[entity] = settings.depthBiasSlopeScale;
  DepthBias.clamp[entity] = settings.depthBiasClamp;
  [BlendConstant.r[entity], BlendConstant.g[entity], BlendConstant.b[entity]] = settings.blendConstant;
  Stencil.reference[entity] = settings.stencilReference;
  Stencil.readMask[entity] = settings.stencilReadMask;
  Stencil.writeMask[entity] = settings.stencilWriteMask;

  Camera.near[camera] = settings.near;
  if (settings.depthBounds) {
    const depthAt = (distance: number) => (FAR / (FAR - settings.near)) * (1 - settings.near / distance);
    addComponent(world, entity, DepthBounds);
    DepthBounds.min[entity] = depthAt(settings.nearestBound);
    DepthBounds.max[entity] = depthAt(settings.farthestBound);
  } else {
    removeComponent(world, entity, DepthBounds);
  }
  for (const [rect, size] of [
    [Viewport, settings.viewportSize],
    [Scissor, settings.scissorSize],
  ] as const) {
    rect.x[camera] = rect.y[camera] = (1 - size) / 2;
    rect.width[camera] = rect.height[camera] = size;
  }
}

export default {
  title: 'Pipeline states',
  summary: 'A live control for every raster, depth, stencil, colour and multisample state of the knot.',
  options: { samples: 4 },
  start({ renderer, gui, say }) {
    const { Transform, Material, Pipeline, Visibility } = renderer.components;
    const clearColor = [0.008, 0.011, 0.02];
    const camera = spawnCamera(renderer, { position: [0, 1.4, 8], fovY: 0.52, far: FAR, clearColor });
    createOrbitControls(renderer, camera, { minPitch: -0.1, minDistance: 3, maxDistance: 16 });
    spawnBackdrop(renderer);
    const { disc, veil } = spawnStencilProps(renderer, camera);

    const plain = renderer.createMaterial({ roughness: 0.35 });
    const striped = renderer.createMaterial({ roughness: 0.35, shader: { code: stripes } });
    let pipeline = renderer.createPipeline();
    const entity = spawn(renderer, { mesh: renderer.createMesh(knot(96, 8)), pipeline });

    const settings = createSettings();
    function apply() {
      const material = settings.stripes ? striped : plain;
      renderer.updateMaterial(material, { color: [1, 1, 1, settings.alpha] });
      Material.id[entity] = material;
      Visibility.visible[veil] = Number(settings.showStencil);
      writeDynamicState(renderer, entity, camera, settings);
      try {
        const next = renderer.createPipeline(pipelineOptionsOf(settings));
        renderer.destroyPipeline(pipeline);
        Pipeline.id[entity] = pipeline = next;
        say('');
      } catch (error) {
        if (!(error instanceof DrawbridgeError)) throw error;
        say(error.message);
      }
    }
    gui.add({ preset: Object.keys(PRESETS)[0] }, 'preset', Object.keys(PRESETS)).onChange((name: string) => {
      Object.assign(settings, createSettings(), PRESETS[name]);
      for (const controller of gui.controllersRecursive()) controller.updateDisplay();
      apply();
    });
    addControls(gui, settings);
    gui.onChange(apply);
    apply();

    return (time) => {
      const halfTurn = 0.25 * Math.sin(0.4 * time);
      Transform.qy[entity] = Math.sin(halfTurn);
      Transform.qw[entity] = Math.cos(halfTurn);
      Transform.x[disc] = Math.cos(0.6 * time);
      Transform.y[disc] = 0.7 * Math.sin(0.6 * time);
    };
  },
} satisfies Sample;
