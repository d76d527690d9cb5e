// Plots for the HTML report. The marks are SVG that stretches to the page, and the labels are HTML, which does not.
import { html, type Markup } from './markup.ts';
import { formatValue, type Unit } from './metrics.ts';
import { known } from './statistics.ts';

export interface Line {
  label: string;
  values: readonly (number | null)[];
}

const WIDTH = 1000;
const HEIGHT = 100;
const HISTOGRAM_BINS = 40;
/** As many as the style sheet has colours. */
export const MAX_LINES = 7;

const largest = (values: readonly number[]) => values.reduce((most, value) => Math.max(most, value), 0);

/** The least round number that is not below `value`, and whose half is round too. */
export function roundCeiling(value: number): number {
  if (!(value > 1e-3)) return 1e-3;
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 3, 4, 6, 8].find((step) => step * power >= value) ?? 10);
}

function figure(title: string, marks: Markup[], yLabels: string[], xLabels: string[], legend: Markup[] = []): Markup {
  const labels = (texts: string[]) => texts.map((text) => html`<span>${text}</span>`);
  return html`<figure><figcaption>${title}</figcaption><div class="plot"><div class="y">${labels(yLabels)}</div>
<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none" role="img" aria-label="${title}">
<path class="grid" d="M0 0H${WIDTH}M0 ${HEIGHT / 2}H${WIDTH}M0 ${HEIGHT}H${WIDTH}"/>${marks}</svg>
<div class="x">${labels(xLabels)}</div></div><ul class="legend">${legend}</ul></figure>`;
}

/** A long run is thinned to its peaks, because the spikes are what the reader came for. */
function pathOf(values: Line['values'], top: number): string {
  const stride = Math.ceil(values.length / WIDTH);
  const points = Math.ceil(values.length / stride);
  let path = '';
  let drawing = false;
  for (let i = 0; i < points; i++) {
    const bucket = known(values.slice(i * stride, (i + 1) * stride));
    if (bucket.length > 0) {
      const point = `${((i / Math.max(1, points - 1)) * WIDTH).toFixed(1)} ${(HEIGHT * (1 - largest(bucket) / top)).toFixed(1)}`;
      path += drawing ? `L${point}` : `M${point}h0`;
    }
    drawing = bucket.length > 0;
  }
  return path;
}

/** Values over the frames from `first` to `last`. Nothing, if no line has a value. */
export function linePlot(title: string, lines: readonly Line[], unit: Unit, [first, last]: number[]): Markup {
  const drawn = lines.filter(({ values }) => values.some((value) => value !== null));
  if (drawn.length === 0) return html``;
  const peak = largest(drawn.map(({ values }) => largest(known(values))));
  const top = roundCeiling(unit === 'ms' ? peak : Math.max(2, peak));
  return figure(
    title,
    drawn.map(
      ({ label, values }, i) => html`<path class="c${i}" d="${pathOf(values, top)}"><title>${label}</title></path>`,
    ),
    [formatValue(top, unit), formatValue(top / 2, unit), '0'],
    [`frame ${first}`, `frame ${last}`],
    drawn.map(({ label }, i) => html`<li><i class="c${i}"></i>${label}</li>`),
  );
}

/** How many frames took how long. */
export function histogram(title: string, times: readonly number[]): Markup {
  const end = roundCeiling(largest(times));
  const bins = new Array<number>(HISTOGRAM_BINS).fill(0);
  for (const ms of times) bins[Math.min(HISTOGRAM_BINS - 1, Math.floor((ms / end) * HISTOGRAM_BINS))]++;
  const top = roundCeiling(Math.max(2, largest(bins)));
  const width = WIDTH / HISTOGRAM_BINS;
  const edge = (bin: number) => formatValue((bin * end) / HISTOGRAM_BINS, 'ms');
  const bars = bins.flatMap((frames, i) => {
    if (frames === 0) return [];
    // One hitch among thousands of frames must still show.
    const height = Math.max(1.5, (frames / top) * HEIGHT);
    return html`<rect class="c0" x="${i * width + 1}" y="${HEIGHT - height}" width="${width - 2}" height="${height}"><title>${edge(i)} to ${edge(i + 1)}: ${frames}</title></rect>`;
  });
  return figure(
    title,
    bars,
    [String(top), String(top / 2), '0'],
    ['0', edge(HISTOGRAM_BINS / 2), edge(HISTOGRAM_BINS)],
  );
}
