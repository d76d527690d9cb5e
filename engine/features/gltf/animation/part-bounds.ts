// Writes the Bounds of a copy's skinned and morphed parts, and finds where a blended one is to be sorted.
import type { Scene } from '../../../core/scene/scene.ts';
import type { Actor } from './actor.ts';
import { morphReach, posedCentre } from './centre.ts';
import type { Envelope } from './envelope.ts';
import { type PoseBounds, type Skin, SkinBounds } from './skin.ts';

const measured = new SkinBounds();
const centre = new Float64Array(3);
const NONE: readonly never[] = [];

/** Call when the pose has changed. It does nothing while the same envelope holds. */
export function fitBounds(scene: Scene, actor: Actor): void {
  const { copy, repertoire } = actor;
  if (!actor.isRecast && !actor.isMeasured && !copy.weights) return;
  const { poser, rig } = repertoire;
  const envelope = envelopeOf(actor);
  actor.isMeasured = !envelope;
  poser.begin(actor);
  if (!envelope) poser.deform();
  else if (copy.weights) poser.channels(rig.allWeights);
  const weights = envelope && !copy.weights ? envelope.extremes : poser.pose;

  const { Bounds } = scene.components;
  let last: Skin | undefined;
  for (const { deformation, eid } of copy.deformed) {
    const { skin, part } = deformation;
    if (skin && skin !== last && !envelope) measured.measure(skin, copy.blueprint.placement);
    last = skin ?? last;
    const around: PoseBounds | undefined = skin && (envelope?.skins.get(skin) ?? measured);
    const sphere = around?.sphere ?? part.sphere;
    Bounds.x[eid] = sphere[0];
    Bounds.y[eid] = sphere[1];
    Bounds.z[eid] = sphere[2];
    Bounds.radius[eid] = sphere[3] + morphReach(deformation, weights) * (around?.stretch ?? 1);
  }
}

/** Undefined where the pose itself is to be measured: one that stands still, or that no envelope fits. */
function envelopeOf({ copy, repertoire, mix, constraints, overrides, links }: Actor): Envelope | undefined {
  if (copy.isStatic || mix.count + constraints.length === 0) return undefined;
  if (constraints.length === 0 && !overrides?.size) return repertoire.envelopes.of(mix, NONE);
  if (links?.isShifted) return undefined;
  const written = [...(overrides?.keys() ?? NONE)].filter(({ isRotation }) => isRotation).map(({ node }) => node);
  return repertoire.envelopes.of(mix, written.concat(...constraints.map(({ turned }) => turned)));
}

/** Moves a part's sphere to where the pose has put the part, and grows it to hold all that it held. */
export function recentre(actor: Actor, part: number, sphere: Float64Array): void {
  const { copy, repertoire } = actor;
  const deformed = copy.deformed.find(({ eid }) => eid === part);
  if (!deformed) return;
  if (!deformed.centre) {
    const { poser } = repertoire;
    posedCentre(centre, deformed.deformation, poser.pose, poser.begin(actor).deform());
    deformed.centre = [centre[0], centre[1], centre[2]];
  }
  const [x, y, z] = deformed.centre;
  const distance = Math.sqrt((x - sphere[0]) ** 2 + (y - sphere[1]) ** 2 + (z - sphere[2]) ** 2);
  if (!Number.isFinite(distance)) return;
  sphere.set(deformed.centre);
  sphere[3] += distance;
}
