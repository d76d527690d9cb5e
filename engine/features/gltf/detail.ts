// Detail levels for all the meshes of a model. Loaded on demand.
import type { Box } from '../../core/geometry/bounds.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import type { Renderer } from '../../renderer.ts';
import { cullingOf } from '../visibility/culling.ts';
import { generateLevels } from '../visibility/detail/generate.ts';
import { type GenerateDetailOptions, readSettings } from '../visibility/detail/options.ts';
import type { Simplified, SimplifySettings } from '../visibility/detail/simplify.job.ts';
import type { MadeMesh } from './convert/convert.ts';
import { forEachInfluence } from './convert/influences.ts';

const DEFAULTS = { levels: 8, ratio: 0.5, lockBorder: false, lockSeams: false };
/** A level is not worth its draw if the next takes over at less than this times its distance. */
const LEAST_STEP = 1.2;
/** Morph targets are summed into this many vectors, as meshoptimizer weighs at most 32 numbers of a vertex. */
const MORPH_SLOTS = 6;
/** The additive recurrence that spreads points most evenly in three dimensions. */
const JOINT_STEPS = [0.8191725, 0.6710436, 0.5497005];

/** Checks the options at once, before the model's meshes are made. */
export function simplifierFor(check: Checks, options: GenerateDetailOptions | true) {
  const settings = readSettings(check, options === true ? {} : options, DEFAULTS, 'detail');
  return (file: Checks, renderer: Renderer, made: MadeMesh[]) => addDetail(file, renderer, made, settings);
}

async function addDetail(check: Checks, renderer: Renderer, made: MadeMesh[], settings: SimplifySettings) {
  const culling = cullingOf(check, renderer);
  const { meshes } = renderer.scene.resources;
  const work = made.map((each) => {
    const { mesh, box } = each.part;
    if (culling.requireMesh(check, mesh).batchKey.pattern.rule.class !== 'triangle') return undefined;
    // A skin may scale its mesh, as from centimetres or quantised positions, and no entity's transform shows that.
    const scale = Math.max(0, ...each.posedBoxes.map((posed) => diagonal(posed) / diagonal(box))) || 1;
    const revise = (levels: Simplified['levels']) =>
      thinOut(levels).map((level) => ({ ...level, error: level.error * scale }));
    return generateLevels(check, culling, mesh, settings, {
      motion: motionOf(each, meshes.geometry.store.floats),
      isSkinOnly: !each.part.morphs,
      revise,
    });
  });
  await Promise.all(work);
}

const diagonal = ({ min, max }: Box) => Math.hypot(max[0] - min[0], max[1] - min[1], max[2] - min[2]);

function thinOut(levels: Simplified['levels']): Simplified['levels'] {
  const kept: Simplified['levels'] = [];
  for (const level of levels.toReversed())
    if (level.error * LEAST_STEP < (kept[0]?.error ?? Infinity)) kept.unshift(level);
  return kept;
}

/** Without this, a straight arm would lose its elbow, and a flat face the vertices that its morph targets move. */
function motionOf(
  { part: { morphs }, positions, influences }: MadeMesh,
  arena: Float32Array,
): Float32Array | undefined {
  const slots = Math.min(morphs?.reaches.length ?? 0, MORPH_SLOTS);
  const size = (slots + (influences.length > 0 ? 1 : 0)) * 3;
  const count = positions.length / 3;
  if (size === 0) return undefined;
  const motion = new Float32Array(count * size);
  forEachInfluence(influences, (vertex, joint, weight) => {
    // Each joint stands for a point of its own in the unit cube.
    for (const [k, step] of JOINT_STEPS.entries())
      motion[vertex * size + slots * 3 + k] += ((joint * step) % 1) * weight;
  });
  for (const [target, reach] of morphs?.reaches.entries() ?? []) {
    if (!morphs || reach === 0) continue;
    for (let vertex = 0; vertex < count; vertex++) {
      const from = morphs.address + target * morphs.targetWords + vertex * morphs.stride;
      for (let k = 0; k < 3; k++) motion[vertex * size + (target % slots) * 3 + k] += arena[from + k] / reach;
    }
  }
  return motion;
}
