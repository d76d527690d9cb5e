// A list of entities to go to, such as children or the matches of a search.
import { button, element } from '../profile/dom.ts';
import type { Catalogue } from './catalogue.ts';

/** Few, because an entity's components come below its children. */
const PAGE_SIZE = 4;

export class EntityLinks {
  readonly element = element('div', { className: 'links', role: 'group' });
  private readonly catalogue: Catalogue;
  private readonly select: (eid: number) => void;
  private limit = PAGE_SIZE;
  private shown = '';

  constructor(catalogue: Catalogue, select: (eid: number) => void) {
    this.catalogue = catalogue;
    this.select = select;
  }

  /** Goes back to the first page. */
  reset(): void {
    this.limit = PAGE_SIZE;
  }

  show(heading: string, entities: readonly number[]): void {
    const page = entities.slice(0, this.limit).map((eid) => [eid, `${eid} · ${this.catalogue.describe(eid)}`] as const);
    const state = `${heading} ${entities.length} ${page}`;
    // An unchanged list is left alone, so that it keeps the focus.
    if (state === this.shown) return;
    this.shown = state;
    this.element.ariaLabel = heading;
    this.element.hidden = heading === '';
    const links = page.map(([eid, text]) => button(text, () => this.select(eid)));
    const more = button(`${entities.length - page.length} more…`, () => {
      this.limit *= 4;
      this.show(heading, entities);
      this.element.querySelectorAll('button')[page.length]?.focus();
    });
    const caption = element('span', { className: 'dim' }, heading);
    this.element.replaceChildren(caption, ...links, ...(page.length < entities.length ? [more] : []));
  }
}
