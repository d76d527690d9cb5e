// The town in three.js: a clone of each model, and a mixer for each knight.
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import type { Stage, Step } from '../contract.ts';
import { CITY_KIT, KNIGHT } from '../corpus.ts';
import { settle, startInDaylight } from '../daylight/three.ts';
import { cloneCharacter } from '../daylight/three-characters.ts';
import type { ThreeParams } from '../peers/three.ts';
import { CLIPS, DAYLIGHT, FADE_SECONDS, KNIGHT_SCALE, layOut, type TownParams, takeTurns } from './town.ts';

export async function clones(stage: Stage, params: TownParams & ThreeParams): Promise<Step> {
  const { scene, loop } = await startInDaylight(stage, params, DAYLIGHT);
  const loader = new GLTFLoader();
  const [knight, ...kit] = await Promise.all(
    [KNIGHT, ...CITY_KIT].map((path) => loader.loadAsync(stage.corpus + path)),
  );
  const town = layOut(params);
  for (const { model, position, rotation } of town.buildings) {
    const building = kit[model].scene.clone();
    building.position.fromArray(position);
    building.quaternion.fromArray(rotation);
    scene.add(settle(building));
  }
  const knights = town.knights.map(({ position, time }) => {
    const { root, mixer, actions } = cloneCharacter(knight, CLIPS);
    root.position.fromArray(position);
    root.scale.setScalar(KNIGHT_SCALE);
    scene.add(settle(root));
    actions[0].play().time = time;
    return { mixer, actions };
  });
  const startFades = takeTurns(params, (i, clip) => {
    const { actions } = knights[i];
    actions[1 - clip].crossFadeTo(actions[clip].reset().play(), FADE_SECONDS);
  });
  return loop((_, seconds) => {
    startFades();
    for (const { mixer } of knights) mixer.update(seconds);
  });
}
