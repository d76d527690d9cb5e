// A device check as HTML: the results on the page, and the same as one file with no script and no request.
import { html, Markup } from '../profile/markup.ts';
import type { DeviceCheck, Outcome, SwitchResult } from './report.ts';
import {
  adviseOn,
  describeRun,
  describeTiming,
  type Failure,
  failuresOf,
  STATUS_WORDS,
  snippetOf,
  summarize,
} from './verdicts.ts';

export const STYLE = `
:root { color-scheme: dark; --ground: #12161d; --raised: #1d232e; --line: #2c3442; --dim: #a3adbd;
  --good: #6fdc9b; --mixed: #ffc15e; --bad: #ff8f85; }
* { box-sizing: border-box; }
body { max-width: 860px; margin: auto; padding: 16px 16px 48px; font: 16px/1.45 system-ui, sans-serif;
  color: #eef1f6; background: var(--ground); overflow-wrap: anywhere; }
h1 { margin: 16px 0 8px; font-size: 1.7rem; } h2 { margin: 32px 0 10px; font-size: 1.15rem; }
h3 { margin: 0; font-size: 1rem; } p { margin: 6px 0; } small, dt, figcaption { color: var(--dim); }
.good { --grade: var(--good); } .mixed { --grade: var(--mixed); } .bad { --grade: var(--bad); }
.card, pre { margin: 12px 0; padding: 12px 16px; background: var(--raised); border-radius: 10px; }
.card { border-left: 4px solid var(--grade, var(--line)); } .card h2 { margin: 0; color: var(--grade); }
pre { white-space: pre-wrap; font-size: 0.85rem; } code { font-family: ui-monospace, Menlo, Consolas, monospace; }
.pictures { display: flex; gap: 12px; margin-top: 10px; } figure { flex: 0 1 192px; min-width: 0; margin: 0; }
figure img { display: block; width: 100%; image-rendering: pixelated;
  background: repeating-conic-gradient(#555 0 25%, #777 0 50%) 0 0 / 6px 6px; }
.rows { margin: 0; padding: 0; list-style: none; }
.rows li { display: grid; grid-template-columns: 3.6rem 1fr; gap: 0 10px; align-items: baseline; padding: 8px 0;
  border-top: 1px solid var(--line); }
.rows b { font-size: 0.8rem; text-transform: uppercase; color: var(--grade, var(--dim)); }
.rows small { grid-column: 2; } .rows code { margin-right: 8px; font-weight: 700; }
dl { display: grid; grid-template-columns: minmax(5rem, auto) 1fr; gap: 4px 16px; font-size: 0.9rem; } dd { margin: 0; }
`;

function failureCard({ title, outcome, cure, isCured }: Failure): Markup {
  const { status, message, pictures } = outcome;
  const figure = (label: string, png: string) =>
    html`<figure><img alt="" src="data:image/png;base64,${png}"><figcaption>${label}</figcaption></figure>`;
  const figures = pictures ? [figure('Expected', pictures.expected), figure('Seen', pictures.seen)] : [];
  return html`<article class="card ${isCured ? 'mixed' : 'bad'}"><h3>${title}</h3>
<p>It ${STATUS_WORDS[status]}. ${cure}</p><small>${message}</small>
${pictures ? html`<div class="pictures">${figures}</div>` : ''}</article>\n`;
}

function switchRow(result: SwitchResult, report: DeviceCheck): Markup {
  const { name, title, timing, isDefault } = result;
  const { isOn, reason } = adviseOn(result, report);
  const figures = timing && describeTiming(timing);
  const times = figures && html`<small>Frame ${figures.frame}</small><small>Main thread ${figures.main}</small>`;
  return html`<li><b class="${isOn === isDefault ? '' : 'mixed'}">${isOn ? 'on' : 'off'}</b>
<span><code>${name}</code> ${reason}</span>
<small>${title}${figures ? ` (${figures.load})` : ''}</small>${times ?? ''}</li>\n`;
}

function checkRow({ title, outcome }: { title: string; outcome: Outcome }): Markup {
  if (outcome.status === 'not-run')
    return html`<li><b>not run</b><span>${title}</span><small>${outcome.message}</small></li>\n`;
  const [grade, word] = outcome.status === 'passed' ? ['good', 'passed'] : ['bad', 'failed'];
  return html`<li><b class="${grade}">${word}</b><span>${title}</span></li>\n`;
}

export function verdictMarkup(report: DeviceCheck): Markup {
  const { grade, headline, tally, notes } = summarize(report);
  return html`<div class="card ${grade}"><h2>${headline}</h2><p>${tally}. Adapter: ${report.device.adapter}.</p>
${notes.map((note) => html`<p><small>${note}</small></p>`)}</div>
<p>Advised options:</p><pre><code>${snippetOf(report)}</code></pre>`;
}

export function detailsMarkup(report: DeviceCheck): Markup {
  const { checks, switches, device } = report;
  const section = (title: string, items: Markup[], body = html`<ul class="rows">${items}</ul>`) =>
    items.length > 0 ? html`<h2>${title}</h2>${body}\n` : '';
  const failures = failuresOf(report).map(failureCard);
  const switchRows = switches.map((result) => switchRow(result, report));
  const facts = Object.entries({
    Adapter: device.adapter,
    Browser: device.userAgent,
    Run: describeRun(report),
    Features: device.features.join(', ') || 'none',
    Limits: device.limits.map(({ name, value }) => `${name} ${value}`).join(', '),
  });
  return html`${section('Failures', failures, html`${failures}`)}${section('Switches', switchRows)}
${section('Pixel checks', checks.map(checkRow))}
<h2>Device</h2><dl>${facts.map(([term, fact]) => html`<dt>${term}</dt><dd>${fact}</dd>`)}</dl>`;
}

export function deviceCheckToHtml(report: DeviceCheck): string {
  const title = `Device check${report.name && `: ${report.name}`}`;
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>${title}</title><style>${new Markup(STYLE)}</style></head>
<body><h1>${title}</h1>
${verdictMarkup(report)}
${detailsMarkup(report)}
</body></html>
`.source;
}
