// The rules: units walk to their goals, one to a square, and strike whichever enemy is near.
import { hasComponent, query } from 'bitecs';
import { type Renderer, removeTree } from 'drawbridge-gpu';
import { playClip } from 'drawbridge-gpu/gltf';
import { FULL_HEALTH, Selected, Unit } from './armies.ts';
import { EXTENT } from './field.ts';
import { BAR_STEPS, type Kit } from './kit.ts';

const SPEED = 2.9;
/** In squares. */
const REACH = 2;
const STRIKE_SECONDS = 0.9;
const FLASH_SECONDS = 0.25;
/** By rank. */
const DAMAGE = [2, 7];
/** The ways that a unit tries, as turns from the one that it wants. */
const DETOURS = [0, 0.9, -0.9];
const NEAR = Array.from({ length: (2 * REACH + 1) ** 2 }, (_, i) => [
  (i % (2 * REACH + 1)) - REACH,
  Math.floor(i / (2 * REACH + 1)) - REACH,
])
  .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))
  .map(([x, z]) => z * EXTENT + x);

const squareOf = (x: number, z: number) => Math.floor(z + EXTENT / 2) * EXTENT + Math.floor(x + EXTENT / 2);

/** Gives the function that plays some seconds, and counts each team's survivors. It keeps nothing that a save would need. */
export function createBattle(renderer: Renderer, kit: Kit, heightAt: (x: number, z: number) => number) {
  const { world } = renderer;
  const { Transform, Visibility, Mesh, Emission } = renderer.components;
  const { x, y, z, qy, qw } = Transform;
  const squares = new Uint32Array(EXTENT * EXTENT);

  function face(eid: number, heading: number): void {
    qy[eid] = Math.sin(heading / 2);
    qw[eid] = Math.cos(heading / 2);
  }

  function enemyNear(eid: number): number {
    const square = squareOf(x[eid], z[eid]);
    for (const offset of NEAR) {
      const other = squares[square + offset];
      if (other && Unit.team[other] !== Unit.team[eid]) return other;
    }
    return 0;
  }

  function strike(eid: number, enemy: number, seconds: number): void {
    face(eid, Math.atan2(x[enemy] - x[eid], z[enemy] - z[eid]));
    // It counts down only in a fight, so that a line which meets the enemy does not strike as one.
    Unit.rest[eid] -= seconds;
    if (Unit.rest[eid] > 0) return;
    Unit.rest[eid] = STRIKE_SECONDS;
    Unit.health[enemy] = Math.max(Unit.health[enemy] - DAMAGE[Unit.rank[eid]], 0);
    Emission.r[enemy] = 1;
  }

  /** Returns whether it has moved. */
  function walk(eid: number, step: number): boolean {
    const [dx, dz] = [Unit.goalX[eid] - x[eid], Unit.goalZ[eid] - z[eid]];
    const distance = Math.sqrt(dx * dx + dz * dz);
    if (distance < 0.4) return false;
    const from = squareOf(x[eid], z[eid]);
    for (const turn of DETOURS) {
      const heading = Math.atan2(dx, dz) + turn;
      const [toX, toZ] = [x[eid] + Math.sin(heading) * step, z[eid] + Math.cos(heading) * step];
      const to = squareOf(toX, toZ);
      if (to !== from && squares[to]) {
        // A place that another has taken is near enough.
        if (distance < 2) return false;
        continue;
      }
      squares[from] = 0;
      squares[to] = eid;
      x[eid] = toX;
      y[eid] = heightAt(toX, toZ);
      z[eid] = toZ;
      if (turn === 0) face(eid, heading);
      return true;
    }
    return false;
  }

  /** A captain is a model and a soldier one mesh, and the same writes show on both. */
  function show(eid: number, seconds: number): void {
    const share = Unit.health[eid] / FULL_HEALTH[Unit.rank[eid]];
    const isSelected = hasComponent(world, eid, Selected);
    const flash = Math.max(Emission.r[eid] - seconds / FLASH_SECONDS, 0);
    Emission.r[eid] = flash;
    Emission.g[eid] = 0.8 * flash + (isSelected ? 0.12 : 0);
    Emission.b[eid] = 0.5 * flash + (isSelected ? 0.25 : 0);
    Visibility.visible[Unit.bar[eid]] = Number(isSelected || share < 1);
    Mesh.id[Unit.bar[eid]] = kit.bars.frames[Math.ceil(share * BAR_STEPS)];
  }

  return (seconds: number) => {
    const units = query(world, [Unit]);
    const counts = [0, 0];
    const fallen: number[] = [];
    squares.fill(0);
    for (const eid of units) squares[squareOf(x[eid], z[eid])] = eid;
    for (const eid of units) {
      if (Unit.health[eid] === 0) {
        fallen.push(eid);
        continue;
      }
      counts[Unit.team[eid]]++;
      if (seconds === 0) continue;
      const enemy = enemyNear(eid);
      if (enemy) strike(eid, enemy, seconds);
      const walks = !enemy && walk(eid, SPEED * seconds);
      if (Unit.rank[eid]) playClip(renderer, eid, enemy ? 'cheer' : walks ? 'run' : 'idle');
    }
    for (const eid of units) show(eid, seconds);
    for (const eid of fallen) removeTree(renderer, eid);
    return counts;
  };
}
