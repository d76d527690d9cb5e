import { readFileSync } from 'node:fs';
import { type Plugin, parseSync } from 'vite';

/**
 * `sample.ts?caption` is a sample's title and summary, read from its source. With it the gallery lists every sample
 * without loading any.
 */
export function sampleCaptions(): Plugin {
  return {
    name: 'sample-captions',
    enforce: 'pre',
    load(id) {
      const [file, query] = id.split('?');
      if (!new URLSearchParams(query).has('caption')) return null;
      this.addWatchFile(file);
      const source = readFileSync(file, 'utf8');
      const exported = parseSync(file, source).program.body.find((node) => node.type === 'ExportDefaultDeclaration');
      const sample = exported?.declaration.type === 'TSSatisfiesExpression' ? exported.declaration.expression : null;
      if (sample?.type !== 'ObjectExpression')
        this.error(`${file} must end in "export default { … } satisfies Sample".`);
      const caption = sample.properties.filter(
        (field) =>
          field.type === 'Property' && field.key.type === 'Identifier' && /^(title|summary)$/.test(field.key.name),
      );
      return `export default { ${caption.map(({ start, end }) => source.slice(start, end)).join(', ')} };`;
    },
  };
}
