import type { GameBuffers } from '../resources/game-buffers.ts';

/** Draw records in a game's buffer. Offset and stride are in bytes. */
export interface IndirectDraw {
  buffer: number;
  offset: number;
  count: number;
  stride: number;
}

export const MAX_INDIRECT_COUNT = 16384;

export const recordBytes = (indexed: boolean): number => (indexed ? 20 : 16);

/** As in Vulkan, the stride is ignored unless there are several records. */
export const strideOf = ({ count, stride }: IndirectDraw, indexed: boolean): number =>
  (count > 1 && stride) || recordBytes(indexed);

/** What is wrong with it, if anything, as the end of a sentence. */
export function indirectDrawFault(draw: IndirectDraw, buffers: GameBuffers, indexed: boolean): string | undefined {
  const { offset, count } = draw;
  const size = buffers.registry.get(draw.buffer)?.size;
  const record = recordBytes(indexed);
  const stride = strideOf(draw, indexed);
  if (size === undefined) return `has buffer ${draw.buffer}; give ${buffers.registry.expectation}.`;
  if (offset % 4 !== 0) return `has offset ${offset}; give a multiple of 4.`;
  if (stride % 4 !== 0 || stride < record) return `has stride ${stride}; give a multiple of 4 of at least ${record}.`;
  if (count > MAX_INDIRECT_COUNT) return `has count ${count}; give at most ${MAX_INDIRECT_COUNT}.`;
  const end = offset + (count - 1) * stride + record;
  if (count > 0 && end > size) return `reads up to byte ${end} of a buffer of ${size}. Lower its count or offset.`;
  return undefined;
}
