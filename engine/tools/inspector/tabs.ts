// The inspector's tabs in the profiler's overlay. Their code is fetched when one is first opened.
import { messageOf } from '../../core/gpu/errors.ts';
import { INSPECTOR } from '../../frame/inspection.ts';
import type { Renderer } from '../../renderer.ts';
import { element, type Panel } from '../profile/dom.ts';
import type { GameComponents } from './game-components.ts';

type Panels = typeof import('./on-demand.ts');

function onDemand(renderer: Renderer, make: (panels: Panels) => Panel): Panel {
  const root = element('div', { className: 'inspector' });
  const say = (text: string) => root.replaceChildren(element('p', { className: 'dim note' }, text));
  let panel: Panel | undefined;
  let state: 'closed' | 'open' | 'removed' = 'closed';
  let isFetching = false;

  async function fetchPanel(): Promise<void> {
    isFetching = true;
    say('Loading…');
    try {
      const panels = await import('./on-demand.ts');
      if (state !== 'open' || renderer[INSPECTOR].destroyed) return;
      panels.adoptStyles(root);
      panel = make(panels);
      root.replaceChildren(panel.element);
      panel.update();
    } catch (error) {
      say(`This did not load (${messageOf(error)}). Check the network, and reload the page.`);
    } finally {
      isFetching = false;
    }
  }

  function drop(): void {
    panel?.destroy?.();
    panel = undefined;
  }

  return {
    element: root,
    update() {
      if (renderer[INSPECTOR].destroyed) {
        drop();
        say('The renderer is destroyed.');
      } else if (panel) {
        panel.update();
      } else if (state === 'closed' && !isFetching) {
        void fetchPanel();
      }
      state = 'open';
    },
    close() {
      state = 'closed';
      panel?.close?.();
    },
    destroy() {
      state = 'removed';
      drop();
    },
  };
}

export const inspectorTabs = (renderer: Renderer, components: GameComponents): Record<string, Panel> => ({
  Inspect: onDemand(renderer, ({ createInspectPanel }) => createInspectPanel(renderer, components)),
  Views: onDemand(renderer, ({ createViewsPanel }) => createViewsPanel(renderer)),
});
