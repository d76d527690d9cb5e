import '@babylonjs/core/Engines/WebGPU/Extensions/index.js';
import { Engine } from '@babylonjs/core/Engines/engine.js';
import { WebGPUEngine } from '@babylonjs/core/Engines/webgpuEngine.js';
import { Logger } from '@babylonjs/core/Misc/logger.js';
import { SnapshotRenderingHelper } from '@babylonjs/core/Misc/snapshotRenderingHelper.js';
import { Scene } from '@babylonjs/core/scene.js';
import type { Stage } from '../contract.ts';

export interface BabylonParams {
  backend: 'webgl' | 'webgpu';
}

/** An empty right-handed Babylon.js scene with one sample. */
export async function startBabylon(canvas: HTMLCanvasElement, { backend }: BabylonParams): Promise<Scene> {
  Logger.LogLevels = Logger.ErrorLogLevel;
  const options = { antialias: false, stencil: false, powerPreference: 'high-performance' } as const;
  const engine = backend === 'webgl' ? new Engine(canvas, false, options) : new WebGPUEngine(canvas, options);
  if (engine instanceof WebGPUEngine) await engine.initAsync();
  const scene = new Scene(engine);
  scene.useRightHandedSystem = true;
  scene.skipPointerMovePicking = true;
  return scene;
}

export function renderBabylon(scene: Scene): void {
  const engine = scene.getEngine();
  engine.beginFrame();
  scene.render();
  engine.endFrame();
}

/** Records the finished scene's draws once, to be replayed in every later frame. WebGPU only. */
export async function recordSnapshot(scene: Scene, stage: Stage): Promise<void> {
  const helper = new SnapshotRenderingHelper(scene);
  helper.enableSnapshotRendering();
  await stage.withoutDrawing(async () => {
    for (let frame = 0; frame < 6; frame++) {
      renderBabylon(scene);
      await new Promise(requestAnimationFrame);
    }
  });
  if (!scene.getEngine().snapshotRendering) throw new Error('Babylon.js did not start snapshot rendering.');
}
