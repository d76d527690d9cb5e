// How a player moves, and what their lens takes in.
import {
  ahead,
  bearing,
  distance,
  GATE_RADIUS,
  GATES,
  groundHeight,
  LIGHTHOUSE,
  type Pose,
  type Spot,
  START,
  TREES,
  turnTo,
} from './level.ts';

/** What a player asks for. The axes run from -1 to 1. */
export interface Command {
  forward: number;
  right: number;
  lens: boolean;
}

export interface Explorer extends Pose {
  speed: number;
  /** From 0, put away, to 1, held up. */
  lens: number;
  /** Seconds for which no shade can bite again. */
  safeFor: number;
  /** The pose one step ago, for drawing between steps. */
  before: Pose;
}

export const CAMERA_DISTANCE = 7.5;
/** Half the angle that the raised lens covers, seen from the camera. */
export const LENS_ANGLE = 0.34;
const RUN_SPEED = 8.5;
const LENS_SPEED = 3.2;
const TURN_SPEED = 2.4;
const LENS_SECONDS = 0.15;
const WADING_DEPTH = 0.5;
const OBSTACLES = [...TREES.map((tree) => ({ ...tree, radius: 0.9 })), LIGHTHOUSE];

export function createExplorer(index: number): Explorer {
  const pose = { ...START, x: START.x + 2 * index };
  return { ...pose, speed: 0, lens: 0, safeFor: 0, before: pose };
}

export function seesInLens(explorer: Explorer, spot: Spot): boolean {
  if (explorer.lens < 1 || Math.abs(turnTo(explorer.heading, bearing(explorer, spot))) > Math.PI / 2) return false;
  return Math.abs(turnTo(explorer.heading, bearing(ahead(explorer, -CAMERA_DISTANCE), spot))) < LENS_ANGLE;
}

/** Negative behind the gate. */
export const inFrontOf = (gate: Pose, spot: Spot) =>
  (spot.x - gate.x) * Math.sin(gate.heading) + (spot.z - gate.z) * Math.cos(gate.heading);

export function moveExplorer(explorer: Explorer, command: Command, step: number): void {
  const { x, z, heading } = explorer;
  explorer.before = { x, z, heading };
  explorer.safeFor = Math.max(0, explorer.safeFor - step);
  explorer.lens = Math.max(0, Math.min(1, explorer.lens + (command.lens ? step : -step) / LENS_SECONDS));
  explorer.heading -= command.right * TURN_SPEED * step;
  const wanted = command.forward * (command.lens || command.forward < 0 ? LENS_SPEED : RUN_SPEED);
  explorer.speed += (wanted - explorer.speed) * 9 * step;

  const goal = clearOfObstacles(ahead(explorer, explorer.speed * step));
  // At the water's edge, slide along it.
  const dry = [goal, { x: goal.x, z }, { x, z: goal.z }].find((spot) => groundHeight(spot) > -WADING_DEPTH);
  Object.assign(explorer, dry);

  const gate = GATES.findIndex(
    (gate) =>
      distance(gate, explorer) < GATE_RADIUS && inFrontOf(gate, explorer.before) > 0 && inFrontOf(gate, explorer) <= 0,
  );
  if (gate >= 0) for (const pose of [explorer, explorer.before]) carry(pose, GATES[gate], GATES[gate ^ 1]);
}

function clearOfObstacles(spot: Spot): Spot {
  const hit = OBSTACLES.find((obstacle) => distance(obstacle, spot) < obstacle.radius);
  return hit ? ahead({ ...hit, heading: bearing(hit, spot) }, hit.radius) : spot;
}

function carry(pose: Pose, entry: Pose, exit: Pose): void {
  const turn = exit.heading - entry.heading + Math.PI;
  Object.assign(pose, ahead({ ...exit, heading: bearing(entry, pose) + turn }, distance(entry, pose)));
  pose.heading += turn;
}
