import { Checks } from '../../../core/gpu/checks.ts';
import { DrawbridgeError, type ErrorCode, messageOf } from '../../../core/gpu/errors.ts';

export const EXPORT_AGAIN = 'Export the model again.';

/** Checks on the contents of one model. Every message begins with the file's name. */
export class FileChecks extends Checks {
  readonly warnings = new Set<string>();

  constructor(name: string) {
    super(`loadGltf: ${name}`);
  }

  override fail(code: ErrorCode, message: string): never {
    return super.fail(code === 'invalid-option' ? 'invalid-file' : code, message);
  }

  invalid(cause: string, cure = EXPORT_AGAIN): never {
    this.fail('invalid-file', `${cause}. ${cure}`);
  }

  warn(message: string): void {
    this.warnings.add(`${this.call}: ${message}`);
  }

  /** Blames `part` of the file for what a decoder or the renderer has thrown. */
  blame(part: string, cause: unknown): never {
    const isOurs = cause instanceof DrawbridgeError;
    if (isOurs && (cause.message.startsWith(this.call) || cause.code === 'renderer-destroyed')) throw cause;
    const code = isOurs && ['limit-exceeded', 'load-failed'].includes(cause.code) ? cause.code : 'invalid-file';
    const detail = isOurs ? `cannot be used. ${cause.message}` : `is damaged (${messageOf(cause)}). ${EXPORT_AGAIN}`;
    throw new DrawbridgeError(code, `${this.call}: ${part} ${detail}`, { cause });
  }

  within<T>(part: string, work: () => T): T {
    try {
      return work();
    } catch (cause) {
      this.blame(part, cause);
    }
  }
}
