// Short ways to list a scene's contenders.
import type { Contender, Kind } from './contract.ts';

export const webgl = { backend: 'webgl' };
/** PlayCanvas's name for it. */
export const webgl2 = { backend: 'webgl2' };
export const webgpu = { backend: 'webgpu' };

/** A function for each kind of contender in `folder`. Their `start` is written `file#function`. */
export function contendersIn(folder: string) {
  const ofKind =
    (kind: Kind) =>
    (id: string, title: string, start: string, params?: object): Contender => {
      const [file, name] = start.split('#');
      return { id, title, kind, start: { module: `${folder}/${file}.ts`, name }, params };
    };
  return {
    own: ofKind('drawbridge'),
    bare: ofKind('limit'),
    each: ofKind('one-object-each'),
    tuned: ofKind('hand-tuned'),
    reference: ofKind('reference'),
  };
}

export const optional = (...contenders: Contender[]) => contenders.map((one) => ({ ...one, optional: true }));
