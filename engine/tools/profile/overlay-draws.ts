// The batch inspector: the frame's draws in order, each with the reason why it is a draw of its own.
import { button, element, type Panel } from './dom.ts';
import { formatValue } from './metrics.ts';
import type { Profiler } from './profiler.ts';
import type { DrawRecord } from './report.ts';

const PAGE_SIZE = 50;

const count = (value: number | null) => formatValue(value, 'count');

function linesOf(draw: DrawRecord, index: number): string[] {
  const shape = draw.trianglesPerInstance > 0 ? `${count(draw.trianglesPerInstance)} triangles each` : draw.topology;
  return [
    `${index + 1}. ${draw.mesh} · ${draw.material} · ${draw.pipeline}`,
    `${draw.view} · ${draw.phase} · ${count(draw.visibleInstances)} of ${count(draw.instances)} visible · ${shape}${draw.packed ? ' · packed' : ''}`,
    draw.splitReason,
  ];
}

function itemOf([names, figures, reason]: string[]): HTMLElement {
  const line = (className: string, text: string) => element('p', { className }, text);
  return element('li', {}, line('', names), line('dim', figures), line('reason', reason));
}

export function createDrawsPanel(profiler: Profiler): Panel {
  let page = 0;
  let shownText = '';
  const turnTo = (next: number) => {
    page = next;
    update();
    list.scrollTop = 0;
  };
  const filter = element('input', {
    type: 'search',
    placeholder: 'Filter by name or reason',
    ariaLabel: 'Filter draws',
    oninput: () => turnTo(0),
  });
  const list = element('ol', { tabIndex: 0, ariaLabel: 'Draws in order' });
  const position = element('span');
  const previous = button('Previous', () => turnTo(page - 1));
  const next = button('Next', () => turnTo(page + 1));

  function update(): void {
    const wanted = filter.value.trim().toLowerCase();
    const matches = [...profiler.draws().entries()].filter(
      ([, { view, phase, mesh, material, pipeline, splitReason }]) =>
        !wanted || [view, phase, mesh, material, pipeline, splitReason].join('\n').toLowerCase().includes(wanted),
    );
    const lastPage = Math.max(0, Math.ceil(matches.length / PAGE_SIZE) - 1);
    page = Math.max(0, Math.min(page, lastPage));
    const first = page * PAGE_SIZE;
    const shown = matches.slice(first, first + PAGE_SIZE).map(([index, draw]) => linesOf(draw, index));

    position.textContent =
      shown.length > 0 ? `${first + 1}–${first + shown.length} of ${count(matches.length)}` : 'No draws';
    // A disabled button would lose the keyboard's focus.
    previous.ariaDisabled = String(page === 0);
    next.ariaDisabled = String(page === lastPage);
    // An unchanged list is left alone, so that its text can be selected.
    if (shown.join() !== shownText) list.replaceChildren(...shown.map(itemOf));
    shownText = shown.join();
  }

  return {
    update,
    element: element('div', {}, filter, list, element('div', { className: 'row' }, previous, position, next)),
  };
}
