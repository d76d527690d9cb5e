// Shortens the parameters and variables of WGSL functions. Top-level names and struct members stay: a game's shader,
// other files and TypeScript refer to those.

/** A function that starts a line, and ends on that line or at the next brace that starts one. */
const FUNCTION = /^fn .*\}$|^fn [\s\S]*?^\}/gm;
/** A condition of the preprocessor, a member, a number, a name, or punctuation that bears on scope. */
const TOKEN = /#(?:if|elif).*|\.\w+|\d\w*|[a-zA-Z_]\w*|[{};]/g;
const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];

function shortenFunction(code: string): string {
  const mentioned = new Set(code.match(TOKEN));
  const free = LETTERS.filter((letter) => !mentioned.has(letter));
  const shortNames = new Map<string, string>();
  const scopes = [new Set<string>()];
  // A variable hides an outer name only after its own statement, and a parameter only in the body.
  let declared: string[] = [];
  let previous = '';

  return code.replace(TOKEN, (token, at: number) => {
    const next = code[at + token.length];
    const isParameter = scopes.length === 1 && next === ':';
    const isDeclaration = isParameter || ['let', 'var', 'const'].includes(previous);
    // What follows `var<` is an address space.
    previous = next === '<' ? '' : token;

    if (token === '{') scopes.push(new Set());
    if (token === '}') scopes.pop();
    if (token === '{' || token === ';') {
      for (const name of declared) scopes.at(-1)?.add(name);
      declared = [];
    }
    if (isDeclaration) {
      declared.push(token);
      if (!shortNames.has(token)) shortNames.set(token, (token.length > 1 && free.shift()) || token);
    }
    const isLocal = isDeclaration || (next !== '(' && scopes.some((scope) => scope.has(token)));
    return isLocal ? (shortNames.get(token) as string) : token;
  });
}

/** `source` has no comments, and its usual layout. */
export const shortenLocals = (source: string): string => source.replace(FUNCTION, shortenFunction);
