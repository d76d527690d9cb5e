// The selected entity's components, each with its fields, and the means to add and remove the simple ones.
import { addComponent, removeComponent } from 'bitecs';
import type { Scene } from '../../core/scene/scene.ts';
import { button, element } from '../profile/dom.ts';
import type { Catalogue, ComponentEntry } from './catalogue.ts';
import { createFieldEditor, type Editor, type EditorHost } from './field-editor.ts';

/** The renderer's components that need no spawn function behind them. */
// biome-ignore format: a list
const ADDABLE = [
  'Visibility', 'Static', 'Parent', 'Mesh', 'Material', 'Pipeline', 'Tint', 'Emission', 'Params', 'Bounds', 'Shadow', 'Outline',
];

/** `folded` holds the names of the components that the user has folded away, from entity to entity. */
export function createComponentList(
  scene: Scene,
  catalogue: Catalogue,
  eid: number,
  host: EditorHost,
  folded: Set<string>,
): Editor {
  const sections = new Map<object, Editor & { shape: string }>();
  const list = element('div');
  const change = (how: typeof addComponent | typeof removeComponent, name: string) => {
    host.edit(() => void how(scene.world, eid, scene.store.arraysOf(name)));
    update();
    adder.focus();
  };
  const adder = element('select', { ariaLabel: 'Add a component' });
  const add = button('Add', () => adder.value && change(addComponent, adder.value));
  const adding = element('div', { className: 'row adding' }, adder, add);

  function createSection({ name, isGames, fields, target }: ComponentEntry): Editor {
    const editors = fields.map((field) => createFieldEditor(name, field, host));
    const extras = [];
    if (target) extras.push(button(`Go to ${target}`, () => host.select(target)));
    if (!isGames && ADDABLE.includes(name)) extras.push(button(`Remove ${name}`, () => change(removeComponent, name)));
    const title = element('summary', {}, target ? `${name} → ${target}` : name);
    if (isGames) title.append(element('span', { className: 'dim' }, " the game's"));
    const body = element('div', { className: 'fields' }, ...editors.map((each) => each.element), ...extras);
    const section = element('details', { open: !folded.has(name) }, title, body);
    section.ontoggle = () => (section.open ? folded.delete(name) : folded.add(name));
    return {
      element: section,
      update() {
        for (const editor of editors) editor.update();
      },
    };
  }

  function update(): void {
    const entries = catalogue.componentsOf(eid);
    // Sections that stay are left in place, so that one which is being edited keeps the focus.
    const shapes = new Map(entries.map(({ component, fields }) => [component, `${fields.map(({ name }) => name)}`]));
    for (const [component, section] of sections) {
      if (shapes.get(component) === section.shape) continue;
      section.element.remove();
      sections.delete(component);
    }
    for (const [index, entry] of entries.entries()) {
      const known = sections.get(entry.component);
      known?.update();
      if (known) continue;
      const section = { ...createSection(entry), shape: shapes.get(entry.component) as string };
      sections.set(entry.component, section);
      list.insertBefore(section.element, list.children[index] ?? null);
    }
    const missing = ADDABLE.filter((name) => !entries.some((entry) => !entry.isGames && entry.name === name));
    adding.hidden = !scene.hasTransform(eid) || missing.length === 0;
    if (`${missing}` !== `${Array.from(adder.options, ({ value }) => value)}`)
      adder.replaceChildren(...missing.map((name) => element('option', {}, name)));
  }

  update();
  return { element: element('div', {}, list, adding), update };
}
