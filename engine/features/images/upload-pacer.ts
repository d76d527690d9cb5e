// Spreads what the loaders upload over frames. They resolve only once all of it is there, so no frame shows a part.
import { onePer } from '../../core/gpu/one-per.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';

/** What all loads together may upload between two frames. */
export const FRAME_BYTES = 8 * 2 ** 20;
/** With no frame for this long, the game is taken to have stopped drawing, and nothing waits. */
const STALL_MS = 100;

class UploadPacer implements Feature {
  readonly name = 'uploads';
  private spent = 0;
  private isDrawing: boolean;
  private turn: Promise<void> | undefined;
  private wake: (() => void) | undefined;

  constructor(frame: Frame) {
    this.isDrawing = frame.count > 0;
  }

  update(): void {
    this.isDrawing = true;
    this.spent = 0;
    this.wake?.();
  }

  /** Resolves once `bytes` may be uploaded. More than a frame's share gets a frame to itself. */
  async admit(bytes: number): Promise<void> {
    while (this.isDrawing && this.spent > 0 && this.spent + bytes > FRAME_BYTES) {
      this.turn ??= this.nextFrame();
      await this.turn;
    }
    this.spent += bytes;
  }

  private nextFrame(): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        this.isDrawing = false;
        this.wake?.();
      }, STALL_MS);
      this.wake = () => {
        clearTimeout(timer);
        this.turn = this.wake = undefined;
        resolve();
      };
    });
  }
}

export const pacerOf = onePer((frame: Frame): Pick<UploadPacer, 'admit'> => frame.features.add(new UploadPacer(frame)));
