import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';
import { shortenLocals } from './wgsl-locals.ts';

const WORD = /\w/;
const OPERATOR = /[-+*/%&|^<>=!]/;

/** Keeps a space only where two tokens would otherwise join. */
function tighten(code: string): string {
  return code.replace(/\s+/g, (space, at: number) => {
    const neighbours = [code[at - 1] ?? '', code[at + space.length] ?? ''];
    return [WORD, OPERATOR].some((kind) => neighbours.every((character) => kind.test(character))) ? ' ' : '';
  });
}

/** The same shader without comments, layout and long local names. The preprocessor's directives keep a line each. */
export function compact(source: string): string {
  const parts = shortenLocals(source.replace(/\/\/.*|\/\*[\s\S]*?\*\//g, '')).split(/^[ \t]*(#.*)/m);
  const lines = parts.map((part, index) => (index % 2 === 1 ? part : tighten(part)));
  return `${lines.filter(Boolean).join('\n')}\n`;
}

/** A game's minifier leaves strings alone, so the library ships its shaders compact. */
export const compactWgsl: Plugin = {
  name: 'compact-wgsl',
  enforce: 'pre',
  load(id) {
    const path = /^(.*\/engine\/.*\.wgsl)\?(?:import&)?raw$/.exec(id)?.[1];
    if (!path) return undefined;
    this.addWatchFile(path);
    return `export default ${JSON.stringify(compact(readFileSync(path, 'utf8')))};`;
  },
};
