// KHR_animation_pointer, of which glTF Transform knows nothing. A pointer to a node's transform or weights becomes an
// ordinary channel. Any other travels in its channel's `extras`, with the piece of JSON that it points into.
import type { GLTF } from '@gltf-transform/core';
import { isObject } from '../../../core/files/json.ts';
import { show } from '../../../core/gpu/errors.ts';
import type { FileChecks } from './file-checks.ts';
import { select } from './structure.ts';

export const POINTERS = 'KHR_animation_pointer';

export interface Pointer {
  /** As the file has it. */
  text: string;
  list: 'nodes' | 'materials' | 'cameras' | 'lights';
  index: number;
  /** That item's JSON, and the rest of the way in it. */
  owner: object;
  path: string;
  /** The nodes that it is, or that hold it, by the file's numbers. None for a material. */
  nodes: number[];
}

const LIGHTS = 'KHR_lights_punctual';
const START = /^\/(nodes|materials|cameras|extensions\/KHR_lights_punctual\/lights)\/(0|[1-9]\d*)\/(.+)$/;

export function resolvePointers(check: FileChecks, json: GLTF.IGLTF): void {
  const nodes = json.nodes ?? [];
  const lightOf = (node: GLTF.INode) => (node.extensions?.[LIGHTS] as { light?: number } | undefined)?.light;
  for (const [place, channel] of select<GLTF.IAnimationChannel>(check, json, 'animations[].channels[]')) {
    const { target } = channel;
    const extension = target.extensions?.[POINTERS];
    channel.extras = undefined;
    if (!isObject(extension)) continue;
    const text = check.text(`the pointer of ${place}`, extension.pointer);
    const [, start, number, path] = START.exec(text) ?? [];
    target.node = undefined;
    if (!start) {
      warnOfPointer(check, text);
      continue;
    }
    const list = start.split('/').at(-1) as Pointer['list'];
    const index = Number(number);
    const owner = select(check, json, `${start.replaceAll('/', '.')}[]`)[index]?.[1];
    if (!isObject(owner)) check.invalid(`${place} points at ${show(text)}, which the file does not have`);
    if (list === 'nodes' && /^(translation|rotation|scale|weights)$/.test(path)) {
      Object.assign(target, { node: index, path });
      continue;
    }
    const holds = (node: number) => (list === 'cameras' ? nodes[node].camera : lightOf(nodes[node])) === index;
    const holders = list === 'nodes' ? [index] : list === 'materials' ? [] : [...nodes.keys()].filter(holds);
    channel.extras = { pointer: { text, list, index, owner, path, nodes: holders } satisfies Pointer };
  }
}

export const warnOfPointer = (check: FileChecks, text: string): void =>
  check.warn(`animating ${JSON.stringify(text.slice(0, 160))} is not supported, and is ignored.`);
