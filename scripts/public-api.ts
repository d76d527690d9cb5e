// Lists all that a program can come to depend on: each entry point's exports, and every type that they mention.
// It reads the built declarations. Run by itself, it rewrites the checked-in list.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type ESTree, parseSync } from 'vite';
import manifest from '../package.json' with { type: 'json' };

const root = fileURLToPath(new URL('..', import.meta.url));
export const API_LIST = join(root, 'tests/package/public-api.txt');

interface Declaration {
  name: string;
  file: string;
  text: string;
  isDocumented: boolean;
}

interface Module {
  declarations: Declaration[];
  /** Names that are imported or passed on, and where from. */
  links: Map<string, { file: string; name: string }>;
  exported: string[];
}

const modules = new Map<string, Module>();

const nameOf = (node: ESTree.ModuleExportName | ESTree.BindingIdentifier) =>
  node.type === 'Identifier' ? node.name : node.value;

function declaredName(node: ESTree.Node): string | undefined {
  const id = node.type === 'VariableDeclaration' ? node.declarations[0].id : 'id' in node && node.id;
  return id && id.type === 'Identifier' ? id.name : undefined;
}

const tidy = (code: string) =>
  code
    .replace(/\/\*\*[\s\S]*?\*\/|^\s*private (?!constructor).*/gm, '')
    .replace(/\s*\n(?= *\n)/g, '')
    .replace(/^declare /, '');

function readModule(file: string): Module {
  const code = readFileSync(file, 'utf8');
  const module: Module = { declarations: [], links: new Map(), exported: [] };
  for (const node of parseSync(file, code).program.body) {
    if (node.type === 'ImportDeclaration' || node.type === 'ExportNamedDeclaration') {
      const from = node.source?.value;
      for (const each of node.specifiers) {
        if (each.type !== 'ImportSpecifier' && each.type !== 'ExportSpecifier') continue;
        const [there, here] =
          each.type === 'ImportSpecifier' ? [each.imported, each.local] : [each.local, each.exported];
        if (each.type === 'ExportSpecifier') module.exported.push(nameOf(here));
        if (!from?.startsWith('.')) continue;
        const target = resolve(dirname(file), from.replace(/\.[jt]s$/, '.d.ts'));
        module.links.set(nameOf(here), { file: target, name: nameOf(there) });
      }
    }
    const declared = node.type === 'ExportNamedDeclaration' ? node.declaration : node;
    const name = declared && declaredName(declared);
    if (!name) continue;
    const isDocumented = code.slice(0, node.start).trimEnd().endsWith('*/');
    module.declarations.push({ name, file, isDocumented, text: tidy(code.slice(declared.start, declared.end)) });
    if (declared !== node && !module.exported.includes(name)) module.exported.push(name);
  }
  return module;
}

function moduleAt(file: string): Module {
  const module = modules.get(file) ?? readModule(file);
  modules.set(file, module);
  return module;
}

/** Several for an overloaded function, and none for a name from outside the package. */
function lookUp(file: string, name: string): Declaration[] {
  const { declarations, links } = moduleAt(file);
  const link = links.get(name);
  return link ? lookUp(link.file, link.name) : declarations.filter((declaration) => declaration.name === name);
}

const byName = (a: Declaration, b: Declaration) => a.name.localeCompare(b.name, 'en');

/** `undocumented` has the exports without a doc comment, and `missing` those whose declaration was stripped. */
export function describeApi(): { text: string; undocumented: string[]; missing: string[] } {
  const sections = new Map<string, Declaration[]>();
  const missing: string[] = [];
  for (const [subpath, { types }] of Object.entries(manifest.exports)) {
    const file = join(root, types);
    const { exported } = moduleAt(file);
    missing.push(...exported.filter((name) => lookUp(file, name).length === 0));
    sections.set(
      manifest.name + subpath.slice(1),
      exported.flatMap((name) => lookUp(file, name)),
    );
  }
  const exported = [...sections.values()].flat();
  const reached = new Set(exported);
  for (const { file, text } of reached) {
    // What is followed by a colon is a field's or a parameter's name.
    for (const [name] of text.matchAll(/(?<![.'"])\b[A-Z]\w*\b(?!\??:)/g))
      for (const found of lookUp(file, name)) reached.add(found);
  }
  sections.set(
    'Mentioned, but not exported',
    [...reached].filter((declaration) => !exported.includes(declaration)),
  );
  const blocks = [...sections].flatMap(([title, all]) => [
    `\n# ${title}\n`,
    ...all.sort(byName).map(({ text }) => text),
  ]);
  const undocumented = exported.filter(({ isDocumented }) => !isDocumented).map(({ name }) => name);
  return { text: `${blocks.join('\n').trim()}\n`, undocumented, missing };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeFileSync(API_LIST, describeApi().text);
