// The results as Markdown, padded so that it also reads well in a terminal.
import type { Figure } from '../contract.ts';
import { type Results, type Row, rounded, type SceneResult, type Verdict } from './results.ts';
import { ownRow } from './targets.ts';

function table(header: string[], rows: string[][]): string {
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

function sceneSections(scene: SceneResult): string[] {
  const own = ownRow(scene)?.timings;
  const figures: Figure[] = ['main', 'frame'];
  const rows = scene.rows.map((row) => {
    const { title, kind, timings, earlier } = row;
    return [
      earlier ? `${title} (earlier run)` : title,
      kind,
      ...figures.map((figure) => (timings ? rounded(timings[figure].median) : '')),
      ...figures.map((figure) => (timings && own ? `${rounded(timings[figure].median / own[figure].median)}×` : '')),
      String(timings?.main.samples.length ?? ''),
      describePicture(row),
    ];
  });
  return [
    `## ${scene.title}`,
    table(['Contender', 'Kind', 'Main ms', 'Frame ms', 'Main ratio', 'Frame ratio', 'Frames', 'Picture'], rows),
    ...scene.rows.flatMap(({ id, error }) => (error ? [`${id} failed: ${error}`] : [])),
    ...(own && scene.verdicts.length > 0 ? [verdictTable(scene.verdicts)] : []),
  ];
}

const listed = (record: object) =>
  Object.entries(record)
    .map((entry) => entry.join(' '))
    .join(', ');

export function formatReport(results: Results): string {
  const { baseline, features, scenes, budgets } = results;
  const verdicts = [...scenes.flatMap((scene) => scene.verdicts), ...budgets];
  const count = (status: Verdict['status']) =>
    `${verdicts.filter((verdict) => verdict.status === status).length} ${status}`;
  const facts = [
    `Command: \`${results.command}\`, ${results.date}`,
    `Machine: ${results.machine}`,
    ...results.adapters.map((adapter) => `Adapter for ${adapter}`),
    `Versions: ${listed(results.versions)}`,
    Object.keys(features).length > 0 && `Drawbridge's features: ${listed(features)}`,
    baseline &&
      `Rows marked "earlier run" were measured at ${baseline.date} on ${baseline.machine}, with ${listed(baseline.versions)}`,
    results.adapters.some((adapter) => /software|swiftshader|llvmpipe/i.test(adapter)) &&
      'On a software adapter, frame times say little about a real GPU.',
    "Times are medians. A ratio is the contender's time over Drawbridge's.",
  ];
  const sections = [
    '# Benchmark',
    facts.flatMap((fact) => (fact ? [`- ${fact}`] : [])).join('\n'),
    ...scenes.flatMap(sceneSections),
    ...(budgets.length > 0 ? ['## Memory, spawning and size', verdictTable(budgets)] : []),
    `Targets: ${count('met')}, ${count('unmet')}, ${count('not measured')}.`,
  ];
  return `${sections.join('\n\n')}\n`;
}
