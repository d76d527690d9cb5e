// Results go to standard output; progress and trouble go to standard error.
import type { Verdict } from '../profile/report.ts';
import type { Table } from '../profile/tables.ts';

const BAR_WIDTH = 30;
const TEXT_WIDTH = 100;
/** A log gets a line for each such share of the run, where a terminal gets one line redrawn. */
const LOG_STEPS = 4;

/** Names come from pages and files, and must not move the cursor or recolour the terminal. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');

export function print(...lines: string[]): void {
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

export function warn(message: string): void {
  clearProgress();
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
}

export function tableLines({ columns, rows }: Table, firstColumnWidth = 0): string[] {
  const all = [columns.map(({ heading }) => heading), ...rows];
  const widths = columns.map(({ numeric }, i) =>
    all.reduce((width, row) => Math.max(width, row[i].length), numeric ? 9 : i === 0 ? firstColumnWidth : 0),
  );
  const pad = (cell: string, i: number) => (columns[i].numeric ? cell.padStart(widths[i]) : cell.padEnd(widths[i]));
  const [head, ...body] = all.map((row) => row.map(pad).join('  ').trimEnd());
  return ['', head, '─'.repeat(head.length), ...body];
}

function wrapped(text: string, indent = ''): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + word.length < TEXT_WIDTH) lines[last] += ` ${word}`;
    else lines.push(indent + word);
  }
  return lines;
}

/** `manual` is the address of the manual's folder. */
export function verdictLines({ title, reason, advice }: Verdict, manual: string): string[] {
  const changes = advice.flatMap((each, i) => [
    '',
    `${i + 1}. ${each.title}`,
    ...wrapped(each.evidence, '   '),
    `   ${manual}${each.manual}`,
  ]);
  return ['', `Verdict: ${title}`, ...wrapped(reason), ...changes, ''];
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write('\r\x1b[K');
}

/** Gives the function to call with the number of frames drawn, warm-up included. */
export function progressBar(warmup: number, frames: number): (drawn: number) => void {
  let loggedStep = -1;
  return (drawn) => {
    const share = drawn / (warmup + frames);
    const bar = '#'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
    const phase = drawn < warmup ? `warming up ${drawn}/${warmup}` : `measuring ${drawn - warmup}/${frames}`;
    const line = `[${bar}] ${drawn === 0 ? 'waiting for the first frame' : phase}`;
    const step = Math.floor(share * LOG_STEPS);
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\x1b[K`);
    else if (step !== loggedStep) process.stderr.write(`${line}\n`);
    loggedStep = step;
  };
}
