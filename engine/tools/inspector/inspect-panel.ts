// The entity inspector: chooses an entity by a click, an id or a search, and shows and edits it.
import { entityExists } from 'bitecs';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import type { Renderer } from '../../renderer.ts';
import { button, element, type Panel } from '../profile/dom.ts';
import { asInspector } from '../profile/evidence/own-work.ts';
import { Catalogue } from './catalogue.ts';
import { createComponentList } from './component-list.ts';
import { EntityLinks } from './entity-links.ts';
import { partsOf, roleOf } from './explain/parts.ts';
import { ExplanationBox } from './explanation-box.ts';
import type { Editor } from './field-editor.ts';
import { canvasOnPage, showChange } from './game-canvas.ts';
import type { GameComponents } from './game-components.ts';
import { PictureLayer } from './picture-layer.ts';

/** The frame round a selection follows this many of its parts. */
const MAX_MARKED = 256;

interface Selection {
  eid: number;
  explanation: ExplanationBox;
  components: Editor;
}

export function createInspectPanel(renderer: Renderer, given: GameComponents): Panel {
  const { scene } = renderer;
  const catalogue = new Catalogue(scene, given);
  const folded = new Set<string>();
  let selection: Selection | undefined;
  /** Rises with each choice, so that a pick which is answered late does not undo a later one. */
  let choices = 0;

  const layer = new PictureLayer(renderer, (x, y) => void pickAt(x, y));
  const pick = button('Pick', () => {
    layer.isPicking = !layer.isPicking;
    update();
  });
  const search = element('input', {
    type: 'search',
    placeholder: 'Id, label or component',
    ariaLabel: 'Find an entity',
  });
  const form = element(
    'form',
    { className: 'row finder' },
    pick,
    search,
    element('button', { type: 'submit' }, 'Find'),
  );
  const note = element('p', { className: 'dim note', role: 'status' });
  const [matches, parent, children] = [0, 1, 2].map(() => new EntityLinks(catalogue, goTo));
  const title = element('p', { className: 'title', tabIndex: -1 });
  const details = element('div');
  const scroller = element('div', { className: 'scroller' }, matches.element, details);
  const root = element('div', {}, layer.element, form, note, scroller);

  form.onsubmit = (event) => {
    event.preventDefault();
    const text = search.value.trim();
    const isId = /^#?\d+$/.test(text);
    const found = isId ? [Number(text.replace('#', ''))] : text ? catalogue.search(text) : [];
    matches.reset();
    matches.show(found.length > 1 ? `${found.length} found` : '', found.length > 1 ? found : []);
    if (found.length === 1) select(found[0]);
    else deselect(text && found.length === 0 ? `Nothing has a label or a component with “${text}”.` : '');
  };

  async function pickAt(x: number, y: number): Promise<void> {
    const choice = ++choices;
    const picked = await asInspector(renderer.frame, () => renderer.pick(x, y)).catch(() => undefined);
    if (choice !== choices) return;
    matches.show('', []);
    if (picked) select(picked.entity);
    else deselect('Nothing is there. Particles, and entities that are not drawn, are found by id or name.');
  }

  /** The link that was used goes with the old selection, so the keyboard carries on from the new one's title. */
  function goTo(eid: number): void {
    const usesKeys = root.querySelector(':focus-visible') !== null;
    matches.show('', []);
    select(eid);
    if (usesKeys) title.focus();
  }

  function deselect(why: string): void {
    choices++;
    selection = layer.marked = undefined;
    details.replaceChildren();
    note.textContent = why;
  }

  function select(eid: number): void {
    deselect(entityExists(scene.world, eid) ? '' : `There is no entity ${eid}.`);
    if (note.textContent) return;
    const explanation = new ExplanationBox(renderer, eid, goTo);
    const edit = (write: () => string | undefined) => {
      if (selection?.explanation !== explanation || !entityExists(scene.world, eid)) return 'The entity is gone.';
      const refusal = write();
      if (refusal) return refusal;
      if (scene.hasTransform(eid)) scene.touch(eid);
      explanation.invalidate();
      showChange(renderer);
      return undefined;
    };
    const components = createComponentList(scene, catalogue, eid, { edit, select: goTo }, folded);
    selection = { eid, explanation, components };
    children.reset();
    details.append(title, explanation.element, parent.element, children.element, components.element);
    scroller.scrollTop = 0;
    update();
  }

  /** Its id may be another's by the next update. */
  function entityRemoved(eid: number): void {
    if (eid === selection?.eid) deselect(`Entity ${eid} was removed.`);
  }

  function update(): void {
    if (selection && !entityExists(scene.world, selection.eid)) entityRemoved(selection.eid);
    pick.hidden = !canvasOnPage(renderer);
    pick.ariaPressed = String(layer.isPicking);
    if (selection) showSelection(selection);
    layer.follow();
  }

  function showSelection({ eid, explanation, components }: Selection): void {
    const text = `Entity ${eid} · ${catalogue.describe(eid)}`;
    if (title.textContent !== text) title.textContent = text;
    scene.linkQueued();
    const above = scene.hasTransform(eid) ? scene.live.word(COLUMN.parent, eid) : 0;
    const below = [...(scene.hierarchy.childrenOf(eid) ?? [])];
    parent.show(scene.hasTransform(above) ? 'Parent' : '', scene.hasTransform(above) ? [above] : []);
    children.show(below.length > 0 ? 'Children' : '', below);
    const parts = scene.hasTransform(eid) ? partsOf(scene, eid) : [];
    const isInUse = (part: number) => part === eid || scene.table.word(COLUMN.visible, part) !== 0;
    layer.marked = { parts: parts.length > 0 ? parts.filter(isInUse).slice(0, MAX_MARKED) : [eid], caption: `${eid}` };
    components.update();
    // Nobody expects a camera or a light to be drawn.
    explanation.element.hidden = parts.length === 0 && roleOf(scene, eid) !== undefined;
    if (!explanation.element.hidden) void explanation.update();
  }

  layer.isPicking = true;
  matches.show('', []);
  note.textContent = canvasOnPage(renderer)
    ? 'Click or tap an entity. While Pick is on, the game does not get the pointer.'
    : "Type an entity's id.";
  scene.onEntityRemoved.add(entityRemoved);

  return {
    element: root,
    update,
    destroy() {
      deselect('');
      scene.onEntityRemoved.delete(entityRemoved);
    },
  };
}
