// Reads a stored report. Every field is checked and copied, so the code downstream can trust the types.
import { isObject } from '../../core/files/json.ts';
import { Checks } from '../../core/gpu/checks.ts';
import { evidence } from './evidence/read-evidence.ts';
import { accept, amount, CURE, flag, list, orAbsent, orNull, readJson, record, refuseNewer, text } from './readers.ts';
import {
  type DrawRecord,
  type Environment,
  type FrameCounts,
  type FrameRecord,
  MAX_FRAMES,
  type PassSpan,
  type ProfileReport,
  REPORT_FORMAT,
  REPORT_VERSION,
  type RunSettings,
  type Span,
} from './report.ts';
import { withVerdict } from './verdict/verdict.ts';

const span = { name: text, startMs: amount, durationMs: amount };
const spans = list(record<Span>(span));

const frame = record<FrameRecord>({
  frame: amount,
  startMs: amount,
  frameMs: amount,
  mainMs: amount,
  renderMs: amount,
  gpuMs: orNull(amount),
  outsideMs: orAbsent(amount),
  stages: spans,
  features: orAbsent(spans),
  scopes: spans,
  droppedScopes: amount,
  passes: list(record<PassSpan>({ ...span, pass: orAbsent(text) })),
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
    blockingPipelines: orAbsent(amount),
    comparedEntities: orAbsent(amount),
    sortedEntities: orAbsent(amount),
    shadowMaps: orAbsent(amount),
    pixels: orAbsent(amount),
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

/** The rest of a stored verdict is worked out again, by this release's rules. */
const storedVerdict = orAbsent(record({ targetMs: amount }));

const report = record<Omit<ProfileReport, 'verdict'>>({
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
  evidence: orAbsent(evidence),
});

/**
 * Reads a stored report, or throws a `DrawbridgeError` that says what is wrong with it.
 * `name`, such as the file's path, starts that message.
 */
export function parseReport(source: string | Uint8Array | ArrayBuffer, name = 'parseReport'): ProfileReport {
  const checks = new Checks(name);
  return readProfile(readJson(source, checks), checks);
}

export function readProfile(json: unknown, checks: Checks): ProfileReport {
  if (!isObject(json) || json.format !== REPORT_FORMAT) {
    const found = isObject(json) && 'traceEvents' in json ? 'a trace' : `JSON without "format": "${REPORT_FORMAT}"`;
    checks.fail('invalid-file', `this is ${found}, not a profile report. Give a run's report.json.`);
  }
  refuseNewer(json.version, REPORT_VERSION, checks);
  const frames = Array.isArray(json.frames) ? json.frames.length : undefined;
  if (frames === 0) checks.fail('invalid-file', `the report has no frames. ${CURE}`);
  if (frames && frames > MAX_FRAMES) {
    checks.fail('limit-exceeded', `the report has ${frames} frames, and the limit is ${MAX_FRAMES}. Record fewer.`);
  }
  const [read, verdict] = [report(json, '', checks), storedVerdict(json.verdict, 'verdict', checks)];
  return verdict ? withVerdict(read, verdict.targetMs) : read;
}
