/** An element whose string children are text, never markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label: string, onclick: () => void): HTMLButtonElement {
  return element('button', { type: 'button', onclick }, label);
}

export function download(name: string, json: string): void {
  const href = URL.createObjectURL(new Blob([json], { type: 'application/json' }));
  element('a', { href, download: name }).click();
  // Safari fetches the address some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** A part of the overlay that opens below its buttons. */
export interface Panel {
  element: HTMLElement;
  /** A few times a second, while it shows. */
  update(): void;
  /** When its tab is left. */
  close?(): void;
  /** When the overlay is removed. */
  destroy?(): void;
}
