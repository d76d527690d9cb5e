// Watches the device: passes its errors on, and gets another when it is lost.
import { type OpenedDevice, openDevice } from './device.ts';
import { DrawbridgeError } from './errors.ts';
import type { Gpu } from './gpu.ts';

/** Pauses before each try, in milliseconds. A GPU process that has crashed takes a while to return. */
const RETRY_DELAYS = [0, 100, 250, 500, 1000, 2000, 4000];
/** A device that is lost sooner than this, in milliseconds, was probably killed by work that the next will get too. */
const HEALTHY_LIFE = 5000;
/** After this many such losses in a row, bundles are given up: they lose the device on some of Apple's GPUs. */
const LOSSES_WITH_BUNDLES = 2;
/**
 * An "is invalid" error only follows from an earlier error, or from a loss that Firefox reports later. So it is
 * delayed.
 */
const ECHO = /is invalid/;
const ECHO_DELAY = 500;
/** Firefox's complaint when the game gives the canvas a size that cannot be drawn. The frame deals with that. */
const CANVAS_SIZE = /^Dimension [XY] /;
const MAX_REMEMBERED_ERRORS = 64;

interface Listener {
  lost(info: GPUDeviceLostInfo): void;
  restored(): void;
}

export class DeviceKeeper {
  state: 'ready' | 'recovering' | 'failed' | 'destroyed' = 'ready';
  /** Resolves when the recovery under way, if any, has ended one way or the other. */
  settled: Promise<void> = Promise.resolve();
  private readonly gpu: Gpu;
  private readonly powerPreference: GPUPowerPreference;
  private readonly listener: Listener;
  private readonly seenErrors = new Set<string>();
  /** Devices in a row that were lost before they had proved healthy. */
  private earlyLosses = 0;
  private healthyAt = 0;

  constructor(gpu: Gpu, powerPreference: GPUPowerPreference, listener: Listener) {
    this.gpu = gpu;
    this.powerPreference = powerPreference;
    this.listener = listener;
    this.watch(gpu.device);
  }

  /** Marks a device as healthy: it has drawn a whole frame, or is about to be replaced on purpose. */
  trust(device: GPUDevice): void {
    if (device === this.gpu.device) this.healthyAt = 0;
  }

  destroy(): void {
    this.state = 'destroyed';
    this.gpu.releaseAll();
    this.gpu.device.destroy();
  }

  private watch(device: GPUDevice): void {
    this.healthyAt = performance.now() + HEALTHY_LIFE;
    device.addEventListener('uncapturederror', ({ error }) => {
      if (CANVAS_SIZE.test(error.message)) return;
      if (ECHO.test(error.message)) setTimeout(() => this.hear(device, error), ECHO_DELAY);
      else this.hear(device, error);
    });
    device.lost.then((info) => {
      if (this.state === 'destroyed') return;
      this.state = 'recovering';
      this.earlyLosses = performance.now() < this.healthyAt ? this.earlyLosses + 1 : 0;
      if (this.earlyLosses >= LOSSES_WITH_BUNDLES) this.gpu.features.bundles = false;
      this.settled = this.recover(info);
      this.listener.lost(info);
    });
  }

  private hear(device: GPUDevice, error: GPUError): void {
    const { gpu, seenErrors } = this;
    if (this.state !== 'ready' || device !== gpu.device) return;
    // A failed allocation invalidates its frame, and one-off work such as uploads with it. A new device redoes it all.
    if (performance.now() < gpu.starvedUntil) {
      this.trust(device);
      device.destroy();
    } else if (!seenErrors.has(error.message) && seenErrors.size < MAX_REMEMBERED_ERRORS) {
      // A fault tends to recur in every frame.
      seenErrors.add(error.message);
      const code = error instanceof GPUOutOfMemoryError ? 'out-of-memory' : 'gpu-error';
      gpu.report(new DrawbridgeError(code, `WebGPU reported: ${error.message}`, { cause: error }));
    }
  }

  private async recover(loss: GPUDeviceLostInfo): Promise<void> {
    const isHopeless = this.earlyLosses === RETRY_DELAYS.length;
    const opened = await (isHopeless ? undefined : this.reopen());
    if (this.state === 'destroyed') {
      opened?.device.destroy();
    } else if (opened) {
      this.gpu.replaceDevice(opened);
      this.watch(opened.device);
      this.state = 'ready';
      queueMicrotask(() => this.listener.restored());
    } else {
      this.state = 'failed';
      const sequel = isHopeless
        ? `so was each new one, at once (${loss.message}). Draw less, or update the browser and the graphics driver`
        : 'no other could be had';
      const message = `The GPU device was lost, and ${sequel}. Reload the page.`;
      this.gpu.report(new DrawbridgeError('device-lost', message, { cause: loss }));
    }
  }

  private async reopen(): Promise<OpenedDevice | undefined> {
    for (const delay of RETRY_DELAYS) {
      await new Promise((resume) => setTimeout(resume, Math.max(delay, RETRY_DELAYS[this.earlyLosses])));
      if (this.state === 'destroyed') break;
      const opened = await openDevice(this.gpu.features, this.powerPreference).catch(() => undefined);
      if (opened) return opened;
    }
    return undefined;
  }
}
