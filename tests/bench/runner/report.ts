// The results as Markdown, padded so that it also reads well in a terminal.
import type { Counts, Figure } from '../contract.ts';
import { kindOf } from './adapter.ts';
import { type Results, type Row, rounded, type SceneResult, type Verdict } from './results.ts';

export function table(header: string[], rows: string[][]): string {
  const cells = [header, ...rows].map((row) => row.map((cell) => cell.replaceAll('|', '\\|')));
  const widths = header.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  cells.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return cells.map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`).join('\n');
}

function describePicture({ picture, error }: Row): string {
  if (error) return 'FAILED';
  if (!picture) return 'unchecked';
  return `${picture.matches ? 'same' : 'DIFFERS'} (${(100 * picture.differing).toFixed(2)}%)`;
}

function verdictTable(verdicts: Verdict[]): string {
  return table(
    ['Target', 'Result', 'Measured'],
    verdicts.map(({ target, status, detail }) => [target, status, detail]),
  );
}

function timeTable(rows: Row[]): string {
  const own = rows[0].timings;
  const compared: Figure[] = ['main', 'frame'];
  const figures: Figure[] = [...compared, 'start'];
  return table(
    ['Contender', 'Kind', 'Main ms', 'Frame ms', 'Start ms', 'Main ratio', 'Frame ratio', 'Frames', 'Picture'],
    rows.map((row) => {
      const { title, kind, timings } = row;
      return [
        title,
        kind,
        ...figures.map((figure) => (timings ? rounded(timings[figure].median) : '')),
        ...compared.map((figure) => (timings && own ? `${rounded(timings[figure].median / own[figure].median)}×` : '')),
        String(timings?.main.samples.length ?? ''),
        describePicture(row),
      ];
    }),
  );
}

const COUNT_COLUMNS: [title: string, count: keyof Counts, unit: number][] = [
  ['Render passes', 'renderPasses', 1],
  ['Compute', 'computePasses', 1],
  ['Draws', 'draws', 1],
  ['Vertices', 'vertices', 1],
  ['Loaded MB', 'loadedBytes', 1e6],
  ['Stored MB', 'storedBytes', 1e6],
  ['Uploaded kB', 'uploadedBytes', 1e3],
  ['Pipelines', 'pipelines', 1],
  ['Late', 'latePipelines', 1],
  ['GPU MB', 'gpuBytes', 1e6],
];

function countTable(rows: Row[]): string {
  const cells = (counts: Counts) =>
    COUNT_COLUMNS.map(([, name, unit]) => (counts[name] === undefined ? '' : rounded(counts[name] / unit)));
  return table(
    ['Contender', ...COUNT_COLUMNS.map(([title]) => title)],
    rows.flatMap(({ id, counts }) => (counts ? [[id, ...cells(counts)]] : [])),
  );
}

const nameOf = ({ id, driver }: SceneResult) => (driver === 'chromium' ? id : `${id} on ${driver}`);

function sceneSections(scene: SceneResult): string[] {
  const { title, rows, verdicts } = scene;
  return [
    `## ${title} (${nameOf(scene)})`,
    timeTable(rows),
    countTable(rows),
    ...rows.flatMap(({ id, error }) => (error ? [`${id} failed: ${error}`] : [])),
    ...(verdicts.length > 0 ? [verdictTable(verdicts)] : []),
    ...rows.flatMap(({ id, profile }) => (profile ? [`Profile of ${id}: ${profile}`] : [])),
  ];
}

const listed = (record: object) =>
  Object.entries(record)
    .map((entry) => entry.join(' '))
    .join(', ');

function summary({ scenes, budgets }: Results): string[] {
  const named = scenes.flatMap((scene) =>
    scene.verdicts.map((one) => ({ ...one, target: `${nameOf(scene)}: ${one.target}` })),
  );
  const having = (status: Verdict['status']) => [...named, ...budgets].filter((verdict) => verdict.status === status);
  const counts = (['met', 'unmet', 'not measured'] as const).map((status) => `${having(status).length} ${status}`);
  const isLong = scenes.length > 1 && having('unmet').length > 0;
  return [...(isLong ? ['## Unmet targets', verdictTable(having('unmet'))] : []), `Targets: ${counts.join(', ')}.`];
}

export function formatReport(results: Results): string {
  const { features, scenes, budgets } = results;
  const facts = [
    `Command: \`${results.command}\`, ${results.date}, ${rounded(results.seconds)} s`,
    `Machine: ${results.machine}`,
    ...results.adapters.map((adapter) => `Adapter, ${kindOf(adapter)}, for ${adapter}`),
    `Versions: ${listed(results.versions)}`,
    Object.keys(features).length > 0 && `Drawbridge's features: ${listed(features)}`,
    ...results.skipped.map((reason) => `Skipped ${reason}.`),
    results.adapters.some((adapter) => kindOf(adapter) === 'software') &&
      'On a software adapter, frame times say little about a real GPU. The counts hold on any device.',
    "Times are medians, and counts are for one frame. A ratio is the contender's time over that of the first row.",
  ];
  const sections = [
    '# Benchmark',
    facts.flatMap((fact) => (fact ? [`- ${fact}`] : [])).join('\n'),
    ...scenes.flatMap(sceneSections),
    ...(budgets.length > 0 ? ['## Memory, spawning and size', verdictTable(budgets)] : []),
    ...summary(results),
  ];
  return `${sections.join('\n\n')}\n`;
}
