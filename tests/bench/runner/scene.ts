// Runs the contenders of one scene and checks their pictures.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Contender, Effort, Measurement, Scene } from '../contract.ts';
import type { Options } from './options.ts';
import { differingShare } from './pictures.ts';
import { median, type Row, rounded, type SceneResult } from './results.ts';
import { firstLine, type Site } from './site.ts';

const EFFORT: Effort = { minFrames: 5, maxFrames: 60, milliseconds: 1500 };
/** Every ratio of a scene rests on Drawbridge's figure, and its shortest times are the noisiest. */
const OWN_EFFORT: Effort = { minFrames: 9, maxFrames: 120, milliseconds: 3000 };

export interface Run {
  site: Site;
  options: Options;
  folder: string;
  adapters: Set<string>;
}

function effortFor({ kind }: Contender, frames?: number): Effort {
  if (frames) return { minFrames: frames, maxFrames: frames, milliseconds: 0 };
  return kind === 'drawbridge' || kind === 'limit' ? OWN_EFFORT : EFFORT;
}

async function runContender(run: Run, scene: Scene, contender: Contender): Promise<{ row: Row; picture?: string }> {
  const { id, title, kind } = contender;
  try {
    const { main, frame, picture, adapter } = await run.site.run<Measurement>(contender.start, {
      params: { ...scene.params, ...contender.params },
      features: run.options.features,
      effort: effortFor(contender, run.options.frames),
    });
    run.adapters.add(adapter);
    writeFileSync(join(run.folder, `${scene.id}.${id}.png`), picture, 'base64');
    const timings = { main: { median: median(main), samples: main }, frame: { median: median(frame), samples: frame } };
    return { row: { id, title, kind, timings }, picture };
  } catch (error) {
    return { row: { id, title, kind, error: firstLine(error) } };
  }
}

function logProgress(scene: Scene, { id, timings, error }: Row, started: number): void {
  const outcome = timings
    ? `${rounded(timings.main.median)} / ${rounded(timings.frame.median)} ms`
    : `failed: ${error}`;
  console.error(`${scene.id}, ${id}: ${outcome} (took ${((performance.now() - started) / 1000).toFixed(1)} s)`);
}

export async function runScene(run: Run, scene: Scene, contenders: Contender[]): Promise<SceneResult> {
  const outcomes = [];
  for (const contender of contenders) {
    const started = performance.now();
    const outcome = await runContender(run, scene, contender);
    logProgress(scene, outcome.row, started);
    outcomes.push(outcome);
  }

  const { baseline } = run.options;
  const earlier = baseline?.scenes.find(({ id, params }) => id === scene.id && isDeepStrictEqual(params, scene.params));
  if (baseline && !earlier) console.error(`${scene.id}: the baseline does not have this scene.`);

  const referencePictures = { ...earlier?.referencePictures };
  for (const { row, picture } of outcomes) {
    if (picture && scene.references.includes(row.id)) referencePictures[row.id] = picture;
  }
  const references = scene.references.flatMap((id) => referencePictures[id] ?? []);
  for (const { row, picture } of outcomes) {
    if (!picture || references.length === 0 || references.length < scene.references.length) continue;
    const differing = Math.min(...references.map((other) => differingShare(picture, other, scene.tolerance.levels)));
    row.picture = { differing, matches: differing <= scene.tolerance.share };
  }

  const earlierRows = (earlier?.rows ?? [])
    .filter(({ kind, timings }) => kind !== 'drawbridge' && timings)
    .map((row) => ({ ...row, earlier: row.earlier ?? baseline?.date }));
  const known = [...outcomes.map(({ row }) => row), ...earlierRows];
  const rows = scene.contenders.flatMap(({ id }) => known.find((row) => row.id === id) ?? []);
  return { id: scene.id, title: scene.title, params: scene.params, rows, verdicts: [], referencePictures };
}
