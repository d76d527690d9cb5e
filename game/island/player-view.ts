// One player's character, the camera that follows it, and its lens.
import { type MaterialHandle, type Renderer, setTransform, spawnCamera, worldToScreen } from 'drawbridge-gpu';
import { aboutY, mix, smoothstep } from '../scenery/numbers.ts';
import { createSpyglass } from '../scenery/spyglass.ts';
import type { Cast } from './character.ts';
import { CAMERA_DISTANCE, LENS_ANGLE } from './explorer.ts';
import { HIDDEN, ownLayer, WORLD } from './layers.ts';
import { ahead, bearing, LIGHTHOUSE, type Pose, type Spot, turnTo } from './level.ts';
import { LAMP_HEIGHT } from './models.ts';
import type { Round } from './round.ts';
import type { OnGround } from './scenery.ts';

export interface Stagecraft {
  renderer: Renderer;
  cast: Cast;
  secondSight: MaterialHandle;
  onGround: OnGround;
}

const TINTS = [
  [1, 1, 1],
  [0.55, 0.8, 1.5],
];
/** The tangent of half the angle that a view's shorter side covers. */
const HALF_VIEW = Math.tan(0.47);
const NIGHT = [0.004, 0.006, 0.035];

export function createPlayerView({ renderer, cast, secondSight, onGround }: Stagecraft, player: number) {
  const { Camera, Viewport, Visibility } = renderer.components;
  const { root: character, animate } = cast.spawnCharacter(TINTS[player]);
  const camera = spawnCamera(renderer, { near: 0.3, far: 3000, layers: WORLD | ownLayer(player) });
  const spyglass = createSpyglass(renderer, ownLayer(player), {
    material: secondSight,
    layers: WORLD | HIDDEN,
    clearColor: NIGHT,
  });
  let triumph = 0;

  /** After a win the camera draws back, to take in the lighthouse. */
  function follow(pose: Pose): Spot {
    const ease = smoothstep(0, 1, triumph);
    const heading = pose.heading + ease * turnTo(pose.heading, bearing(pose, LIGHTHOUSE) + 0.35);
    const eye = ahead({ ...pose, heading }, -mix(CAMERA_DISTANCE, 24, ease));
    const feet = onGround(pose)[1];
    const height = Math.max(feet + 4.8, onGround(eye, 1.5)[1]);
    const focus = ahead({ ...pose, heading }, 4);
    const lookAt = [focus.x, feet + mix(2.1, LAMP_HEIGHT / 2, ease), focus.z];
    setTransform(renderer, camera, { position: [eye.x, height, eye.z], lookAt });
    return eye;
  }

  /** Two views lie side by side on a wide canvas, and one above the other on a tall one. Returns width over height. */
  function fit(players: number): number {
    const { width, height } = renderer.canvas;
    const [columns, rows] = height > width ? [1, players] : [players, 1];
    Viewport.x[camera] = (player % columns) / columns;
    Viewport.y[camera] = (player % rows) / rows;
    Viewport.width[camera] = 1 / columns;
    Viewport.height[camera] = 1 / rows;
    return width / columns / (height / rows);
  }

  /** Behind the title, the lens shows what it is for: it keeps to a wisp. */
  function demonstrate({ wisps: [wisp] }: Round, radius: number): void {
    const { width, height } = renderer.canvas;
    const seen = worldToScreen(renderer, camera, onGround(wisp, 1));
    if (seen) spyglass.place(seen.x / width, seen.y / height, radius / 2);
  }

  /** Returns where the camera is, if this player is in the round. */
  function show(round: Round, alpha: number, delta: number, isTitle: boolean): Spot | undefined {
    const explorer = round.explorers[player];
    Visibility.visible[camera] = Visibility.visible[character] = explorer ? 1 : 0;
    if (!explorer) return undefined;
    const between = (field: keyof Pose) => mix(explorer.before[field], explorer[field], alpha);
    const pose = { x: between('x'), z: between('z'), heading: between('heading') };
    triumph = round.outcome === 'won' ? triumph + delta / 2.5 : 0;
    setTransform(renderer, character, {
      position: onGround(pose),
      rotation: aboutY(pose.heading + Math.min(1, triumph * 4) * Math.PI),
    });
    animate(explorer, round.outcome === 'won');
    Visibility.visible[character] = explorer.safeFor % 0.25 > 0.15 ? 0 : 1;

    const halfHeight = HALF_VIEW / Math.min(1, fit(round.explorers.length));
    Camera.fovY[camera] = 2 * Math.atan(halfHeight);
    const eye = follow(pose);
    const radius = Math.tan(LENS_ANGLE) / (2 * halfHeight);
    if (isTitle) demonstrate(round, radius);
    else spyglass.place(0.5, 0.5, radius * smoothstep(0, 1, explorer.lens));
    return eye;
  }

  return { camera, show };
}
