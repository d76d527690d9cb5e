export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found as T;
}

/** An element whose string children are text, never markup. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  element.append(...children);
  return Object.assign(element, properties);
}

/** Lets a button open and close a panel, and Escape close it. Returns a function that does either. */
export function disclose(button: HTMLElement, panel: HTMLElement, onChange?: (isOpen: boolean) => void) {
  const show = (isOpen: boolean) => {
    panel.hidden = !isOpen;
    button.ariaExpanded = String(isOpen);
    onChange?.(isOpen);
  };
  button.addEventListener('click', () => show(button.ariaExpanded !== 'true'));
  panel.addEventListener(
    'keydown',
    ({ key }) => {
      if (key !== 'Escape') return;
      show(false);
      button.focus();
    },
    // lil-gui keeps its keys from bubbling.
    { capture: true },
  );
  return show;
}
