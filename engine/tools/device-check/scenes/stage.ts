// What the scenes are built with. One unit of the world is one pixel of the checked picture.
import {
  type CameraOptions,
  type MaterialOptions,
  plane,
  type Renderer,
  type SpawnOptions,
  spawn,
  spawnCamera,
} from '../../../index.ts';
import type { Area, Rgb, Rule } from './rules.ts';

/** Of the checked picture's side, in pixels. */
export const SIZE = 64;
export const WHOLE: Area = [0, 0, SIZE, SIZE];

/** The point that shows `x` and `y` pixels from the top left. */
export const at = (x: number, y: number, z = 0): number[] => [x - SIZE / 2, SIZE / 2 - y, z];

/** In the order of a strip that faces the camera. */
export const cornersOf = ([x, y, width, height]: Area): number[] =>
  [at(x, y), at(x, y + height), at(x + width, y), at(x + width, y + height)].flat();

/** The two triangles of the corners from `first` on. */
export const quadFrom = (first: number): number[] => [0, 1, 2, 2, 1, 3].map((corner) => first + corner);

export function stageOf(renderer: Renderer) {
  const square = renderer.createMesh(plane());
  const unlit = (color: Rgb, more?: MaterialOptions) => renderer.createMaterial({ color, unlit: true, ...more });
  /** The options that make a unit square cover an area. */
  const over = ([x, y, width, height]: Area, z = 0) => ({
    mesh: square,
    position: at(x + width / 2, y + height / 2, z),
    scale: [width, height, 1],
  });
  return {
    renderer,
    unlit,
    over,
    /** Looks down -Z from z = 50, and sees as far as z = -50. */
    camera: (more?: CameraOptions) =>
      spawnCamera(renderer, {
        projection: 'orthographic',
        height: SIZE,
        position: [0, 0, 50],
        near: 0,
        far: 100,
        ...more,
      }),
    rect: (area: Area, color: Rgb, z = 0, more?: Partial<SpawnOptions>) =>
      spawn(renderer, { ...over(area, z), material: unlit(color), ...more }),
  };
}

export type Stage = ReturnType<typeof stageOf>;

export interface Scene<Built> {
  title: string;
  /** Default 1. */
  samples?: 1 | 4;
  /** Default 1,024. */
  maxEntities?: number;
  /** In steps of a byte. Default 2. */
  tolerance?: number;
  build(stage: Stage): Built | Promise<Built>;
}

export type Check = Scene<Rule>;

/** A scene that can be timed. Its rule holds after any number of steps, and at any load. */
export interface Workload {
  rule: Rule;
  /** Changes something before a frame, as a game would. */
  step?(): void;
  /** Raises the load to this many. Without it, the load is the canvas's pixels. */
  grow?(total: number): void;
}

export interface FastPath extends Scene<Workload> {
  /** `build` makes the least. */
  load: { unit: string; least: number; most: number };
  /** What the switch gives besides speed. */
  keptFor?: string;
  /** Default: on every device. */
  isOffered?(adapter: GPUAdapter): boolean;
}
