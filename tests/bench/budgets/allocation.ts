// Runs in the page: what a steady frame allocates, with few entities and with many.
import type { Stage } from '../contract.ts';
import { setUp } from '../field/drawbridge.ts';
import { cameraRotationAt, Field, type FieldParams } from '../field/field.ts';
import { warmUp } from '../page/frames.ts';
import { deviceFinished } from '../page/graphics.ts';
import { median } from '../runner/results.ts';
import { loop } from '../start-drawbridge.ts';
import { usedBytes } from './memory.ts';

const MEASURED_FRAMES = 31;

/**
 * JavaScript allocates less the further it is compiled, and that follows the number of frames. So both figures come
 * from one page, which runs many frames while they are cheap and then spawns the rest.
 */
export async function frameAllocations(stage: Stage, params: FieldParams & { few: number }): Promise<number[]> {
  const field = new Field(params);
  const { renderer, camera, spawnBox } = await setUp(stage, field);
  const { y, qx, qy, qz, qw } = renderer.components.Transform;
  const movers: number[] = [];
  const step = loop(renderer, (time) => {
    for (let i = 0; i < movers.length; i++) y[movers[i]] = time / 16;
    [qx[camera], qy[camera], qz[camera], qw[camera]] = cameraRotationAt(time);
  });

  let spawned = 0;
  async function bytesAt(count: number, frames: number): Promise<number> {
    for (; spawned < count; spawned++) {
      const entity = spawnBox(spawned);
      if (field.moves(spawned)) movers.push(entity);
    }
    await warmUp(step, { minFrames: frames, maxFrames: frames, milliseconds: 0 });
    const allocations: number[] = [];
    await stage.withoutDrawing(async () => {
      for (let time = 1; time <= MEASURED_FRAMES; time++) {
        const before = usedBytes();
        step(time);
        allocations.push(usedBytes() - before);
        await deviceFinished();
      }
    });
    // A frame with a collection in it comes out too low.
    return median(allocations);
  }
  return [await bytesAt(params.few, 1000), await bytesAt(params.count, 60)];
}
