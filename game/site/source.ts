// Shows a sample's source, with the files of its own that it imports.
import highlighter from 'highlight.js/lib/core';
import rust from 'highlight.js/lib/languages/rust';
import typescript from 'highlight.js/lib/languages/typescript';
import { byId, create } from './dom.ts';

const sources = import.meta.glob<string>(['/game/**/*.{ts,wgsl}', '!/game/site/**'], {
  query: '?raw',
  import: 'default',
});

highlighter.registerLanguage('ts', typescript);
// Near enough to WGSL for colours.
highlighter.registerLanguage('wgsl', rust);

async function gather(path: string, files = new Map<string, string>()): Promise<Map<string, string>> {
  if (files.has(path) || !(path in sources)) return files;
  files.set(path, '');
  const text = await sources[path]();
  files.set(path, text);
  const imports = [...text.matchAll(/from '(\.[^']+)'/g)].map(([, name]) => new URL(name, `file://${path}`).pathname);
  await Promise.all(imports.map((imported) => gather(imported, files)));
  return files;
}

export async function showSource(scene: string): Promise<void> {
  const files = await gather(`/game/samples/${scene}.ts`);
  const choice = byId<HTMLSelectElement>('source-file');
  const code = byId('source-code');
  const showChosen = () => {
    const language = choice.value.endsWith('.ts') ? 'ts' : 'wgsl';
    // The highlighter escapes the text.
    code.innerHTML = highlighter.highlight(files.get(choice.value) ?? '', { language }).value;
    code.scrollTo(0, 0);
  };
  choice.replaceChildren(...[...files.keys()].map((path) => create('option', { value: path }, path.slice(1))));
  choice.onchange = showChosen;
  byId<HTMLDialogElement>('source').showModal();
  showChosen();
}
