// The colours of the debug views, for their shaders and their legends alike.
import { srgb } from '../../core/resources/srgb.ts';

export const DEBUG_VIEWS = ['overdraw', 'batches', 'detail', 'cascades', 'lights'] as const;

/** What a debug view shows: fragments written to a pixel, batches, detail levels, the sun's cascades, or lights in range. */
export type DebugView = (typeof DEBUG_VIEWS)[number];

/** What one colour of a debug view stands for. */
export interface LegendEntry {
  label: string;
  /** Linear. */
  color: [r: number, g: number, b: number];
}

const linear = (color: number | number[]) => srgb(color).slice(0, 3) as LegendEntry['color'];
const entry = (label: string, color: number): LegendEntry => ({ label, color: linear(color) });

/** Where nothing is drawn. */
export const EMPTY = linear(0x10131a);
const GREY = 0x777b84;

/** The least count of each step, and its colour. */
// biome-ignore format: a table
const HEAT = [
  [0, 0x232a4d], [1, 0x2456c9], [2, 0x18b2d8], [3, 0x2fbf4a], [4, 0xf2e029],
  [5, 0xf58a1b], [7, 0xe02424], [11, 0xe83fd6], [21, 0xffffff],
];

const heat = HEAT.map(([from, color], step) => {
  const to = HEAT[step + 1]?.[0] - 1;
  return entry(to === from ? `${from}` : to ? `${from}–${to}` : `${from}+`, color);
});

/** From fine to coarse. */
const STEPS = [0xe5383b, 0xf2c922, 0x2fbf4a, 0x2f7ff2, 0xb04ef0, 0x1fd6d0, 0xff8a3d, 0xff9ccf, 0xffffff];

export const BATCH_COLORS = 24;

/** Hues a golden angle apart, so that batches which are made one after another differ most. */
function batchColor(index: number): LegendEntry {
  const hue = (index * 0.381966) % 1;
  const [low, high] = [
    [60, 245],
    [150, 255],
    [30, 165],
  ][index % 3];
  const channel = (shift: number) => Math.min(Math.max(Math.abs(((hue * 6 + shift) % 6) - 3) - 1, 0), 1);
  return { label: '', color: linear([0, 4, 2].map((shift) => Math.round(low + (high - low) * channel(shift)))) };
}

/** But for overdraw, the first of each is for the surfaces that the view says nothing about. */
export const PALETTES: Record<DebugView, LegendEntry[]> = {
  overdraw: heat,
  batches: [entry('In no batch', GREY), ...Array.from({ length: BATCH_COLORS }, (_, index) => batchColor(index))],
  detail: [
    entry('No levels', GREY),
    ...STEPS.map((color, level) => entry(level === 0 ? 'Full' : level === 8 ? '8+' : `${level}`, color)),
  ],
  cascades: [entry('No sun shadow', GREY), ...STEPS.slice(0, 4).map((color, index) => entry(`${index + 1}`, color))],
  lights: [entry('Unlit', GREY), ...heat],
};

export const batchIndex = (slot: number): number => 1 + ((slot - 1) % BATCH_COLORS);

/** `fn debugColor(index)`, and `fn heatStep(count)` for a count's place among the steps. */
export function paletteWgsl(view: DebugView): string {
  const colors = PALETTES[view].map(({ color }) => `vec3f(${color.map((part) => part.toFixed(6))})`);
  const steps = HEAT.slice(1).map(([from]) => `u32(count > ${from - 0.5})`);
  return `const BATCH_COLORS = ${BATCH_COLORS}u;
fn debugColor(index: u32) -> vec3f { var colors = array(${colors}); return colors[min(index, ${colors.length - 1}u)]; }
fn heatStep(count: f32) -> u32 { return ${steps.join(' + ')}; }
`;
}
