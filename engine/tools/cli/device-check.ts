// A device check in the terminal.
import type { DeviceCheck } from '../device-check/report.ts';
import {
  adviseOn,
  describeRun,
  describeTiming,
  failuresOf,
  STATUS_WORDS,
  snippetOf,
  summarize,
} from '../device-check/verdicts.ts';
import type { Table } from '../profile/tables.ts';
import { tableLines } from './terminal.ts';

const columnsOf = (...headings: string[]) => headings.map((heading) => ({ heading, numeric: false }));

function tablesOf(report: DeviceCheck): Table[] {
  const checks = report.checks.map(({ title, outcome }) => [title, STATUS_WORDS[outcome.status]]);
  const switches = report.switches.map((result) => {
    const { isOn, reason } = adviseOn(result, report);
    return [result.name, isOn ? 'on' : 'off', reason];
  });
  const times = report.switches.flatMap(({ name, timing }) => {
    const figures = timing && describeTiming(timing);
    return figures ? [[name, figures.frame, figures.main, figures.load]] : [];
  });
  return [
    { title: 'Pixel checks', columns: columnsOf('Pixel check', 'Result'), rows: checks },
    { title: 'Times', columns: columnsOf('Timed', 'Frame', 'Main thread', 'Load'), rows: times },
    { title: 'Switches', columns: columnsOf('Switch', 'Set', 'Why'), rows: switches },
  ].filter(({ rows }) => rows.length > 0);
}

export function deviceCheckLines(report: DeviceCheck): string[] {
  const { name, device } = report;
  const { headline, tally, notes } = summarize(report);
  const failures = failuresOf(report).flatMap(({ title, outcome, cure }) => [
    '',
    `${title}: it ${STATUS_WORDS[outcome.status]}. ${cure}`,
    ...outcome.message.split(/\r?\n/).map((line) => `  ${line}`),
  ]);
  return [
    `Device check${name && ` of ${name}`}: ${describeRun(report)}`,
    `Adapter: ${device.adapter}`,
    `Browser: ${device.userAgent}`,
    ...notes,
    ...tablesOf(report).flatMap((table) => tableLines(table)),
    ...failures,
    '',
    `${headline}: ${tally}.`,
    '',
    ...snippetOf(report).split('\n'),
  ];
}
