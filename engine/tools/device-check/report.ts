// The stored form of a device check: plain JSON. It holds what was seen; verdicts.ts works out what follows from it.

export const CHECK_FORMAT = 'drawbridge-device-check';
/** Rises only when a reader of the last version would misread a file. */
export const CHECK_VERSION = 1;
/** The most checks, switches or rounds that a file may list. */
export const MAX_ITEMS = 1000;

export const STATUSES = ['passed', 'wrong', 'error', 'lost', 'hung', 'not-run'] as const;
export const ENDINGS = ['finished', 'stopped', 'out-of-time', 'no-device'] as const;

/** What came of drawing one scene with one set of switches. */
export interface Outcome {
  status: (typeof STATUSES)[number];
  message: string;
  /** Of a wrong picture, as base64 PNGs. The expected one is clear where any colour would do. */
  pictures: { expected: string; seen: string } | null;
}

export interface CheckResult {
  id: string;
  title: string;
  outcome: Outcome;
  /** For a failure, the switches without which it passes. Empty if no switch is to blame. */
  curedBy: string[];
}

/** Milliseconds for a frame, in each round. */
export interface Samples {
  /** Until the device has finished. */
  frameMs: number[];
  /** On the main thread. */
  mainMs: number[];
}

export interface Timing {
  /** How far the scene was grown for this device, in `unit`s. */
  load: number;
  unit: string;
  /** The least difference between two frame times that the clocks could show. */
  resolutionMs: number;
  on: Samples;
  off: Samples;
}

export interface SwitchResult {
  /** A key of `createRenderer`'s `features`. */
  name: string;
  /** The scene that takes this path. */
  title: string;
  /** What the renderer chooses in this browser. */
  isDefault: boolean;
  /** False if the device lacks what the switch asks for. */
  isOffered: boolean;
  /** The visitor had it off throughout, as after it crashed the page. */
  isHeldOff: boolean;
  /** What it gives besides speed. Such a switch is turned off only for a fault. */
  keptFor: string | null;
  on: Outcome;
  off: Outcome;
  timing: Timing | null;
}

export interface DeviceFacts {
  adapter: string;
  softwareAdapter: boolean;
  userAgent: string;
  /** The adapter's optional features. */
  features: string[];
  limits: { name: string; value: number }[];
}

export interface DeviceCheck {
  format: typeof CHECK_FORMAT;
  version: typeof CHECK_VERSION;
  /** What the visitor calls the device. May be empty. */
  name: string;
  createdAt: string;
  /** Of drawbridge-gpu. */
  release: string;
  seconds: number;
  ending: (typeof ENDINGS)[number];
  device: DeviceFacts;
  checks: CheckResult[];
  switches: SwitchResult[];
}

export const outcomeOf = (status: Outcome['status'], message = ''): Outcome => ({ status, message, pictures: null });

export const hasFailed = ({ status }: Outcome): boolean => status !== 'passed' && status !== 'not-run';
