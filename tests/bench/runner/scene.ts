// Runs the contenders of one scene and checks their pictures.
import type { Contender, Effort, Scene } from '../contract.ts';
import { Entry, type Run } from './entry.ts';
import { earlierId, isPeer } from './options.ts';
import { differingShare } from './pictures.ts';
import type { SceneResult } from './results.ts';
import { judgeScene } from './targets.ts';

const PEER_EFFORT: Effort = { minFrames: 3, maxFrames: 40, milliseconds: 1000 };
/** Drawbridge, its earlier self and the limit are close, so they take turns: a machine that drifts then slows all. */
const TURNS = 3;
const TURN_EFFORT: Effort = { minFrames: 1, maxFrames: 20, milliseconds: 400 };

/** Base64 PNGs by contender, all of one driver: rasterisers round differently, which changes things as small as a pixel. */
type Pictures = Map<string, string>;

function effortsOf(turns: number, usual: Effort, frames?: number): Effort[] {
  return Array.from({ length: turns }, (_, turn) => {
    if (frames === undefined) return usual;
    const share = Math.floor((frames + turn) / turns);
    return { minFrames: share, maxFrames: share, milliseconds: 0 };
  });
}

async function runTogether(entries: Entry[], efforts: Effort[]): Promise<void> {
  for (const entry of entries) await entry.start();
  for (const effort of efforts) for (const entry of entries) await entry.time(effort);
  for (const entry of entries) await entry.finish();
}

/** Where no peer can run, the earlier commit stands in. */
function referencesOf({ references }: Scene, id: string, pictures: Pictures, hasPeers: boolean): string[] {
  if (references === 'earlier') return [earlierId(id)];
  if (hasPeers || references.length === 0) return references;
  return [...references, earlierId(id)].filter((each) => pictures.has(each));
}

function checkPicture(scene: Scene, { row, picture }: Entry, pictures: Pictures, hasPeers: boolean): void {
  const { tolerance } = scene;
  const ids = referencesOf(scene, row.id, pictures, hasPeers);
  const others = ids.flatMap((id) => pictures.get(id) ?? []);
  if (!picture || others.length === 0) return;
  const differing = Math.min(...others.map((other) => differingShare(picture, other, tolerance.levels)));
  const matches = differing <= tolerance.share;
  // A reference that was not run might have matched.
  if (matches || others.length === ids.length) row.picture = { differing, matches };
}

export async function runScene(run: Run, scene: Scene, contenders: Contender[]): Promise<SceneResult> {
  const { frames } = run.options;
  const entries = contenders.map((contender) => new Entry(run, scene, contender));
  const close = entries.filter(({ row }) => !isPeer(row));
  const turn = { ...TURN_EFFORT, ...(scene.minFrames && { minFrames: scene.minFrames / TURNS }) };
  await runTogether(close, effortsOf(TURNS, turn, frames));
  for (const entry of entries) if (isPeer(entry.row)) await runTogether([entry], effortsOf(1, PEER_EFFORT, frames));

  const driver = run.driver.name;
  const pictures: Pictures = new Map();
  for (const { row, picture } of entries) if (picture) pictures.set(row.id, picture);
  for (const [i, entry] of entries.entries())
    if (!contenders[i].unchecked) checkPicture(scene, entry, pictures, driver === 'chromium');
  const rows = entries.map(({ row }) => row);
  const verdicts = judgeScene(scene, rows).filter(({ status }) => driver === 'chromium' || status !== 'not measured');
  return { id: scene.id, title: scene.title, driver, params: scene.params, rows, verdicts };
}
