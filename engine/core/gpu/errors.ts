/** Why a call or a frame failed. Codes are stable; messages may improve. */
export type ErrorCode =
  | 'no-webgpu'
  | 'invalid-option'
  | 'invalid-geometry'
  | 'index-out-of-range'
  | 'unknown-handle'
  | 'unsupported-combination'
  | 'unsupported-world'
  | 'too-many-entities'
  | 'limit-exceeded'
  | 'invalid-entity'
  | 'invalid-file'
  | 'load-failed'
  | 'shader-error'
  | 'out-of-memory'
  | 'gpu-error'
  | 'device-lost'
  | 'renderer-destroyed';

/** Every failure of the library: thrown by the call at fault, or passed to `onError` when a frame finds it. */
export class DrawbridgeError extends Error {
  override readonly name = 'DrawbridgeError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export type Report = (error: DrawbridgeError) => void;

/** A value as a message quotes it, kept short. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value)) {
    const list = value as ArrayLike<unknown>;
    const shown = Array.from({ length: Math.min(list.length, 6) }, (_, i) =>
      Array.isArray(list[i]) ? '[…]' : show(list[i]),
    );
    return `[${shown.join(', ')}${list.length > 6 ? ', …' : ''}]`;
  }
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function messageOf(error: unknown): string {
  return (error as { message?: string } | null)?.message ?? String(error);
}
