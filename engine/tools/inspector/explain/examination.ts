// One question's way through a frame: first what the CPU can tell, and then a trial of each part in each view.
import { INVERTED, predicatesOf } from '../../../core/draw/predicates.ts';
import { readBuffer } from '../../../core/gpu/read-back.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import { ancestryFaults, staleReasons } from './ancestry.ts';
import { batchOf, darkness, nodeFault, noParts, partFaults, partsOf } from './parts.ts';
import { type Probe, STAGE, type Trial } from './probe.ts';
import { type Explanation, type Reason, reason } from './reason.ts';
import { cameraFaults, layerFault } from './sight.ts';
import { isInFrustum, judgeOf } from './verdict.ts';

export interface Question {
  eid: number;
  /** Unset for all cameras of the canvas. */
  camera: number | undefined;
}

/** What a frame has to go by. */
export interface Evidence {
  /** Those that draw in this frame. */
  cameras: readonly ViewSetup[];
  /** The cameras' views in the last frame that was drawn. */
  colorViews: readonly View[];
}

/** Adds a probe's commands, and returns what to call once they are submitted. */
export type PendingExplanation = (encoder: GPUCommandEncoder) => () => Promise<Explanation>;

/** Each is a draw. Those in sight come first. */
const MAX_TRIALS = 512;

/** A crowd's parts have the same few reasons. */
const firstOfEachKind = (reasons: Reason[]) =>
  reasons.filter(({ code }, index) => reasons.findIndex((other) => other.code === code) === index);

export function examine(
  frame: Frame,
  probe: Probe,
  { eid, camera }: Question,
  evidence: Evidence,
): Explanation | PendingExplanation {
  const { scene } = frame;
  const missing = nodeFault(scene, eid);
  if (missing) return { isDrawn: false, reasons: [missing] };
  const parts = partsOf(scene, eid);
  const stale = firstOfEachKind([eid, ...parts.slice(0, MAX_TRIALS)].flatMap((each) => staleReasons(scene, each)));
  const notDrawn = (reasons: Reason[]): Explanation => ({ isDrawn: false, reasons: [...stale, ...reasons] });
  if (parts.length === 0) return notDrawn([...ancestryFaults(scene, eid), noParts(scene, eid)]);

  const { Camera } = scene.components;
  const asked = camera ? [camera] : [...scene.membersOf('Camera')].filter((each) => Camera.target[each] === 0);
  const own = evidence.cameras.filter((setup) => asked.includes(setup.camera));
  const colorView = evidence.colorViews.find(({ setup }) => asked.includes(setup.camera));
  const faults = partFaults(frame, parts, colorView);
  const sound = parts.filter((_, index) => faults[index].length === 0);
  const general = own.length === 0 ? cameraFaults(frame, eid, asked) : [];
  if (frame.count === 0) general.push(reason('no-frame', eid, 'No frame has been drawn.', 'Call renderer.render().'));
  if (sound.length === 0)
    return notDrawn([...(parts.length > 1 ? firstOfEachKind(faults.flat()) : faults[0]), ...general]);
  if (general.length > 0) return notDrawn(general);

  const isOnLayers = (part: number, { layers }: ViewSetup) => (scene.table.word(COLUMN.layers, part) & layers) !== 0;
  const outerPart = sound.find((part) => own.some((setup) => isOnLayers(part, setup)));
  const offLayers = outerPart ? undefined : layerFault(scene, sound[0], own);
  if (offLayers?.code === 'layers') return notDrawn([offLayers]);

  const views = probe.open(
    evidence.cameras.filter(({ target }) => target === own[0].target),
    sound,
  );
  const all = views
    .filter(({ setup }) => asked.includes(setup.camera))
    .sort((a, b) => a.setup.lenses.length - b.setup.lenses.length)
    .flatMap((view) =>
      sound.filter((part) => isOnLayers(part, view.setup)).map((eid) => ({ eid, view, batch: batchOf(frame, eid) })),
    ) as Trial[];
  const inSight = new Set(all.filter((trial) => isInFrustum(frame, trial)));
  const trials = [...new Set([...inSight, ...all])].slice(0, MAX_TRIALS);
  probe.addTrials(trials);
  const judges = trials.map((trial) => judgeOf(frame, trial, views));
  const darks = trials.map(({ eid, batch }) => darkness(frame, eid, batch, colorView));
  const viewIds = trials.map(({ view }) => view.id);
  const isOuter = trials.map(({ view }) => view.setup.lenses.length === 0);

  return (encoder) => {
    const readFindings = probe.encode(encoder);
    const readConditions = encodeConditions(frame, encoder, trials);
    return async () => {
      const [findings, holds] = await Promise.all([readFindings(), readConditions()]);
      // Nothing is known of where a game's vertex stage puts a part, so one that is not culled counts as drawn.
      const isPresumed = (index: number) =>
        trials[index].batch.pipeline.state.vertexEntry && inSight.has(trials[index]);
      const shown = findings.findIndex(
        ({ stage }, index) => stage === STAGE.shown || (holds[index] && isPresumed(index)),
      );
      if (shown >= 0) return { isDrawn: true, reasons: [...stale, ...(darks[shown] ? [darks[shown]] : [])] };
      const off = trials.find((_, index) => !holds[index]);
      if (off && !holds.some(Boolean)) return notDrawn([conditionFault(off.eid)]);
      // What came nearest to showing says most. A lens that it does not reach into says nothing.
      const telling = [...findings.keys()].filter(
        (index) => holds[index] && (isOuter[index] || findings[index].stage > 0),
      );
      // Of a part behind a lens, what covers it inside that lens says more than that the lens does.
      const nearness = (index: number) =>
        2 * findings[index].stage - Number(findings[index].clearedBy > viewIds[index]);
      const best = telling.sort((a, b) => nearness(b) - nearness(a))[0];
      if (best === undefined && offLayers) return notDrawn([offLayers]);
      return notDrawn([judges[best ?? 0](findings[best ?? 0])]);
    };
  };
}

function conditionFault(eid: number): Reason {
  const cause = `Entity ${eid} has a condition, of its own or from above it, that does not hold.`;
  return reason(
    'condition',
    eid,
    cause,
    "Write the condition's word, or take it off with setCondition(renderer, entity, null).",
  );
}

/** Reads back whether each trial's condition holds. */
function encodeConditions({ gpu, batching }: Frame, encoder: GPUCommandEncoder, trials: Trial[]) {
  const predicates = trials.map(({ batch }) => batch.dynamic?.predicate ?? 0);
  const table = predicates.some(Boolean) ? predicatesOf(batching).values : undefined;
  const read = table && readBuffer(gpu, encoder, table, table.size);
  return async (): Promise<boolean[]> => {
    const values = new Uint32Array((await read?.()) ?? new ArrayBuffer(0));
    return predicates.map((each) => each === 0 || (values[each % INVERTED] !== 0) !== each >= INVERTED);
  };
}
