// The script of check.html.
import { messageOf } from '../../../core/gpu/errors.ts';
import { download, element } from '../../profile/dom.ts';
import { detailsMarkup, STYLE, verdictMarkup } from '../html.ts';
import type { DeviceCheck } from '../report.ts';
import { findAdapter } from '../run/adapter.ts';
import { type Progress, type RunOptions, runDeviceCheck } from '../run/run.ts';
import { snippetOf } from '../verdicts.ts';
import { readAddress } from './address.ts';
import { keepAwake } from './keep-awake.ts';
import { noteStep, takeFatalStep } from './last-step.ts';

const part = <T extends HTMLElement>(id: string) => document.getElementById(id) as T;

/** Styles and scripts go by it. */
function setState(state: 'ready' | 'running' | 'done' | 'failed'): void {
  document.documentElement.dataset.state = state;
}

function fail(error: unknown): void {
  part('failure-message').textContent = messageOf(error);
  setState('failed');
}

function showProgress(step: Progress): void {
  noteStep(step);
  part<HTMLProgressElement>('progress').value = step.share;
  part('step').textContent = step.label;
}

function showCrash({ id, label }: Progress): void {
  const query = new URLSearchParams(location.search);
  query.append('skip', id);
  const link = element('a', { href: `?${query}` }, `Run it without ${id}`);
  part('crash').replaceChildren(`The last check ended with the whole page, during "${label}". `, link, '.');
  part('crash').hidden = false;
}

async function copy(text: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    part('notice').textContent = 'Copied.';
  } catch {
    getSelection()?.selectAllChildren(part('verdict').querySelector('code') as HTMLElement);
    part('notice').textContent = 'The browser would not copy it, so it is selected for you.';
  }
}

function showReport(report: DeviceCheck): void {
  part('verdict').innerHTML = verdictMarkup(report).source;
  part('details').innerHTML = detailsMarkup(report).source;
  part('notice').textContent = '';
  part('copy').onclick = () => copy(snippetOf(report));
  part('save').onclick = () => {
    const named = { ...report, name: part<HTMLInputElement>('name').value.trim() };
    download('device-check.json', `${JSON.stringify(named, null, 1)}\n`);
  };
  setState('done');
  part('verdict').focus();
}

async function run(options: RunOptions): Promise<void> {
  const stopper = new AbortController();
  const preview = part<HTMLCanvasElement>('preview').getContext('2d');
  part('stop').onclick = () => stopper.abort();
  part('crash').hidden = true;
  setState('running');
  part('stop').focus();
  const letSleep = keepAwake();
  try {
    const onPicture = (picture: ImageData) => preview?.putImageData(picture, 0, 0);
    showReport(await runDeviceCheck({ ...options, stop: stopper.signal, onProgress: showProgress, onPicture }));
  } finally {
    noteStep(undefined);
    letSleep();
  }
}

async function main(): Promise<void> {
  document.head.append(element('style', {}, STYLE));
  const fatalStep = takeFatalStep();
  addEventListener('pagehide', () => noteStep(undefined));
  const { starts, ...options } = readAddress(location.search);
  await findAdapter();
  part('start').onclick = part('again').onclick = () => run(options).catch(fail);
  setState('ready');
  if (fatalStep) showCrash(fatalStep);
  else if (starts) await run(options);
}

main().catch(fail);
