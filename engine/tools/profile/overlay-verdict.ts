// The overlay's verdict, and its advice as items that open.
import { element } from './dom.ts';
import type { Advice, Verdict } from './report.ts';

export interface VerdictView {
  element: HTMLElement;
  show(verdict: Verdict): void;
}

function createItem(manual: string) {
  const [title, evidence] = [element('summary'), element('p', { className: 'dim' })];
  const link = element('a', { target: '_blank', rel: 'noopener' });
  const root = element('details', {}, title, evidence, link);
  const show = (advice: Advice) => {
    setText(title, advice.title);
    setText(evidence, advice.evidence);
    setText(link, `Manual: ${advice.manual}`);
    link.href = manual + advice.manual;
  };
  return { root, show };
}

/** Unchanged text is left alone, so that it can be selected. */
function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** `manual` is the address of the manual's folder. */
export function createVerdictView(manual: string): VerdictView {
  const reason = element('p', { className: 'dim' });
  const root = element('div', { className: 'verdict', role: 'group', ariaLabel: 'Verdict' }, reason);
  // An item keeps its element while it lasts, and with it whether it is open.
  const items = new Map<string, ReturnType<typeof createItem>>();
  const show = (verdict: Verdict) => {
    setText(reason, verdict.reason);
    const current = new Map(verdict.advice.map((advice) => [`${advice.id} ${advice.title}`, advice]));
    for (const [key, item] of items) {
      if (current.has(key)) continue;
      item.root.remove();
      items.delete(key);
    }
    for (const [place, [key, advice]] of [...current].entries()) {
      const item = items.get(key) ?? createItem(manual);
      items.set(key, item);
      item.show(advice);
      const there = root.children[place + 1] ?? null;
      if (there !== item.root) root.insertBefore(item.root, there);
    }
  };
  return { element: root, show };
}
