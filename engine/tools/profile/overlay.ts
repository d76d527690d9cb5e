// The on-screen overlay. It lives in a shadow root, so that the game's styles and its own do not meet, and redraws on
// a slow timer of its own, outside the frames that it measures.
import { Checks } from '../../core/gpu/checks.ts';
import { button, download, element, type Panel } from './dom.ts';
import { formatValue, gpuTimes } from './metrics.ts';
import styles from './overlay.css?raw';
import { drawGraph, GRAPH_COLORS, GRAPH_FRAMES } from './overlay-graph.ts';
import { createPanels } from './overlay-panels.ts';
import { createVerdictView } from './overlay-verdict.ts';
import type { Profiler } from './profiler.ts';
import type { FrameRecord, Verdict } from './report.ts';
import { medianOf } from './statistics.ts';
import { INSTALLED_MANUAL, type ManualOptions, readManual } from './verdict/manual.ts';
import { DEFAULT_TARGET_MS, withVerdict } from './verdict/verdict.ts';

const CORNERS = ['top-left', 'top-right', 'bottom-left', 'bottom-right'] as const;

/** Options of `showOverlay`. */
export interface OverlayOptions extends ManualOptions {
  /** Default `document.body`. In full screen, give the element that is shown. */
  parent?: Element;
  /** Of the window. Default `'top-left'`. */
  corner?: (typeof CORNERS)[number];
  /** Start folded, as the frame time and the verdict. Default false. */
  collapsed?: boolean;
  /** The frame time to aim for: the line across the graph, and what the verdict goes by. Default 1000 / 60. */
  targetMs?: number;
  /** The game's own components and relations, by the names that the inspector is to give them. */
  components?: Readonly<Record<string, object>>;
}

/** An overlay on the page. */
export interface Overlay {
  readonly element: HTMLElement;
  /** Takes the overlay off the page. The profiler goes on until it is stopped. */
  remove(): void;
}

const REFRESH_MS = 250;
/** The verdict is renewed at every such refresh: it surveys the scene, and takes a while to read. */
const VERDICT_EVERY = 8;
/** What the game must not take for its own input. Releases pass, or a key held while the focus moves would stick. */
const OWN_EVENTS = ['keydown', 'keypress', 'pointerdown', 'mousedown', 'touchstart', 'click', 'wheel'];

const median = (frames: readonly FrameRecord[], time: 'frameMs' | 'mainMs') =>
  medianOf(frames.map((frame) => frame[time]));

function gistOf({ title, advice: { length } }: Verdict): string {
  return length > 0 ? `${title} · ${length} ${length > 1 ? 'tips' : 'tip'}` : title;
}

function headlineOf(frames: readonly FrameRecord[], recording: boolean): string {
  const frameMs = median(frames, 'frameMs');
  if (frameMs === null) return 'No frames yet';
  const rate = frameMs > 0 ? ` · ${(1000 / frameMs).toFixed(frameMs > 100 ? 1 : 0)} fps` : '';
  return `${formatValue(frameMs, 'ms')}${rate}${recording ? '' : ' · paused'}`;
}

async function saveReport(profiler: Profiler, targetMs: number): Promise<void> {
  if (profiler.frames().length === 0) return;
  const report = withVerdict(await profiler.report(), targetMs);
  download(`${report.name}.json`, JSON.stringify(report));
}

function resolveOptions(profiler: Profiler, options: OverlayOptions): Required<OverlayOptions> {
  const checks = new Checks('showOverlay');
  if (typeof profiler?.frames !== 'function') checks.reject('profiler', profiler, 'the result of createProfiler');
  if (typeof document === 'undefined') {
    checks.fail(
      'unsupported-combination',
      'there is no document here. In a worker, post profiler.report() to the page.',
    );
  }
  const { parent = document.body, ...rest } = checks.options(options, [
    'parent',
    'corner',
    'collapsed',
    'targetMs',
    'components',
    'manual',
  ]);
  if (!(parent instanceof Element)) checks.reject('parent', parent, 'an element');
  return {
    parent,
    corner: checks.oneOf('corner', rest.corner ?? 'top-left', CORNERS),
    collapsed: checks.boolean('collapsed', rest.collapsed ?? false),
    targetMs: checks.positive('targetMs', rest.targetMs ?? DEFAULT_TARGET_MS),
    components: checks.record('components', rest.components),
    manual: readManual(checks, rest, `/${INSTALLED_MANUAL}`),
  };
}

/** Shows a profiler's verdict, frame-time graph, figures and batch inspector on the page. */
export function showOverlay(profiler: Profiler, options: OverlayOptions = {}): Overlay {
  const { parent, corner, collapsed, targetMs, components, manual } = resolveOptions(profiler, options);

  let open: Panel | undefined;
  // Below the buttons, which would otherwise move whenever it changes.
  const verdictView = createVerdictView(manual);
  const slot = element('div', {}, verdictView.element);
  const tabs = Object.entries(createPanels(profiler, components)).map(([label, panel]) => ({
    panel,
    control: button(label, () => {
      open?.close?.();
      open = open === panel ? undefined : panel;
      slot.replaceChildren(open?.element ?? verdictView.element);
      update();
    }),
  }));
  const pause = button('Pause', () => {
    if (profiler.recording) profiler.stop();
    else profiler.start();
    judge();
    update();
  });
  const save = button('Save', () => saveReport(profiler, targetMs));
  const controls = element('div', { className: 'row' }, ...tabs.map(({ control }) => control), pause, save);

  const graph = element('canvas', { role: 'img', ariaLabel: 'Graph of the latest frame times' });
  const [mainTime, gpuTime] = [element('span'), element('span')];
  mainTime.style.color = GRAPH_COLORS.main;
  gpuTime.style.color = GRAPH_COLORS.gpu;
  const legend = element('div', { className: 'legend' }, mainTime, gpuTime);

  const body = element(
    'div',
    { className: 'body', hidden: collapsed },

    graph,
    legend,
    controls,
    slot,
  );
  const collapse = (hidden: boolean) => {
    body.hidden = hidden;
    update();
  };
  const headline = button('', () => collapse(!body.hidden));
  const [figures, gist] = [element('span'), element('span', { className: 'gist' })];
  headline.className = 'headline';
  headline.append(figures, gist);
  const section = element('section', { ariaLabel: 'Profiler' }, headline, body);

  let judged: FrameRecord | undefined;
  function judge(): void {
    const latest = profiler.frames().at(-1);
    if (latest && latest === judged) return;
    judged = latest;
    const verdict = profiler.verdict({ targetMs });
    gist.textContent = gistOf(verdict);
    gist.dataset.bound = verdict.bound;
    verdictView.show(verdict);
  }

  function update(): void {
    const frames = profiler.frames().slice(-GRAPH_FRAMES);
    figures.textContent = headlineOf(frames, profiler.recording);
    headline.ariaExpanded = String(!body.hidden);
    section.className = body.hidden ? 'collapsed' : '';
    if (body.hidden) return;
    drawGraph(graph, frames, targetMs);
    mainTime.textContent = `■ Main thread ${formatValue(median(frames, 'mainMs'), 'ms')}`;
    gpuTime.textContent = `▬ GPU ${profiler.environment.gpuTiming ? formatValue(medianOf(gpuTimes(frames)), 'ms') : 'unavailable'}`;
    pause.textContent = profiler.recording ? 'Pause' : 'Resume';
    save.ariaDisabled = String(frames.length === 0);
    for (const { panel, control } of tabs) control.ariaPressed = String(panel === open);
    open?.update();
  }

  for (const type of OWN_EVENTS) section.addEventListener(type, (event) => event.stopPropagation(), { passive: true });
  section.addEventListener('keydown', ({ key }) => {
    if (key !== 'Escape') return;
    collapse(true);
    headline.focus();
  });
  // After a click or a tap the keys go back to the game. A click made by a key has no detail.
  section.addEventListener('click', ({ target, detail }) => {
    if (detail > 0 && target instanceof Element) target.closest<HTMLElement>('button, summary, a')?.blur();
  });

  const host = element('div');
  host.dataset.corner = corner;
  const root = host.attachShadow({ mode: 'open' });
  // A constructed sheet needs no exception in the page's content security policy.
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(styles);
  root.adoptedStyleSheets = [sheet];
  root.append(section);
  parent.append(host);

  judge();
  update();
  let refreshes = 0;
  const timer = setInterval(() => {
    // A new profiler has no frames to judge, so the first verdicts come sooner.
    if (++refreshes % VERDICT_EVERY === 0 || refreshes < VERDICT_EVERY / 2) judge();
    update();
  }, REFRESH_MS);
  return {
    element: host,
    remove() {
      clearInterval(timer);
      for (const { panel } of tabs) panel.destroy?.();
      host.remove();
    },
  };
}
