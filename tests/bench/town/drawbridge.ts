// The town in Drawbridge, as a newcomer would write it.
import { loadGltf, playClip, spawnModel } from 'drawbridge-gpu/gltf';
import type { Stage, Step } from '../contract.ts';
import { CITY_KIT, KNIGHT } from '../corpus.ts';
import { startInDaylight } from '../daylight/drawbridge.ts';
import { loop } from '../start-drawbridge.ts';
import { CLIPS, DAYLIGHT, FADE_SECONDS, KNIGHT_SCALE, layOut, type TownParams, takeTurns } from './town.ts';

export async function models(stage: Stage, params: TownParams & { loading?: object }): Promise<Step> {
  const { renderer } = await startInDaylight(stage, DAYLIGHT);
  const load = (path: string) => loadGltf(renderer, stage.corpus + path, params.loading);
  const [knight, ...kit] = await Promise.all([KNIGHT, ...CITY_KIT].map(load));
  const town = layOut(params);
  for (const { model, position, rotation } of town.buildings) {
    spawnModel(renderer, kit[model], { position, rotation, static: true });
  }
  const knights = town.knights.map(({ position, time }) =>
    spawnModel(renderer, knight, { position, scale: KNIGHT_SCALE, animation: { clip: CLIPS[0], time } }),
  );
  return loop(
    renderer,
    takeTurns(params, (i, clip) => playClip(renderer, knights[i], CLIPS[clip], { fade: FADE_SECONDS })),
  );
}
