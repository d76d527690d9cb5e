// The game's side of a frame, for a contender that has an object for each box.
import { type Field, liftAt } from './field.ts';

export interface ObjectCalls<T> {
  spawn(box: number): T;
  remove(object: T): void;
  setHeight(object: T, height: number, box: number): void;
}

/** Spawns every box, and returns the function that makes a frame's changes. */
export function populate<T>(field: Field, { spawn, remove, setHeight }: ObjectCalls<T>): (time: number) => void {
  const objects = Array.from({ length: field.count }, (_, box) => spawn(box));
  const { movers, y } = field;
  const replace = (box: number) => {
    remove(objects[box]);
    objects[box] = spawn(box);
  };
  return (time) => {
    const lift = liftAt(time);
    for (let i = 0; i < movers.length; i++) {
      const box = movers[i];
      setHeight(objects[box], y[box] + lift, box);
    }
    field.replaceBoxes(replace);
  };
}
