// Budgets: `16.7`, `main=4`, `frame.p99=33,drawCalls.max=200`, `scope:physics.mean=2`.
import { show } from '../../core/gpu/errors.ts';
import { COUNTS, formatValue, TIMES } from './metrics.ts';
import type { Statistics } from './statistics.ts';
import type { MetricSummary } from './summary.ts';

export interface Budget {
  id: string;
  statistic: keyof Statistics;
  limit: number;
}

const RULE =
  /^(?:(?<id>.+?)(?:\.(?<statistic>p50|p95|p99|max|mean))?\s*=\s*)?(?<limit>\d+\.?\d*|\.\d+)\s*(?<unit>ms|kB|MB|GB)?$/;
const BYTES: Record<string, number> = { kB: 1e3, MB: 1e6, GB: 1e9 };
const UNITS = new Map([
  ...Object.keys(TIMES).map((id) => [id, 'ms'] as const),
  ...Object.entries(COUNTS).map(([id, [, unit]]) => [id, unit] as const),
]);

/** Refuses a budget. The message follows the name of the flag or the option. */
type Refuse = (message: string) => never;

function parseRule(rule: string, refuse: Refuse): Budget {
  const parts = RULE.exec(rule.trim())?.groups;
  if (!parts) refuse(`has ${show(rule)}; give a limit such as 16.7, main=4 or drawCalls.max=200.`);
  const { id = 'frame', statistic = 'p95', limit, unit } = parts;
  const measuredIn = /^(stage|feature|scope|pass):./.test(id) ? 'ms' : UNITS.get(id);
  if (!measuredIn) {
    refuse(
      `names ${show(id)}; choose from ${[...UNITS.keys()].join(', ')}, stage:NAME, feature:NAME, scope:NAME and pass:NAME, ` +
        'with .p50, .p95, .p99, .max or .mean after it if you wish.',
    );
  }
  if (unit && measuredIn !== (unit === 'ms' ? 'ms' : 'bytes')) {
    refuse(`has ${show(rule)}, but ${id} is not measured in ${unit}.`);
  }
  return { id, statistic: statistic as Budget['statistic'], limit: Number(limit) * (BYTES[unit] ?? 1) };
}

export function readBudgets(lists: readonly string[], refuse: Refuse): Budget[] {
  return lists.flatMap((list) => {
    // "16,7" and "triangles=1,000" would otherwise be two rules each.
    if (/\d,\d+\s*(ms)?(,|$)/.test(list)) {
      refuse(`has ${show(list)}; write numbers with a decimal point and no comma, such as 16.7 or 1000.`);
    }
    return list.split(',').map((rule) => parseRule(rule, refuse));
  });
}

/** A metric that was not measured fails its budget: a check that cannot run must not pass. */
export function checkBudget(
  { id, statistic, limit }: Budget,
  metrics: readonly MetricSummary[],
): { met: boolean; line: string } {
  const metric = metrics.find((candidate) => [candidate.id, `${candidate.group}:${candidate.label}`].includes(id));
  if (!metric?.statistics) {
    const group = id.slice(0, id.indexOf(':') + 1);
    const others = group ? metrics.filter((other) => other.id.startsWith(group)).map((other) => other.id) : [];
    const hint = others.length > 0 ? ` It has ${others.join(', ')}.` : '';
    return { met: false, line: `Budget failed: this run did not measure ${id}.${hint}` };
  }
  const value = metric.statistics[statistic];
  const met = value <= limit;
  const [found, allowed] = [value, limit].map((amount) => formatValue(amount, metric.unit));
  return {
    met,
    line: `Budget ${met ? 'met' : 'failed'}: ${id} ${statistic} is ${found}, ${met ? 'within' : 'over'} ${allowed}.`,
  };
}

/** The tightest limit on a usual frame's time, which a verdict then takes for its target. */
export function frameBudget(budgets: readonly Budget[]): number | undefined {
  const limits = budgets.filter(({ id, statistic }) => id === 'frame' && !['p99', 'max'].includes(statistic));
  return limits.length > 0 ? Math.min(...limits.map(({ limit }) => limit)) || undefined : undefined;
}
