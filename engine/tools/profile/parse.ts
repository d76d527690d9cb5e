// Reads a stored report. Every field is checked and copied, so the code downstream can trust the types.
import { encodingOf, isObject } from '../../core/files/json.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { messageOf, show } from '../../core/gpu/errors.ts';
import {
  type DrawRecord,
  type Environment,
  type FrameCounts,
  type FrameRecord,
  MAX_FRAMES,
  type ProfileReport,
  REPORT_FORMAT,
  REPORT_VERSION,
  type RunSettings,
  type Span,
} from './report.ts';

type Reader<T> = (value: unknown, path: string, checks: Checks) => T;

const CURE = 'Record it again.';

function damaged(checks: Checks, path: string, value: unknown, expected: string): never {
  const found = value === undefined ? 'missing' : show(value);
  checks.fail('invalid-file', `the report is damaged: ${path} is ${found}, where ${expected} belongs. ${CURE}`);
}

function accept<T>(expected: string, test: (value: unknown) => value is T): Reader<T> {
  return (value, path, checks) => (test(value) ? value : damaged(checks, path, value, expected));
}

const text = accept('text', (value) => typeof value === 'string');
const flag = accept('true or false', (value) => typeof value === 'boolean');
// The upper bound keeps every sum and square finite.
const amount = accept(
  'a number from 0 to 2^53',
  (value): value is number => typeof value === 'number' && value >= 0 && value <= 2 ** 53,
);

function orNull<T>(read: Reader<T>): Reader<T | null> {
  return (value, path, checks) => (value === null ? null : read(value, path, checks));
}

function list<T>(read: Reader<T>): Reader<T[]> {
  return (value, path, checks) =>
    Array.isArray(value)
      ? value.map((item, i) => read(item, `${path}[${i}]`, checks))
      : damaged(checks, path, value, 'a list');
}

/** Fields that are not named here are left behind: a later release may have added them. */
function record<T>(fields: { [K in keyof T]-?: Reader<T[K]> }): Reader<T> {
  const readers = Object.entries<Reader<unknown>>(fields);
  return (value, path, checks) => {
    if (!isObject(value)) damaged(checks, path, value, 'an object');
    const prefix = path && `${path}.`;
    return Object.fromEntries(readers.map(([key, read]) => [key, read(value[key], prefix + key, checks)])) as T;
  };
}

const spans = list(record<Span>({ name: text, startMs: amount, durationMs: amount }));

const frame = record<FrameRecord>({
  frame: amount,
  startMs: amount,
  frameMs: amount,
  mainMs: amount,
  renderMs: amount,
  gpuMs: orNull(amount),
  stages: spans,
  scopes: spans,
  droppedScopes: amount,
  passes: spans,
  counts: record<FrameCounts>({
    entities: amount,
    batches: amount,
    views: amount,
    drawCalls: amount,
    pipelineSwitches: amount,
    instances: amount,
    visibleInstances: orNull(amount),
    triangles: amount,
    visibleTriangles: orNull(amount),
    bytesUploaded: amount,
    gpuBytes: amount,
    gpuObjects: amount,
    pipelinesCompiled: amount,
  }),
});

const draw = record<DrawRecord>({
  view: text,
  phase: text,
  mesh: text,
  material: text,
  pipeline: text,
  topology: text,
  packed: flag,
  instances: amount,
  visibleInstances: orNull(amount),
  trianglesPerInstance: amount,
  splitReason: text,
});

const report = record<ProfileReport>({
  format: () => REPORT_FORMAT,
  version: accept(`the number ${REPORT_VERSION}`, (value) => value === REPORT_VERSION),
  name: text,
  createdAt: text,
  environment: record<Environment>({
    adapter: text,
    softwareAdapter: flag,
    gpuTiming: flag,
    fineClock: flag,
    userAgent: text,
    width: amount,
    height: amount,
  }),
  run: orNull(
    record<RunSettings>({
      url: text,
      warmup: amount,
      stepMs: orNull(amount),
      seed: amount,
      camera: accept('"path" or "game"', (value) => value === 'path' || value === 'game'),
    }),
  ),
  frames: list(frame),
  draws: list(draw),
});

function decode(source: string | Uint8Array | ArrayBuffer, checks: Checks): string {
  if (typeof source === 'string') return source;
  const bytes = source instanceof ArrayBuffer ? new Uint8Array(source) : source;
  if (!ArrayBuffer.isView(bytes)) checks.reject('source', source, 'the text or the bytes of a report');
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes);
  } catch {
    checks.fail('invalid-file', 'this is not UTF-8 or UTF-16 text. Give a report.json, saved as UTF-8.');
  }
}

function parseJson(json: string, checks: Checks): unknown {
  if (json === '') checks.fail('invalid-file', `the file is empty. ${CURE}`);
  if (!json.startsWith('{')) checks.fail('invalid-file', "this is not a profile report. Give a run's report.json.");
  try {
    return JSON.parse(json);
  } catch (error) {
    checks.fail('invalid-file', `the report is cut short or damaged (${messageOf(error)}). ${CURE}`);
  }
}

/**
 * Reads a stored report, or throws a `DrawbridgeError` that says what is wrong with it.
 * `name`, such as the file's path, starts that message.
 */
export function parseReport(source: string | Uint8Array | ArrayBuffer, name = 'parseReport'): ProfileReport {
  const checks: Checks = new Checks(name);
  // trim() takes a byte-order mark too.
  const json = parseJson(decode(source, checks).trim(), checks);
  if (!isObject(json) || json.format !== REPORT_FORMAT) {
    const found = isObject(json) && 'traceEvents' in json ? 'a trace' : `JSON without "format": "${REPORT_FORMAT}"`;
    checks.fail('invalid-file', `this is ${found}, not a profile report. Give a run's report.json.`);
  }
  if (typeof json.version === 'number' && json.version > REPORT_VERSION) {
    checks.fail(
      'invalid-file',
      `the report has version ${json.version}, and this release reads up to ${REPORT_VERSION}. Update drawbridge-gpu.`,
    );
  }
  const frames = Array.isArray(json.frames) ? json.frames.length : undefined;
  if (frames === 0) checks.fail('invalid-file', `the report has no frames. ${CURE}`);
  if (frames && frames > MAX_FRAMES) {
    checks.fail('limit-exceeded', `the report has ${frames} frames, and the limit is ${MAX_FRAMES}. Record fewer.`);
  }
  return report(json, '', checks);
}
