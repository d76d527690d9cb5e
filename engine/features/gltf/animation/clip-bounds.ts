// Spheres that hold a model's skins all through a clip, for copies whose poses the CPU never sees.
import type { Blueprint } from '../blueprint.ts';
import { type Keyframes, sampleClip } from './clip.ts';
import { type PoseBounds, type Skin, SkinBounds } from './skin.ts';

const SAMPLES_A_SECOND = 60;
/** Measuring a longer clip would make its first frame hitch. */
const MAX_SAMPLES = 1500;
/** For what lies between two samples. */
const MARGIN = 1.1;
/** A clip that roams further than this, in radii, is culled pose by pose. */
const MAX_LOOSENESS = 2.5;

/** Undefined if the clip is too long, or if one sphere would fit it badly. */
export function measureClip(
  { skins, skeleton, rest, scratch }: Blueprint,
  clip: Keyframes,
): Map<Skin, PoseBounds> | undefined {
  const times = sampleTimes(clip);
  if (!times) return undefined;
  const { pose, placement } = scratch;
  const bounds = new SkinBounds();
  const samples = skins.map((): PoseBounds[] => []);
  pose.set(rest);
  for (const time of times) {
    sampleClip(clip.tracks, time, pose);
    placement.update(pose, skeleton);
    for (const [index, skin] of skins.entries()) {
      bounds.measure(skin, placement);
      samples[index].push({ sphere: [...bounds.sphere], stretch: bounds.stretch });
    }
  }

  const measured = new Map<Skin, PoseBounds>();
  for (const [index, poses] of samples.entries()) {
    const along = (axis: number) => poses.map(({ sphere }) => sphere[axis]);
    const [x, y, z] = [0, 1, 2].map((axis) => (Math.min(...along(axis)) + Math.max(...along(axis))) / 2);
    const radius = Math.max(
      ...poses.map(({ sphere }) => Math.hypot(sphere[0] - x, sphere[1] - y, sphere[2] - z) + sphere[3]),
    );
    if (!(radius <= Math.min(...along(3)) * MAX_LOOSENESS)) return undefined;
    measured.set(skins[index], {
      sphere: [x, y, z, radius * MARGIN],
      stretch: Math.max(...poses.map(({ stretch }) => stretch)) * MARGIN,
    });
  }
  return measured;
}

/** Every key, and evenly between each two. */
function sampleTimes({ tracks }: Keyframes): number[] | undefined {
  const keys = [...new Set([...new Set(tracks.map(({ times }) => times))].flatMap((times) => [...times]))].sort(
    (a, b) => a - b,
  );
  const times = [keys[0] ?? 0];
  for (let key = 1; key < keys.length; key++) {
    const span = keys[key] - keys[key - 1];
    const steps = Math.max(2, Math.round(span * SAMPLES_A_SECOND));
    if (times.length + steps > MAX_SAMPLES) return undefined;
    for (let step = 1; step <= steps; step++) times.push(keys[key - 1] + (span * step) / steps);
  }
  return times;
}
