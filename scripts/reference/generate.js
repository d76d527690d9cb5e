// `node generate.js FOLDER`. Plain JavaScript, because the repository's type check runs without TypeDoc installed.
import { execSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Application, Converter, ReflectionKind, Renderer } from 'typedoc';
import { load as missingExports } from 'typedoc-plugin-missing-exports';

const root = fileURLToPath(new URL('../..', import.meta.url));
const read = (path) => readFileSync(join(root, path), 'utf8');
const manifest = JSON.parse(read('package.json'));

/** Stands for the way from a page up to the reference's own folder, since the site may lie under any path. */
const HOME = '%home%';

const imports = Object.entries(manifest.exports).map(([subpath, { types }]) => ({
  specifier: manifest.name + subpath.slice(1),
  source: join(root, types.replace('dist/lib/types', 'dist/declarations')),
}));
// In the order of the README's tables, which list every page.
const tables = read('README.md').split('## Manual')[1];
const manual = [...new Set(Array.from(tables.matchAll(/\]\(([\w/-]+\.md)/g), ([, path]) => join(root, path)))];

// It reads what a game gets: declarations, from which all that is internal has been stripped.
execSync('npx tsc -p tsconfig.lib.json --outDir dist/declarations --noCheck', { cwd: root, stdio: 'inherit' });

const app = await Application.bootstrapWithPlugins({
  name: 'Drawbridge',
  tsconfig: join(root, 'scripts/reference/tsconfig.json'),
  entryPoints: imports.map(({ source }) => source),
  projectDocuments: manual,
  readme: join(root, 'README.md'),
  favicon: join(root, 'assets/icon.svg'),
  navigationLinks: {
    Manual: `${HOME}modules.html`,
    API: `${HOME}modules/${manifest.name}.html`,
    Samples: `${HOME}../`,
  },
  navigation: { includeFolders: false, includeGroups: true },
  headings: { readme: false },
  highlightLanguages: ['typescript', 'shellscript', 'wgsl', 'json', 'html'],
  // Types that signatures mention get pages, also where they are not exported.
  plugin: [missingExports],
  placeInternalsInOwningModule: true,
  excludeExternals: true,
  excludePrivate: true,
  excludeProtected: true,
  disableSources: true,
  useFirstParagraphOfCommentAsSummary: true,
  searchInComments: true,
  searchInDocuments: true,
  sortEntryPoints: false,
  sort: ['documents-first', 'alphabetical-ignoring-documents'],
  groupOrder: ['Documents', 'Functions', 'Classes', 'Variables', '*'],
  skipErrorChecking: true,
  logLevel: 'Warn',
});

app.converter.on(Converter.EVENT_RESOLVE_BEGIN, ({ project }) => {
  for (const [index, module] of project.getChildrenByKind(ReflectionKind.Module).entries())
    module.name = imports[index].specifier;
  for (const [index, page] of project.documents.entries())
    page.name = /^# (.*)/.exec(read(relative(root, manual[index])))[1];
});

/** The address of each page of the manual, by its file's name. */
const addresses = {};

app.renderer.on(Renderer.EVENT_END_PAGE, (page) => {
  const source = manual[page.project.documents.indexOf(page.model)];
  if (source) addresses[basename(source)] = page.url;
  page.contents = page.contents.replaceAll(HOME, '../'.repeat(page.url.split('/').length - 1));
});

const project = await app.convert();
if (project) {
  await app.generateDocs(project, process.argv[2]);
  // The profiler's advice links to manual.html?entities.md#meshes, since it knows the files and not these addresses.
  const redirect = `location.replace((${JSON.stringify(addresses)}[location.search.slice(1)] ?? './') + location.hash)`;
  writeFileSync(
    join(process.argv[2], 'manual.html'),
    `<!doctype html><meta charset="utf-8"><script>${redirect}</script>`,
  );
}
process.exitCode = app.logger.hasErrors() ? 1 : 0;
