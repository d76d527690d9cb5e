// The HTML report: one file with no script and no request, so it can be mailed or kept as a CI artefact.
import { Checks } from '../../core/gpu/checks.ts';
import { type Budget, checkBudget, frameBudget, readBudgets } from './budgets.ts';
import { compareReports } from './compare.ts';
import { html, Markup } from './markup.ts';
import { formatValue, type MetricGroup, type Series, seriesOf } from './metrics.ts';
import { histogram, linePlot, MAX_LINES } from './plots.ts';
import type { ProfileReport, Verdict } from './report.ts';
import { known, sum } from './statistics.ts';
import { type MetricSummary, summarizeReport } from './summary.ts';
import { comparisonTable, describeRun, drawsTable, metricTables, type Table, worstFramesTable } from './tables.ts';
import { INSTALLED_MANUAL, type ManualOptions, readManual } from './verdict/manual.ts';
import { readTarget, type VerdictOptions } from './verdict/verdict.ts';

/** Options of `reportToHtml`. */
export interface HtmlOptions extends VerdictOptions, ManualOptions {
  /** An earlier report to compare with. */
  baseline?: ProfileReport;
  /** Limits to check, as `--budget` takes them: `'main.p99=4,drawCalls.max=200'`. */
  budgets?: string | readonly string[];
}

export interface PageSettings extends Pick<HtmlOptions, 'baseline' | 'targetMs'> {
  budgets: readonly Budget[];
  manual: string;
}

const MAX_DRAWS = 1000;

// The lines' colours are Okabe and Ito's, which stay distinct with colour blindness.
const STYLE = new Markup(`
:root { color-scheme: light dark; --dim: light-dark(#586069, #a0a8b4); --rule: light-dark(#d8dce2, #353b45); }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 1100px; margin: auto; padding: 16px 16px 48px; }
h1, p, li { overflow-wrap: anywhere; } h1 { margin: 8px 0; } h2 { margin: 36px 0 12px; font-size: 20px; }
p { margin: 2px 0; color: var(--dim); }
.notes { border-left: 4px solid #e69f00; margin: 16px 0; padding: 4px 12px; list-style: none; background: #e69f0018; }
.verdict { border: 1px solid var(--rule); border-left: 4px solid #d55e00; border-radius: 8px; margin: 16px 0; padding: 12px 16px; }
.verdict.none { border-left-color: #009e73; } .verdict.unknown { border-left-color: #888; }
.verdict h2 { margin: 0 0 4px; } .verdict p { max-width: 80ch; } .verdict ol { margin: 0; padding-left: 20px; }
.verdict li { margin-top: 12px; } a { color: light-dark(#0072b2, #56b4e9); }
.budgets { list-style: none; margin: 0; padding: 0; } .budgets li { border-left: 4px solid #009e73; margin: 4px 0; padding: 2px 12px; }
.budgets .failed { border-color: #d55e00; background: #d55e0018; font-weight: 600; }
.cards, .pair { display: grid; gap: 12px 32px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 440px), 1fr)); }
.cards { gap: 12px; margin-top: 16px; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); }
.cards div { border: 1px solid var(--rule); border-radius: 8px; padding: 10px 14px; }
.cards b { display: block; font-size: 26px; } .cards small { color: var(--dim); }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 4px 8px; border-bottom: 1px solid var(--rule); }
.n { text-align: right; white-space: nowrap; }
figure { margin: 0 0 12px; } figcaption { font-weight: 600; margin-bottom: 12px; }
.plot { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 4px 8px; font-size: 12px; color: var(--dim); }
.x, .y { display: flex; justify-content: space-between; } .x { grid-column: 2; }
.y { flex-direction: column; text-align: right; margin: -8px 0; }
svg { width: 100%; height: 170px; overflow: visible; } rect { fill: currentColor; }
path { fill: none; stroke: currentColor; stroke-width: 1.5; stroke-linecap: round; stroke-linejoin: round;
  vector-effect: non-scaling-stroke; }
.grid { color: var(--rule); stroke-width: 1; }
.legend { display: flex; flex-wrap: wrap; gap: 0 16px; list-style: none; margin: 4px 0; padding: 0; font-size: 13px; }
.legend i { display: inline-block; width: 14px; height: 4px; margin: 0 6px 3px 0; background: currentColor; }
.c0 { color: #0072b2; } .c1 { color: #e69f00; } .c2 { color: #009e73; } .c3 { color: #cc79a7; }
.c4 { color: #56b4e9; } .c5 { color: #d55e00; } .c6 { color: #888; }
`);

function table({ title, columns, rows }: Table): Markup {
  const align = (column: number) => (columns[column].numeric ? html` class="n"` : '');
  const head = columns.map(({ heading }, i) => html`<th scope="col"${align(i)}>${heading}</th>`);
  const body = rows.map((row) => html`<tr>${row.map((cell, i) => html`<td${align(i)}>${cell}</td>`)}</tr>\n`);
  return html`<div class="scroll" tabindex="0" role="group" aria-label="${title}"><table><thead><tr>${head}</tr></thead>
<tbody>${body}</tbody></table></div>`;
}

function notesBox(notes: string[]): Markup {
  return notes.length > 0 ? html`<ul class="notes">${notes.map((note) => html`<li>${note}</li>`)}</ul>` : html``;
}

function verdictSection({ bound, title, reason, advice }: Verdict, manual: string): Markup {
  const changes = advice.map(
    (each) =>
      html`<li><b>${each.title}</b><p>${each.evidence}</p><a href="${manual + each.manual}">Manual: ${each.manual}</a></li>\n`,
  );
  return html`<section class="verdict ${bound}" aria-label="Verdict"><h2>${title}</h2><p>${reason}</p>
${advice.length > 0 ? html`<ol>${changes}</ol>` : ''}</section>`;
}

function budgetSection(budgets: readonly Budget[], metrics: readonly MetricSummary[]): Markup {
  const checked = budgets.map((budget) => checkBudget(budget, metrics));
  const lines = checked.map(({ met, line }) => html`<li class="${met ? 'met' : 'failed'}">${line}</li>`);
  return html`<h2>Budgets: ${checked.filter(({ met }) => met).length} of ${checked.length} met</h2><ul class="budgets">${lines}</ul>`;
}

function card({ label, statistics }: MetricSummary): Markup {
  if (!statistics) return html`<div>${label}<b>unavailable</b></div>`;
  const [p50, p95, p99] = [statistics.p50, statistics.p95, statistics.p99].map((ms) => formatValue(ms, 'ms'));
  return html`<div>${label}, p50<b>${p50}</b><small>p95 ${p95} · p99 ${p99}</small></div>`;
}

function plots({ frames }: ProfileReport): Markup[] {
  const series = seriesOf(frames);
  const range = [frames[0].frame, frames[frames.length - 1].frame];
  const plot = (title: string, lines: Series[]) => linePlot(title, lines, lines[0]?.unit ?? 'ms', range);
  const named = (...ids: string[]) => series.filter(({ id }) => ids.includes(id));
  const heaviest = (group: MetricGroup) =>
    series
      .filter((line) => line.group === group)
      .sort((a, b) => sum(known(b.values)) - sum(known(a.values)))
      .slice(0, MAX_LINES);
  const frameTimes = frames.map(({ frameMs }) => frameMs);
  return [
    plot('Frame time', named('frame', 'main', 'gpu')),
    html`<div class="pair">${[
      histogram('Frames by their time', frameTimes),
      plot('CPU stages', heaviest('stage')),
      plot('CPU by feature', heaviest('feature')),
      plot('Scopes', heaviest('scope')),
      plot('GPU passes', heaviest('pass')),
      plot('Instances', named('instances', 'visibleInstances')),
      plot('Triangles', named('triangles', 'visibleTriangles')),
      plot('Uploads', named('bytesUploaded')),
      plot('Memory', named('gpuBytes')),
    ]}</div>`,
  ];
}

function comparisonSection(baseline: ProfileReport, report: ProfileReport): Markup {
  const comparison = compareReports(baseline, report);
  const frameTimes = (label: string, { frames }: ProfileReport) => ({
    label,
    values: Array.from(
      { length: Math.max(baseline.frames.length, report.frames.length) },
      (_, i) => frames[i]?.frameMs ?? null,
    ),
  });
  const lines = [frameTimes('Now', report), frameTimes('Before', baseline)];
  return html`<h2>Compared with ${baseline.name} of ${baseline.createdAt}</h2>${notesBox(comparison.warnings)}
${linePlot('Frame time', lines, 'ms', [1, lines[0].values.length])}${table(comparisonTable(comparison))}`;
}

/** A self-contained page with the verdict, plots and tables; with a `baseline` or `budgets`, those too. */
export function reportToHtml(report: ProfileReport, options: HtmlOptions = {}): string {
  const checks = new Checks('reportToHtml');
  const { baseline, budgets = [] } = checks.options(options, ['baseline', 'budgets', 'manual', 'targetMs']);
  const lists = [budgets].flat().map((list) => checks.text('budgets', list));
  return reportPage(report, {
    baseline,
    budgets: readBudgets(lists, (message) => checks.fail('invalid-option', `budgets ${message}`)),
    manual: readManual(checks, options, INSTALLED_MANUAL),
    targetMs: readTarget(checks, options),
  });
}

export function reportPage(report: ProfileReport, { baseline, budgets, manual, targetMs }: PageSettings): string {
  const { name, environment, draws } = report;
  const { verdict, metrics, worstFrames, notes } = summarizeReport(report, {
    targetMs: targetMs ?? frameBudget(budgets),
  });
  const unlisted = draws.length - MAX_DRAWS;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${name}: Drawbridge profile</title><style>${STYLE}</style></head>
<body><h1>${name}</h1>
${verdictSection(verdict, manual)}
<p>${describeRun(report)}</p><p>Adapter: ${environment.adapter}</p><p>${report.createdAt} · ${environment.userAgent}</p>
${notesBox(notes)}<div class="cards">${metrics.filter(({ group }) => group === 'time').map(card)}</div>
${budgets.length > 0 ? budgetSection(budgets, metrics) : ''}
${baseline ? comparisonSection(baseline, report) : ''}
<h2>Over the run</h2>${plots(report)}
<h2>Percentiles</h2><div class="pair">${metricTables(metrics).map(table)}</div>
<h2>Hitches</h2>${table(worstFramesTable(worstFrames))}
<h2>Draws of the last frame</h2>${table(drawsTable(draws.slice(0, MAX_DRAWS)))}
${unlisted > 0 ? html`<p>The JSON report has the other ${unlisted}.</p>` : ''}
</body></html>
`.source;
}
