// What a recording comes to. It follows from the stored report alone, so every reader of that gives the same.
import { type Checks, optional } from '../../../core/gpu/checks.ts';
import type { Advice, Bound, ProfileReport, Verdict } from '../report.ts';
import { findBound } from './bound.ts';
import { CPU_RULES } from './cpu-rules.ts';
import { GPU_RULES } from './gpu-rules.ts';
import { findHitches } from './hitches.ts';
import type { Recording } from './recording.ts';
import type { Proposal } from './rule.ts';

/** How a recording is judged. */
export interface VerdictOptions {
  /** The frame time to aim for. Default: the one that a report was last judged by, or else 1000 / 60. */
  targetMs?: number;
}

export const DEFAULT_TARGET_MS = 1000 / 60;
const MAX_ADVICE = 5;
/** Of one kind, so that a row of torches leaves room for other advice. */
const MAX_ALIKE = 2;

const TITLES: Record<Bound, string> = {
  game: "Bound by the game's code",
  renderer: "Bound by the renderer's main thread",
  vertices: 'Bound by vertices',
  pixels: 'Bound by pixels',
  gpu: 'Bound by the GPU',
  uploads: 'Bound by uploads',
  compiling: 'Bound by compiling',
  none: 'Nothing bounds the frame',
  unknown: 'Cannot tell what bounds the frame',
};

export const readTarget = (checks: Checks, { targetMs }: VerdictOptions): number | undefined =>
  optional(targetMs, (value) => checks.positive('targetMs', value));

function ranked(proposals: Proposal[], bound: Bound): Advice[] {
  const relief = ({ relieves }: Proposal) => Number(relieves.includes(bound));
  return proposals
    .sort((a, b) => relief(b) - relief(a) || b.gainMs - a.gainMs)
    .filter(({ id }, place) => proposals.slice(0, place).filter((other) => other.id === id).length < MAX_ALIKE)
    .slice(0, MAX_ADVICE)
    .map(({ relieves: _, gainMs: __, ...advice }) => advice);
}

export function verdictOn(recording: Recording & Pick<ProfileReport, 'verdict'>, givenTargetMs?: number): Verdict {
  const targetMs = givenTargetMs || recording.verdict?.targetMs || DEFAULT_TARGET_MS;
  const hitches = findHitches(recording, targetMs);
  const finding = findBound(recording, targetMs, hitches);
  const facts = { ...recording, evidence: recording.evidence ?? {}, targetMs, finding, hitches };
  const rules = recording.frames.length > 0 ? [...CPU_RULES, ...GPU_RULES] : [];
  const { bound, reason } = finding;
  return {
    bound,
    title: TITLES[bound],
    reason,
    targetMs,
    advice: ranked(
      rules.flatMap((rule) => rule(facts) ?? []),
      bound,
    ),
  };
}

/** The report, opening with a fresh verdict. */
export function withVerdict(report: ProfileReport, targetMs?: number): ProfileReport {
  const { format, version, verdict: _, ...rest } = report;
  return { format, version, verdict: verdictOn(report, targetMs), ...rest };
}
