import { seriesOf } from './metrics.ts';
import type { ProfileReport } from './report.ts';

const quote = (text: string) => (/[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

/** RFC 4180 CSV: a row for each frame and a column for each metric. An unknown value is an empty cell. */
export function reportToCsv({ frames }: ProfileReport): string {
  const series = seriesOf(frames, true);
  // A user's name only ever follows a prefix such as "scope:", so a spreadsheet never takes it for a formula.
  const header = ['number', 'start (ms)', ...series.map(({ id, unit }) => quote(unit === 'ms' ? `${id} (ms)` : id))];
  const rows = frames.map(({ frame, startMs }, i) => [frame, startMs, ...series.map(({ values }) => values[i] ?? '')]);
  return [header, ...rows].map((row) => `${row.join(',')}\r\n`).join('');
}
