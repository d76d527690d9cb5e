// The overlay's tables of percentiles.
import { element, type Panel } from './dom.ts';
import { GRAPH_FRAMES } from './overlay-graph.ts';
import type { Profiler } from './profiler.ts';
import { summarizeMetrics } from './summary.ts';
import { metricTables, type Table } from './tables.ts';

function tableOf({ columns, rows }: Table): HTMLElement {
  const row = (tag: 'th' | 'td', cells: string[]) =>
    element(
      'tr',
      {},
      ...cells.map((cell, i) => element(tag, { className: columns[i].numeric ? 'numeric' : '' }, cell)),
    );
  const headings = columns.map(({ heading }) => heading);
  return element('table', {}, row('th', headings), ...rows.map((cells) => row('td', cells)));
}

export function createDetailsPanel(profiler: Profiler): Panel {
  const root = element('div');
  const update = () => {
    const { adapter, softwareAdapter, gpuTiming } = profiler.environment;
    const note = `${adapter}${softwareAdapter ? ' (software)' : ''}.${gpuTiming ? '' : ' No timestamp-query, so no GPU time.'}`;
    const tables = metricTables(summarizeMetrics(profiler.frames().slice(-GRAPH_FRAMES)), ['p50', 'p99']);
    root.replaceChildren(...tables.map(tableOf), element('p', { className: 'dim note' }, note));
  };
  return { element: root, update };
}
