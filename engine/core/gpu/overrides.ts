// Which `override` constants an entry point statically uses. WebKit fails a stage that is given any other.
import { withoutComments } from './wgsl.ts';

type Constants = Record<string, number>;

/** A top-level declaration. */
interface Declaration {
  /** The top-level names that it mentions. */
  uses: Set<string>;
  /** For an override, what a pipeline calls it: its `@id`, or else its name. */
  key?: string;
}

/** These look like names and are none: members, and the arguments of some attributes and of `var`. */
const NOT_NAMES = /\.\s*\p{XIDC}+|@\s*(builtin|interpolate|diagnostic)\s*\([^)]*\)|(?<=\bvar)\s*<[^>]*>/gu;
const TOKEN = /@?\p{XIDC}+|[{}:;]/gu;
const KEYWORD = /^(fn|struct|alias|override|const|var|let)$/;

/** By name. A compute entry point also goes by `@compute`. */
function readDeclarations(code: string): Map<string, Declaration> {
  const tokens = withoutComments(code).replace(NOT_NAMES, ' ').replace(/@\s+/g, '@').match(TOKEN) ?? [];
  const declarations = new Map<string, Declaration>();
  const scopes: string[][] = [];
  let current: Declaration = { uses: new Set() };
  /** A local name hides a top-level one only after its own statement, and a parameter only in the body. */
  let upcoming: string[] = [];
  let isInForHeader = false;

  for (const [at, token] of tokens.entries()) {
    const before = tokens[at - 1];
    if (token === '{' || token === 'for') {
      if (!isInForHeader) scopes.push(upcoming.splice(0));
      isInForHeader = token === 'for';
    } else if (token === '}' || token === ';') {
      if (token === '}') scopes.pop();
      else scopes.at(-1)?.push(...upcoming);
      upcoming = [];
      if (scopes.length === 0) current = { uses: new Set() };
    } else if (token === '@compute' || (KEYWORD.test(before) && scopes.length === 0)) {
      declarations.set(token, current);
      if (before === 'override') current.key ??= token;
    } else if (KEYWORD.test(before) || tokens[at + 1] === ':') {
      upcoming.push(token);
    } else if (before === '@id') {
      // An id that is an expression matches no constant, so every stage is given its value.
      current.key = `${tokens[at + 1] === 'override' && Number(token.replace(/[iu]$/, ''))}`;
    } else if (!scopes.some((scope) => scope.includes(token))) {
      current.uses.add(token);
    }
  }
  return declarations;
}

/**
 * Returns a function that picks the constants for an entry point of this module. It keeps those that the module does
 * not declare, so that the device refuses them.
 */
export function constantPicker(code: string): (entryPoint: string, constants: Constants) => Constants {
  let declarations: Map<string, Declaration> | undefined;
  return (entryPoint, constants) => {
    const picked = { ...constants };
    if (Object.keys(picked).length === 0) return picked;
    declarations ??= readDeclarations(code);
    const reached = new Set([entryPoint]);
    for (const name of reached) for (const used of declarations.get(name)?.uses ?? []) reached.add(used);
    for (const [name, { key }] of declarations) if (key && !reached.has(name)) delete picked[key];
    return picked;
  };
}
