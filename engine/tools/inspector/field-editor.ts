// The control for one field. It follows the game's writes, but for while the user is changing it.
import { button, element } from '../profile/dom.ts';
import type { Field } from './fields.ts';

export interface Editor {
  element: HTMLElement;
  update(): void;
}

export interface EditorHost {
  /** Runs a write, unless the entity is gone. Returns why it was refused, if it was. */
  edit(write: () => string | undefined): string | undefined;
  select(eid: number): void;
}

/** A list of more is of no use, and slow to open. */
const MAX_CHOICES = 1000;

function chooser(field: Field, commit: (text: string) => void): [HTMLSelectElement, () => void] {
  const select = element('select', { onchange: () => commit(select.value) });
  const fill = (choices: [string, string][]) => {
    const current = field.read();
    const all = choices.some(([text]) => text === current) ? choices : [[current, field.label?.() ?? ''], ...choices];
    select.replaceChildren(...all.map(([value, label]) => element('option', { value }, label)));
    select.value = current;
  };
  // A game may have thousands of resources, so they are listed only for choosing.
  select.onfocus = select.onpointerdown = () => fill(field.choices?.().slice(0, MAX_CHOICES) ?? []);
  const update = () => {
    const isStale = select.value !== field.read() || select.selectedOptions[0]?.textContent !== field.label?.();
    if (isStale && !select.matches(':focus')) fill([]);
  };
  return [select, update];
}

function textBox(field: Field, commit: (text: string) => boolean, clear: () => void): [HTMLInputElement, () => void] {
  let isEdited = false;
  const input = element('input', {
    readOnly: !field.write,
    spellcheck: false,
    autocapitalize: 'off',
    autocomplete: 'off',
  });
  const update = () => {
    const text = field.read();
    // A focused one stands still, so that its text can be selected and typed over.
    if (!isEdited && text !== input.value && !input.matches(':focus')) input.value = text;
  };
  const settle = (text: string) => {
    isEdited = !commit(text);
    if (!isEdited) input.value = field.read();
  };
  input.oninput = () => {
    isEdited = true;
  };
  input.onchange = () => isEdited && settle(input.value);
  input.onkeydown = (event) => {
    const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (sign && field.step && field.write) {
      event.preventDefault();
      const moved = Number(isEdited ? input.value : field.read()) + sign * field.step * (event.shiftKey ? 10 : 1);
      settle(String(Number(moved.toPrecision(12))));
    } else if (event.key === 'Escape' && isEdited) {
      // The first Escape takes the edit back, and the next closes the overlay.
      event.stopPropagation();
      isEdited = false;
      input.value = field.read();
      clear();
    }
  };
  return [input, update];
}

export function createFieldEditor(component: string, field: Field, host: EditorHost): Editor {
  const refusal = element('p', { className: 'refusal', role: 'alert' });
  const refuse = (reason: string | undefined) => {
    refusal.textContent = reason ? `${field.name} was not changed. ${reason}` : '';
    control.ariaInvalid = String(!!reason);
    if (reason) refusal.scrollIntoView({ block: 'nearest' });
    return !reason;
  };
  const commit = (text: string) => refuse(host.edit(() => field.write?.(text)));
  const [control, update] = field.choices ? chooser(field, commit) : textBox(field, commit, () => refuse(undefined));
  control.ariaLabel = `${component}.${field.name}`;
  const label = element('label', {}, element('span', { className: 'dim' }, field.name), control);
  const root = element('div', { className: 'field' }, label);
  label.classList.toggle('wide', !!field.choices || !field.step);
  // The four parts of a quaternion or a colour share a line.
  label.classList.toggle('quarter', /^(q[xyzw]|[rgba])$/.test(field.name));
  if (field.holdsEntity) {
    const go = button('Go to', () => Number(field.read()) > 0 && host.select(Number(field.read())));
    go.ariaLabel = `Go to ${component}.${field.name}`;
    label.append(go);
  }
  root.append(refusal);
  update();
  return { element: root, update };
}
