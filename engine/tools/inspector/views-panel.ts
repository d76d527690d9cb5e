// The switch for the debug views, with their legend and a lens that follows the pointer.
import { debugViewsOf } from '../../features/debug-views/debug-views.ts';
import { type DebugView, debugLegend, type LegendEntry, setDebugView } from '../../features/debug-views/index.ts';
import type { Renderer } from '../../renderer.ts';
import { button, element, type Panel } from '../profile/dom.ts';
import { canvasOnPage, pixelUnder, showChange } from './game-canvas.ts';

const VIEWS: Record<DebugView, [name: string, meaning: string]> = {
  overdraw: ['Overdraw', 'Fragments written to each pixel, clear blended ones too.'],
  batches: ['Batches', 'Entities of one batch share a colour. The largest batches:'],
  detail: ['Detail', 'The detail level that each mesh or terrain chunk is drawn at.'],
  cascades: ['Cascades', "The cascade that gives each point the sun's shadow."],
  lights: ['Lights', 'Point and spot lights that reach each point.'],
};

const MAX_ENTRIES = 12;
/** As a share of the canvas's shorter side. */
const LENS_RADIUS = 0.25;
const POINTER_EVENTS = ['pointermove', 'pointerdown'] as const;

function entryOf({ label, color }: LegendEntry): HTMLElement {
  const swatch = element('span', { className: 'swatch' });
  swatch.style.background = `color(srgb-linear ${color.join(' ')})`;
  return element('li', {}, swatch, label);
}

export function createViewsPanel(renderer: Renderer): Panel {
  const views = debugViewsOf(renderer.frame);
  const { canvas } = renderer;
  let hasLens = false;
  let pointer: { x: number; y: number } | undefined;
  /** What the game showed before this panel did, and gets back. */
  const before = views.shown;
  let isChanged = false;
  let legendText = '';

  function show(view: DebugView | undefined): void {
    const centre = pointer ?? { x: canvas.width / 2, y: canvas.height / 2 };
    const radius = Math.max(Math.min(canvas.width, canvas.height) * LENS_RADIUS, 1);
    setDebugView(renderer, view ? { view, lens: hasLens ? { ...centre, radius } : undefined } : null);
    isChanged = true;
    showChange(renderer);
  }

  function follow(event: PointerEvent): void {
    const onPage = canvasOnPage(renderer);
    const isOnOverlay = event.composedPath().includes(root.getRootNode());
    if (!hasLens || !views.shown || !onPage?.clientWidth || isOnOverlay) return;
    pointer = pixelUnder(onPage, event);
    const { view, circle } = views.shown;
    views.shown = { view, circle: circle && { ...circle, ...pointer } };
    showChange(renderer);
  }

  const choices = [undefined, ...(Object.keys(VIEWS) as DebugView[])].map((view) => ({
    view,
    control: button(view ? VIEWS[view][0] : 'Off', () => {
      show(view);
      update();
    }),
  }));
  const lens = button('Only in a lens at the pointer', () => {
    hasLens = !hasLens;
    show(views.shown?.view);
    update();
  });
  const meaning = element('p', { className: 'dim note' });
  const legend = element('ul', { className: 'key', ariaLabel: 'Legend' });
  const group = { className: 'choices', role: 'group', ariaLabel: 'Debug view' };
  const controls = element('div', group, ...choices.map(({ control }) => control));
  const root = element('div', {}, controls, element('div', { className: 'row' }, lens), meaning, legend);

  function update(): void {
    const view = views.shown?.view;
    for (const choice of choices) choice.control.ariaPressed = String(choice.view === view);
    lens.ariaPressed = String(hasLens);
    meaning.textContent = view ? VIEWS[view][1] : 'A view draws the scene a second time, which the figures include.';
    const entries = view ? debugLegend(renderer, view).slice(0, MAX_ENTRIES) : [];
    legend.classList.toggle('long', view === 'batches');
    if (JSON.stringify(entries) !== legendText) legend.replaceChildren(...entries.map(entryOf));
    legendText = JSON.stringify(entries);
  }

  // The game keeps the pointer, so that its camera can be moved under the lens.
  for (const type of POINTER_EVENTS) addEventListener(type, follow, { capture: true, passive: true });

  return {
    element: root,
    update,
    destroy() {
      for (const type of POINTER_EVENTS) removeEventListener(type, follow, { capture: true });
      if (!isChanged) return;
      views.shown = before;
      showChange(renderer);
    },
  };
}
