// Saves a CPU profile of a contender's frames, and lists the functions that take their time.
import { readFileSync, writeFileSync } from 'node:fs';
import type { Profiler, Runtime } from 'node:inspector';
import { SourceMap, type SourceMapping } from 'node:module';
import { join } from 'node:path';
import type { Effort } from '../contract.ts';
import type { Session } from './driver.ts';
import { table } from './report.ts';
import { rounded } from './results.ts';
import type { Site } from './site.ts';

/** Without their draws, as in the warm-up: a software adapter would otherwise leave a few frames to sample. */
const EFFORT: Effort = { minFrames: 8, maxFrames: 2000, milliseconds: 2500 };
const FRAME_FUNCTION = 'profiledFrame';
const LISTED = 25;

/** Points a place in a bundle to its source. */
function mapToSource(frame: Runtime.CallFrame, site: Site, maps: Map<string, SourceMap>): void {
  if (!frame.url.startsWith(site.origin)) return;
  const path = join(site.folder, `${frame.url.slice(site.origin.length)}.map`);
  try {
    if (!maps.has(path)) maps.set(path, new SourceMap(JSON.parse(readFileSync(path, 'utf8'))));
  } catch {
    return; // The bundler's own helpers have no map.
  }
  const entry = maps.get(path)?.findEntry(frame.lineNumber, frame.columnNumber) as SourceMapping;
  if (!entry.originalSource) return;
  frame.url = entry.originalSource.replace(/^(\.\.\/)+/, '');
  frame.lineNumber = entry.originalLine;
  frame.columnNumber = entry.originalColumn;
}

/** Milliseconds by function: in itself, and with all that it calls. */
function timesOf({ nodes, samples = [], timeDeltas = [] }: Profiler.Profile) {
  const byId = new Map(nodes.map((node) => [node.id, node]));
  const sampled = new Map<number, number>();
  for (const [i, id] of samples.entries()) sampled.set(id, (sampled.get(id) ?? 0) + (timeDeltas[i + 1] ?? 0) / 1000);
  const times = new Map<string, { self: number; total: number }>();

  function visit({ id, callFrame, children = [] }: Profiler.ProfileNode, callers: string[]): void {
    const { functionName, url, lineNumber } = callFrame;
    const name = `${functionName || '(anonymous)'}${url && ` ${url}:${lineNumber + 1}`}`;
    const counts = callers.length > 0 || [FRAME_FUNCTION, '(garbage collector)'].includes(functionName);
    const stack = counts ? [...callers, name] : [];
    for (const member of new Set(stack)) {
      const time = times.get(member) ?? { self: 0, total: 0 };
      time.total += sampled.get(id) ?? 0;
      if (member === name) time.self += sampled.get(id) ?? 0;
      times.set(member, time);
    }
    for (const child of children) visit(byId.get(child) as Profiler.ProfileNode, stack);
  }
  visit(nodes[0], []);
  return [...times];
}

/** Writes the profile to `path`, and returns its table. */
export async function takeProfile(session: Session, site: Site, path: string): Promise<string | undefined> {
  let frames = 0;
  const profile = await session.profile?.(async () => {
    frames = await session.call('warmUp', EFFORT);
  });
  if (!profile) return undefined;
  const maps = new Map<string, SourceMap>();
  for (const { callFrame } of profile.nodes) mapToSource(callFrame, site, maps);
  writeFileSync(path, JSON.stringify(profile));

  const times = timesOf(profile).sort(([, a], [, b]) => b.self - a.self);
  const whole = times.reduce((sum, [, { self }]) => sum + self, 0);
  const each = (milliseconds: number) => rounded(milliseconds / frames);
  const rows = times.slice(0, LISTED).map(([name, { self, total }]) => [each(self), each(total), name]);
  return `${each(whole)} ms a frame, over ${frames} frames\n\n${table(['Self ms', 'Total ms', 'Function'], rows)}`;
}
