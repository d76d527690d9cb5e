/**
 * Resolves `#if`, `#elif`, `#else` and `#endif`. A condition is names joined by `&&` and `||`, each optionally
 * negated with `!`. WGSL's own constants cannot do this: they do not remove struct members or bindings.
 */
export function preprocess(source: string, defines: ReadonlySet<string>): string {
  const holds = (condition: string) =>
    condition.split('||').some((all) =>
      all.split('&&').every((term) => {
        const name = term.trim();
        return name.startsWith('!') ? !defines.has(name.slice(1)) : defines.has(name);
      }),
    );

  const open: { active: boolean; taken: boolean }[] = [];
  const kept = source.split('\n').filter((line) => {
    const [, directive, condition] = /^\s*#(if|elif|else|endif)\b(.*)/.exec(line) ?? [];
    if (!directive) return open.every((branch) => branch.active);
    const taken = directive !== 'if' && open.pop()?.taken;
    if (directive !== 'endif') {
      const active = !taken && (directive === 'else' || holds(condition));
      open.push({ active, taken: taken || active });
    }
    return false;
  });
  return kept.join('\n');
}

/** Block comments nest, and a line comment inside one is plain text. */
export function withoutComments(code: string): string {
  let depth = 0;
  let isInLine = false;
  return code.replace(/\/\*|\*\/|\/(?=\/)|[^/*\r\n]+|[\s\S]/g, (part, at) => {
    if (isInLine) isInLine = !/[\r\n]/.test(part);
    else if (part === '/*') depth++;
    else if (depth > 0) depth -= Number(part === '*/');
    else if (code.startsWith('//', at)) isInLine = true;
    else return part;
    return ' ';
  });
}

/** Looks at the text and not at the structure, so that unbalanced braces reach the compiler, which knows the line. */
export const mentionsFunction = (code: string, name: string): boolean =>
  Array.from(withoutComments(code).matchAll(/\bfn\s+([^\s(]+)/g)).some((match) => match[1] === name);

export const mentionsCall = (code: string, name: string): boolean =>
  new RegExp(`\\b${name}\\s*\\(`).test(withoutComments(code));

/** The names that a module declares at its top level. */
export function declaredNames(code: string): string[] {
  let outline = withoutComments(code);
  for (let before = ''; before !== outline; ) {
    before = outline;
    outline = outline.replace(/\{[^{}]*\}/g, ' ');
  }
  const declarations = outline.matchAll(/\b(?:(?:fn|struct|const|override|alias|var)\s+|var\s*<[^>]*>\s*)(\w+)/g);
  return Array.from(declarations, (match) => match[1]);
}

/** Gives a top-level name another one, leaving struct members that are spelt the same alone. */
export function rename(code: string, from: string, to: string): string {
  const use = new RegExp(`(?<![.\\w])${from}\\b`, 'g');
  const useAsType = new RegExp(`${use.source}(?!\\s*:)`, 'g');
  return code
    .split(/(\bstruct\s+\w+\s*\{[^}]*\})/)
    .map((part, index) => part.replace(index % 2 === 1 ? useAsType : use, to))
    .join('');
}
