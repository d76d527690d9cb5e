// Clears a rectangle inside a render pass, which WebGPU cannot: a draw whose colour is the blend constant, whose
// depth is the viewport's, and whose stencil is the reference.
import { intersect, isEmpty, type Rect, scaleRect } from '../../core/geometry/projection.ts';
import { Checks, optional } from '../../core/gpu/checks.ts';
import type { Color } from '../../core/resources/material-options.ts';
import { GAME_BITS, NESTING_BITS, stencilLevel } from '../../core/shading/draw-state.ts';
import { fillPipeline } from '../../frame/fill.ts';
import type { ViewContext } from './custom-passes.ts';

/** Options of `clearRect`. What is left out is kept. */
export interface ClearOptions {
  /** In pixels from the target's top left, and cut to the view. Default: all of the view. */
  rect?: Rect;
  /** For every colour attachment. */
  color?: Color;
  /** From 0 (near) to 1 (far). */
  depth?: number;
  stencil?: number;
}

export function readRect(check: Checks, field: string, rect: Rect): Rect {
  for (const side of ['x', 'y', 'width', 'height'] as const) {
    check.integer(`${field}.${side}`, check.options(rect, ['x', 'y', 'width', 'height'], field)[side]);
  }
  return rect;
}

/** Clears a rectangle of the view, in a custom pass. Set your pipeline and blend constant again after it. */
export function clearRect(context: ViewContext, options: ClearOptions): void {
  drawClear(new Checks('clearRect'), context, options, (pass) => pass.draw(3));
}

/** `draw` issues the three vertices. */
export function drawClear(
  check: Checks,
  context: ViewContext,
  options: ClearOptions,
  draw: (pass: GPURenderPassEncoder) => void,
): void {
  if (!context?.setup) check.reject('context', context, 'that of an "after-opaque" or "after-blended" pass');
  const { gpu, pass, setup } = context;
  check.options(options, ['rect', 'color', 'depth', 'stencil']);
  const color = optional(options.color, (value) => check.color('color', value));
  const depth = optional(options.depth, (value) => check.number('depth', value, 0, 1));
  const stencil = optional(options.stencil, (value) => check.integer('stencil', value, 0, 255));
  const given = optional(options.rect, (rect) => scaleRect(readRect(check, 'rect', rect), setup.pixelScale ?? 1));
  const rect = intersect(given ?? setup.scissor, setup.scissor);
  if (isEmpty(rect)) return;

  const nesting = setup.lenses.length;
  const ownBits = nesting > 0 ? GAME_BITS : 255;
  const reversed = 1 - (depth ?? 1);
  pass.setPipeline(
    fillPipeline(gpu, setup.target, undefined, {
      color: color !== undefined,
      depth: depth !== undefined,
      readMask: nesting > 0 ? NESTING_BITS : 0,
      passOp: 'replace',
      writeMask: stencil === undefined ? 0 : ownBits,
    }) as GPURenderPipeline,
  );
  pass.setViewport(rect.x, rect.y, rect.width, rect.height, reversed, reversed);
  pass.setScissorRect(rect.x, rect.y, rect.width, rect.height);
  pass.setStencilReference(stencilLevel(nesting) | ((stencil ?? 0) & ownBits));
  if (color) pass.setBlendConstant(color);
  draw(pass);
  context.restore();
  pass.setStencilReference(context.stencilLevel);
}
