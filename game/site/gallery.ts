// The list of samples: beside the stage on a wide screen, and over it on a narrow one.
import { sampleNames } from './catalog.ts';
import { byId, create, disclose } from './dom.ts';
import { pictureOf } from './pictures.ts';
import type { Sample } from './sample.ts';

const captions = import.meta.glob<Pick<Sample, 'title' | 'summary'>>('../samples/*.ts', {
  query: '?caption',
  import: 'default',
  eager: true,
});

/** These lead; the rest follow by title. */
const FEATURED = ['landscape', 'island', 'shapes'];
const ARROW_STEPS: Record<string, number> = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 };

function createCard(name: string, isCurrent: boolean) {
  const { title, summary } = captions[`../samples/${name}.ts`];
  const source = pictureOf(name);
  const picture = create('img', { alt: '', loading: 'lazy', ...(source && { src: source }) });
  const link = create('a', { href: `?scene=${name}`, title: summary }, picture, create('span', {}, title));
  if (isCurrent) link.ariaCurrent = 'page';
  const rank = FEATURED.includes(name) ? FEATURED.indexOf(name) : FEATURED.length;
  return { item: create('li', {}, link), link, rank, title, words: `${name} ${title} ${summary}`.toLowerCase() };
}

export function showGallery(current: string, isWide: MediaQueryList): void {
  const cards = sampleNames
    .map((name) => createCard(name, name === current))
    .sort((a, b) => a.rank - b.rank || a.title.localeCompare(b.title));
  byId('cards').append(...cards.map(({ item }) => item));

  const gallery = byId('gallery');
  const filter = byId<HTMLInputElement>('filter');
  const shownLinks = () => cards.filter(({ item }) => !item.hidden).map(({ link }) => link);
  filter.addEventListener('input', () => {
    const wanted = filter.value.toLowerCase().split(/\s+/);
    for (const { item, words } of cards) item.hidden = !wanted.every((word) => words.includes(word));
    byId('no-cards').hidden = shownLinks().length > 0;
  });
  gallery.addEventListener('keydown', (event) => {
    const links = shownLinks();
    if (event.target === filter && event.key === 'Enter') links[0]?.click();
    if (!(event.key in ARROW_STEPS) || event.altKey || (event.target === filter && event.key !== 'ArrowDown')) return;
    event.preventDefault();
    const next = links.indexOf(event.target as HTMLAnchorElement) + ARROW_STEPS[event.key];
    (next < 0 ? filter : links[next])?.focus();
  });

  const currentLink = cards.find(({ link }) => link.ariaCurrent)?.link;
  const show = disclose(byId('show-gallery'), gallery, (isOpen) => {
    // What the gallery covers must not take the focus.
    byId('stage').inert = isOpen && !isWide.matches;
    if (isOpen) currentLink?.scrollIntoView({ block: 'center' });
  });
  byId('show-gallery').addEventListener('click', () => (currentLink ?? filter).focus());
  isWide.addEventListener('change', () => show(isWide.matches));
  show(isWide.matches);
}
