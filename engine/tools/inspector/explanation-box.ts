// Says whether the selected entity is drawn, and if not, why. Each answer draws the scene once, so it asks sparingly.
import { messageOf } from '../../core/gpu/errors.ts';
import type { Renderer } from '../../renderer.ts';
import { button, element } from '../profile/dom.ts';
import { asInspector } from '../profile/evidence/own-work.ts';
import { explainEntity } from './explain/explain-entity.ts';
import type { Explanation } from './explain/reason.ts';

const MIN_PAUSE_MS = 1000;
/** The pause after an answer, as a multiple of the time that it took. */
const PAUSE_FACTOR = 4;

export class ExplanationBox {
  readonly element = element(
    'div',
    { className: 'explanation', role: 'status' },
    element('p', { className: 'dim' }, 'Looking…'),
  );
  private readonly renderer: Renderer;
  private readonly eid: number;
  private readonly select: (eid: number) => void;
  private due = 0;
  private isAsking = false;
  private shown = '';

  constructor(renderer: Renderer, eid: number, select: (eid: number) => void) {
    this.renderer = renderer;
    this.eid = eid;
    this.select = select;
  }

  /** Has the next update ask at once. */
  invalidate(): void {
    this.due = 0;
  }

  async update(): Promise<void> {
    const start = performance.now();
    if (this.isAsking || start < this.due) return;
    this.isAsking = true;
    this.due = Infinity;
    try {
      this.show(await asInspector(this.renderer.frame, () => explainEntity(this.renderer, this.eid)));
    } catch (error) {
      this.shown = '';
      this.element.replaceChildren(element('p', { className: 'refusal' }, messageOf(error)));
    }
    const now = performance.now();
    this.isAsking = false;
    if (this.due > 0) this.due = now + Math.max(MIN_PAUSE_MS, PAUSE_FACTOR * (now - start));
  }

  private show(explanation: Explanation): void {
    const { isDrawn, reasons } = explanation;
    if (JSON.stringify(explanation) === this.shown) return;
    this.shown = JSON.stringify(explanation);
    const lines = reasons.flatMap(({ cause, cure, entity }) => [
      element('p', { className: 'reason' }, cause),
      element('p', {}, cure),
      ...(entity === this.eid ? [] : [button(`Go to ${entity}`, () => this.select(entity))]),
    ]);
    const verdict = element('p', { className: isDrawn ? 'drawn' : 'undrawn' }, isDrawn ? 'Drawn' : 'Not drawn');
    this.element.replaceChildren(verdict, ...lines);
  }
}
