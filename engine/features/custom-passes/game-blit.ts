// The blit that custom passes get. A mistake is refused here, as it would otherwise spoil the whole frame.
import type { Rect } from '../../core/geometry/projection.ts';
import { blit as drawBlit, levelView } from '../../core/gpu/blit.ts';
import { Checks, optional } from '../../core/gpu/checks.ts';
import { TARGET_FORMATS, UNCOMPRESSED_FORMATS } from '../../core/gpu/formats.ts';
import { readRect } from './clear-rect.ts';
import type { EncoderContext, EndContext } from './custom-passes.ts';

/** Options of `blit`. Rectangles are in texels from the top left, and lie within their textures. */
export interface BlitOptions {
  /** Default `'linear'`. */
  filter?: GPUFilterMode;
  /** Default: all of the source. A negative width or height flips it. */
  from?: Rect;
  /** Default: all of the destination. */
  to?: Rect;
}

/** Scales and converts the top level of one texture into another's, in a custom pass. */
export function blit(
  context: EncoderContext,
  source: GPUTexture,
  destination: GPUTexture | 'canvas',
  options: BlitOptions = {},
): void {
  const check = new Checks('blit');
  if (!context?.encoder) check.reject('context', context, 'that of a "start", "before-canvas" or "end" pass');
  check.options(options, ['filter', 'from', 'to']);
  requireTexture(check, 'source', source, 'TEXTURE_BINDING', TARGET_FORMATS);
  if (destination === 'canvas' && context.stage !== 'end') {
    check.fail('unsupported-combination', 'the canvas is there in the "end" stage only. Blit to it there.');
  }
  const output = destination === 'canvas' ? (context as EndContext).canvas : outputOf(check, destination);
  if (!output) return;
  const { texture, view, format } = output;
  if (source === texture) check.fail('unsupported-combination', 'source is also the destination. Use two textures.');
  const filter = check.oneOf('filter', options.filter ?? 'linear', ['linear', 'nearest']);
  const from = optional(options.from, (rect) =>
    sidesWithin(check, 'from', rect, source, -Infinity).map((side, i) => side / (i % 2 ? source.height : source.width)),
  );
  const to = optional(options.to, (rect) => sidesWithin(check, 'to', rect, texture, 0));
  drawBlit(context.gpu, context.encoder, levelView(source), view, format, { filter, from, to });
}

function outputOf(check: Checks, texture: GPUTexture) {
  requireTexture(check, 'destination', texture, 'RENDER_ATTACHMENT', UNCOMPRESSED_FORMATS);
  return { texture, view: levelView(texture), format: texture.format };
}

function requireTexture(
  check: Checks,
  field: string,
  texture: GPUTexture,
  usage: keyof typeof GPUTextureUsage,
  formats: string[],
): void {
  if (!(texture instanceof GPUTexture && texture.usage & GPUTextureUsage[usage] && texture.sampleCount === 1)) {
    check.reject(field, texture, `a GPUTexture with one sample and the ${usage} usage`);
  }
  check.oneOf(`${field}.format`, texture.format, formats);
}

function sidesWithin(
  check: Checks,
  field: string,
  rect: Rect,
  texture: GPUTexture,
  least: number,
): [number, number, number, number] {
  const { x, y, width, height } = readRect(check, field, rect);
  return [
    check.integer(`${field}.x`, x, 0, texture.width),
    check.integer(`${field}.y`, y, 0, texture.height),
    check.integer(`${field}.width`, width, Math.max(least, -x), texture.width - x),
    check.integer(`${field}.height`, height, Math.max(least, -y), texture.height - y),
  ];
}
