// The game's side of a frame, for a peer that has an object for each box.

import type { Triple } from '../layout.ts';
import type { Field } from './field.ts';
import { Motion } from './motion.ts';

export const UNSCALED: Triple = [1, 1, 1];

export interface ObjectCalls<T> {
  spawn(box: number): T;
  remove(object: T): void;
  move(object: T, motion: Motion, box: number): void;
}

/** Spawns every box, and returns the function that makes a frame's changes. */
export function populate<T>(field: Field, { spawn, remove, move }: ObjectCalls<T>) {
  const objects = Array.from({ length: field.count }, (_, box) => spawn(box));
  const motion = new Motion(field);
  const { movers } = field;
  const replace = (box: number) => {
    remove(objects[box]);
    objects[box] = spawn(box);
  };
  return (time: number) => {
    motion.advance(time);
    for (let i = 0; i < movers.length; i++) move(objects[movers[i]], motion, movers[i]);
    field.replaceBoxes(replace);
  };
}
