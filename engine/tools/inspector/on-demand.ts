import styles from './inspector.css?raw';

export { createInspectPanel } from './inspect-panel.ts';
export { createViewsPanel } from './views-panel.ts';

let sheet: CSSStyleSheet | undefined;

/** Adds the panels' styles to the overlay that holds this element. */
export function adoptStyles(element: HTMLElement): void {
  const root = element.getRootNode() as ShadowRoot;
  if (!sheet) {
    sheet = new CSSStyleSheet();
    sheet.replaceSync(styles);
  }
  if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
}
