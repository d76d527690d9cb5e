// The game's components, and the two armies as they stand at the start.
import { addComponent, addEntity } from 'bitecs';
import { type Renderer, spawn } from 'drawbridge-gpu';
import { spawnModel } from 'drawbridge-gpu/gltf';
import { spawnSprite } from 'drawbridge-gpu/sprites';
import { aboutY, createRandom } from '../../scenery/numbers.ts';
import { BAR_STEPS, type Kit } from './kit.ts';

export const MAX_ENTITIES = 2 ** 15;
export const [BLUE, RED] = [0, 1];
/** A bit of `layers` that only the player's units have, so that a box selects no others. */
export const OWN = 2;
/** By rank: a soldier's, and a captain's. */
export const FULL_HEALTH = [14, 250];

export const Unit = {
  team: new Uint8Array(MAX_ENTITIES + 1),
  rank: new Uint8Array(MAX_ENTITIES + 1),
  health: new Uint8Array(MAX_ENTITIES + 1),
  /** Seconds until it can strike again. */
  rest: new Float32Array(MAX_ENTITIES + 1),
  goalX: new Float32Array(MAX_ENTITIES + 1),
  goalZ: new Float32Array(MAX_ENTITIES + 1),
  /** The entity of its health bar. */
  bar: new Uint32Array(MAX_ENTITIES + 1),
};
export const Selected = {};

export const SPACING = 1.25;
const [ACROSS, DEEP, SIDE] = [10, 5, 10];
const PITCH = 16;

export function raiseArmies(renderer: Renderer, kit: Kit, heightAt: (x: number, z: number) => number): void {
  const { world } = renderer;
  const random = createRandom(4);

  function enlist(team: number, rank: number, x: number, z: number): number {
    const look = {
      position: [x, heightAt(x, z), z],
      rotation: aboutY(team === BLUE ? Math.PI : 0),
      layers: team === BLUE ? 1 | OWN : 1,
      emission: [0, 0, 0],
    };
    const tint = team === BLUE ? [0.6, 0.8, 1.6] : [1.4, 0.5, 0.4];
    const eid = rank
      ? spawnModel(renderer, kit.captain, { ...look, entity: addEntity(world), scale: 1.7, tint, animation: 'idle' })
      : spawn(renderer, { ...look, mesh: kit.soldiers[team], material: kit.cloth });
    addComponent(world, eid, Unit);
    Unit.team[eid] = team;
    Unit.rank[eid] = rank;
    Unit.health[eid] = FULL_HEALTH[rank];
    Unit.rest[eid] = random();
    // Red marches on the blue camp, and blue holds its ground until it is told otherwise.
    Unit.goalX[eid] = x;
    Unit.goalZ[eid] = team === RED ? z + 90 : z;
    const bar = { sheet: kit.bars, frame: BAR_STEPS, parent: eid, position: [0, 1.85, 0] };
    Unit.bar[eid] = spawnSprite(renderer, { ...bar, visible: false, castShadows: false });
    return eid;
  }

  for (const [team, side] of [
    [BLUE, 1],
    [RED, -1],
  ]) {
    for (let regiment = 0; regiment < ACROSS * DEEP; regiment++) {
      const [column, row] = [regiment % ACROSS, Math.floor(regiment / ACROSS)];
      const left = (column - ACROSS / 2 + (row % 2) / 2) * PITCH;
      const front = row * PITCH + (team === BLUE ? 0.5 : random(1, 5));
      for (let place = 0; place < SIDE * SIDE; place++) {
        const x = left + (place % SIDE) * SPACING + random(-0.1, 0.1);
        const z = side * (front + Math.floor(place / SIDE) * SPACING + random(-0.1, 0.1));
        const eid = enlist(team, Number(row === 0 && place === 24), x, z);
        if (team === BLUE && regiment === 6) addComponent(world, eid, Selected);
      }
    }
  }
}
