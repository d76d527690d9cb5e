// Advice for the main thread, and for what it hands to the GPU.
import { largest } from '../evidence/ranking.ts';
import { sum } from '../statistics.ts';
import { heaviestScope, meanTimes, typical } from './costs.ts';
import { bytes, count, counted, listed, ms, quoted, rounded } from './recording.ts';
import { type Facts, LEAST_FRAMES, MANUAL, type Rule } from './rule.ts';

const LEAST_UNCHANGED = 2000;
const LEAST_SORTED = 4000;
const LEAST_SAVED_DRAWS = 24;
const LEAST_UPLOAD = 1e6;
/** What a draw costs between the page, the browser and the driver, roughly. */
const DRAW_MS = 0.005;

const stageMs = ({ frames }: Facts, name: string) => meanTimes(frames, ({ stages }) => stages).get(name) ?? 0;

const gameScope: Rule = ({ finding: { bound, frames, costs }, targetMs }) => {
  const scope = heaviestScope(frames);
  if (!scope || frames.length < 3) return;
  if (scope.ms < targetMs / 2 && !(bound === 'game' && scope.ms >= Math.max(costs.game, costs.frame / 2) / 4)) return;
  return {
    id: 'game-scope',
    title: `Make the game's ${quoted(scope.name)} cheaper`,
    evidence:
      `This scope takes ${ms(scope.ms)} of a frame that should take ${ms(targetMs)}, not counting the scopes inside it. ` +
      'Spread its work over frames, run it at a lower rate, or move it to a worker.',
    count: scope.ms,
    metric: `scope:${scope.name}`,
    manual: MANUAL.scopes,
    relieves: ['game'],
    gainMs: scope.ms / 2,
  };
};

const makeStatic: Rule = (facts) => {
  const { frames, evidence } = facts;
  const compared = frames.at(-1)?.counts.comparedEntities ?? 0;
  const { entities = 0, frames: watched = 0, meshes = [] } = evidence.unchanged ?? {};
  if (entities < Math.max(LEAST_UNCHANGED, compared / 10) || watched < Math.max(LEAST_FRAMES, frames.length / 2))
    return;
  const unchanged = Math.min(rounded(entities), compared);
  const share = entities > compared * 0.97 ? 'Nearly all' : `About ${count(unchanged)}`;
  const such = meshes.length > 0 ? `, such as those of ${listed(meshes.slice(0, 3))}` : '';
  return {
    id: 'static',
    title: 'Make the entities that stand still Static',
    evidence:
      `${share} of the ${count(compared)} entities without Static did not change in ${count(watched)} frames${such}. ` +
      'Yet each is compared and culled by itself in every frame. ' +
      'Spawn those that seldom change with static: true, and call renderer.touch when they do.',
    count: unchanged,
    metric: 'comparedEntities',
    manual: MANUAL.static,
    relieves: ['renderer', 'gpu'],
    gainMs: (stageMs(facts, 'sync') * unchanged) / Math.max(compared, unchanged),
  };
};

const sortedCrowd: Rule = (facts) => {
  const batches = largest(facts.evidence.blended ?? [], ({ sorted }) => sorted, Infinity).filter(
    ({ sorted }) => sorted > 0,
  );
  const total = sum(batches.map(({ sorted }) => sorted));
  if (
    Math.min(
      total,
      typical(facts.frames, ({ counts }) => counts.sortedEntities),
    ) < LEAST_SORTED
  )
    return;
  return {
    id: 'sorted',
    title: 'Mask what need not be blended',
    evidence:
      `The CPU sorts ${count(total)} blended entities in each frame, with ${listed([...new Set(batches.map(({ material }) => material))])}. ` +
      "Cut-outs need no sorting with alphaMode: 'mask'. The GPU sorts particles, and a crowd of 16,384 or more that shares one draw.",
    count: total,
    metric: 'sortedEntities',
    manual: MANUAL.sorting,
    relieves: ['renderer'],
    gainMs: stageMs(facts, 'bin'),
  };
};

const atlas: Rule = ({ evidence: { textureSplits = [] }, frames }) => {
  const saved = sum(textureSplits.map((split) => split.saved));
  if (saved < Math.max(LEAST_SAVED_DRAWS, typical(frames, ({ counts }) => counts.drawCalls) / 10)) return;
  const [{ mesh, draws, textures, textureCount }, ...others] = textureSplits;
  const more =
    others.length > 0 ? `, and others split those of ${listed([...new Set(others.map((split) => split.mesh))])}` : '';
  return {
    id: 'atlas',
    title: 'Put these textures in one atlas',
    evidence:
      `${listed(textures, textureCount)} split ${quoted(mesh)} into ${count(draws)} draws${more}. Materials that pick tiles ` +
      `of one texture, by offset and scale, share a draw: ${count(saved)} fewer. A texture that repeats cannot be a tile.`,
    count: draws,
    metric: 'drawCalls',
    manual: MANUAL.atlases,
    relieves: ['renderer', 'gpu', 'unknown'],
    gainMs: saved * DRAW_MS,
  };
};

const UPLOAD_CURES = {
  texture:
    'Update a texture only when it changes, send just that part with updateTextureRegion, or draw into a render target.',
  buffer: "Send only the part that changed, by updateBuffer's offset, or fill the buffer in a compute pass.",
  meshes: 'Send only the vertices that changed, with updateMeshVertices, or move them in a deform shader.',
};

const uploads: Rule = ({ evidence, frames, finding }) =>
  (['texture', 'buffer', 'meshes'] as const).flatMap((kind) => {
    const steady = (evidence.uploads ?? []).filter(
      (each) => each.kind === kind && each.frames >= Math.max(LEAST_FRAMES, frames.length) / 2,
    );
    const sent = sum(steady.map((each) => each.bytes * each.frames)) / frames.length;
    if (sent < LEAST_UPLOAD) return [];
    const names = listed(steady.flatMap(({ name, meshes }) => (kind === 'meshes' ? meshes : name)));
    const all = typical(frames, ({ counts }) => counts.bytesUploaded);
    return {
      id: 'uploads',
      title: `Upload less of ${names}`,
      evidence: `That is ${bytes(sent)} a frame, sent in ${count(steady[0].frames)} of ${count(frames.length)} frames. ${UPLOAD_CURES[kind]}`,
      count: Math.round(sent),
      metric: 'bytesUploaded',
      manual: MANUAL[kind],
      relieves: ['uploads'],
      gainMs: (finding.costs.uploads * sent) / Math.max(sent, all),
    };
  });

const compileAhead: Rule = ({ hitches, evidence, frames }) => {
  const [worst] = largest(hitches, ({ lostMs }) => lostMs, 1);
  if (!worst) return;
  const built = sum(hitches.map(({ pipelines }) => pipelines));
  const labels = (evidence.pipelines ?? []).flatMap(({ frame, labels }) =>
    worst.builtIn.includes(frame) ? labels : [],
  );
  const which = labels.length > 0 ? `the pipelines of ${listed([...new Set(labels)])}` : 'new pipelines';
  const more = hitches.length > 1 ? `, and ${counted(hitches.length - 1, 'other frame')} did likewise` : '';
  return {
    id: 'compile',
    title: 'Compile pipelines before they are needed',
    evidence:
      `Frame ${worst.record.frame} took ${ms(worst.record.frameMs)}, where ${ms(worst.usualMs)} is usual: it waited for ${which}${more}. ` +
      `That is ${counted(built, 'pipeline')} built in play. Await renderer.compile while loading, with a list of what comes later. ` +
      'For what a list cannot name, spawn an emitter with emitting: false before that, or pick once.',
    count: built,
    metric: evidence.pipelines ? 'blockingPipelines' : 'pipelinesCompiled',
    manual: MANUAL.compiling,
    relieves: ['compiling'],
    // A player feels one long frame more than the same time spread thinly.
    gainMs: sum(hitches.map(({ lostMs }) => lostMs)) / Math.sqrt(frames.length),
  };
};

export const CPU_RULES: readonly Rule[] = [gameScope, makeStatic, sortedCrowd, atlas, uploads, compileAhead];
