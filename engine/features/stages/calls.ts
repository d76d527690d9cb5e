// What a game can do with any stage.
import { Checks } from '../../core/gpu/checks.ts';
import type { BufferHandle, MeshHandle } from '../../core/resources/handles.ts';
import type { Renderer } from '../../renderer.ts';
import type { Output } from './output.ts';
import { decodeOutput, type OutputContents } from './output-layout.ts';
import { scheduleOf } from './schedule.ts';
import { requireStage } from './stage.ts';

/** Stops a stage from running in every frame, or with `false` starts it again. Its last output is still drawn. */
export function pauseStage(renderer: Renderer, stage: MeshHandle, paused = true): void {
  const check = new Checks('pauseStage');
  requireStage(check, scheduleOf(check, renderer), 'stage', stage).isPaused = check.boolean('paused', paused);
}

/** Has a paused stage run once more, at the next frame. */
export function runStage(renderer: Renderer, stage: MeshHandle): void {
  const check = new Checks('runStage');
  requireStage(check, scheduleOf(check, renderer), 'stage', stage).isDue = true;
}

/** What a stage or feedback holds once the frames submitted so far are done. Drawing never needs this. */
export async function readOutput(renderer: Renderer, mesh: MeshHandle): Promise<OutputContents> {
  const { storage, topology } = requireOutput(new Checks('readOutput'), renderer, mesh);
  return decodeOutput(await renderer.readBuffer(storage.handle), topology);
}

/** The buffer behind a stage or feedback, for custom passes, shaders and conditions. It goes with the mesh. */
export function getOutputBuffer(renderer: Renderer, mesh: MeshHandle): BufferHandle {
  return requireOutput(new Checks('getOutputBuffer'), renderer, mesh).storage.handle;
}

function requireOutput(check: Checks, renderer: Renderer, mesh: MeshHandle): Output {
  const output = scheduleOf(check, renderer).get(mesh)?.output;
  return output ?? check.reject('mesh', mesh, 'a living mesh from a stage or from createFeedback', 'unknown-handle');
}
