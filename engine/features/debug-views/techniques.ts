// How each debug view draws the scene's batches.
import { FRAGMENT, storageBinding } from '../../core/gpu/bindings.ts';
import type { DrawKey, DrawState, Technique } from '../../core/shading/draw-state.ts';
import { withoutColor } from '../../core/shading/techniques.ts';
import type { Frame } from '../../frame/frame.ts';
import { CHUNK } from '../terrain/components.ts';
import type { Culling } from '../visibility/culling.ts';
import { asDrawn, MIX_COLORS } from './as-drawn.ts';
import { batchIndex, type DebugView, PALETTES, paletteWgsl } from './palettes.ts';
import code from './surfaces.wgsl?raw';

const ADD_COLORS: GPUBlendState = { ...MIX_COLORS, color: { srcFactor: 'one', dstFactor: 'one' } };

/** Around the lenses that show a debug view. It draws only the depth that hides them. */
export const OUTSIDE: Technique = {
  name: 'outside debug views',
  adjust(state) {
    const isSeenThrough = state.targets[0].writeMask !== 0 && (!state.depthWriteEnabled || state.refracts);
    return isSeenThrough || state.vertexEntry ? undefined : withoutColor(state);
  },
};

/** The meshes' detail levels, if the game has any. Importing the class would bundle it for games that have none. */
export const cullingIn = ({ features }: Frame): Culling | undefined =>
  features.list.find((feature): feature is Culling => feature.name === 'visibility');

const isTerrain = ({ mesh }: DrawKey) => mesh.shader?.entityData?.name === CHUNK.name;

/** A level is drawn with its mesh's key, but for the pattern. */
function levelIndex(frame: Frame, { mesh }: DrawKey): number {
  for (const [{ id }, { levels, welded }] of cullingIn(frame)?.parts ?? []) {
    if (id !== mesh.id || levels.length === 0) continue;
    const level = levels.findIndex(({ pattern }, at) => pattern === mesh.pattern || welded[at + 1] === mesh.pattern);
    return level + 2;
  }
  return 0;
}

function isLit({ mesh, material }: DrawKey, { polygonMode }: DrawState): boolean {
  const hasFaces = mesh.pattern.rule.class === 'triangle' && polygonMode === 'fill';
  const hasNormals = mesh.shader !== undefined || mesh.layout.attributes.some(({ name }) => name === 'normals');
  return !material.unlit && (hasFaces || hasNormals);
}

function slotOf({ batching }: Frame, { mesh, material, pipeline, mirrored, dynamic }: DrawKey): number | undefined {
  return batching.bins.sorted.find(
    (batch) =>
      batch.mesh.id === mesh.id &&
      batch.material === material &&
      batch.pipeline === pipeline &&
      batch.mirrored === mirrored &&
      batch.dynamic === dynamic,
  )?.slot;
}

/** A game's vertex stage hands on nothing that is known here. So it gets a fragment stage for its draw's one colour. */
const flatStages = (view: DebugView) =>
  PALETTES[view].map((_, index) => {
    const color = view === 'overdraw' ? 'vec4f(1.0)' : `vec4f(debugColor(${index}u), 1.0)`;
    return `@fragment fn debugFlat${index}() -> @location(0) vec4f { return ${color}; }`;
  });

export function debugTechnique(frame: Frame, view: DebugView): Technique {
  const counts = view === 'overdraw';
  const entities = storageBinding('debugEntities', 'array<u32>', FRAGMENT, () => frame.scene.table.buffer);

  const ownIndex = (state: DrawState, key: DrawKey) => {
    if (view === 'detail') return isTerrain(key) ? 1 : levelIndex(frame, key);
    if (!state.vertexEntry) return Number(isLit(key, state));
    const slot = view === 'batches' && slotOf(frame, key);
    return slot ? batchIndex(slot) : 0;
  };

  return {
    name: `debug view of ${view}`,
    blend: counts ? ADD_COLORS : MIX_COLORS,
    chunk: {
      key: `debug ${view}`,
      code: [paletteWgsl(view), code, '#if OWN_VERTEX', ...flatStages(view), '#endif'].join('\n'),
      defines: [
        `DEBUG_${view.toUpperCase()}`,
        'UNSHADED',
        'SHOWS_PARTICLES',
        ...(counts ? [] : ['NEEDS_POSITION', 'NEEDS_ALPHA', 'DRAW_STATE']),
      ],
      bindings: counts ? [] : [entities],
      hooks: { handOn: 'addChunkLevel', output: 'writeDebugView' },
    },
    adjust(state, key) {
      const index = ownIndex(state, key);
      const { vertexEntry } = state;
      const fragmentEntry = vertexEntry && `debugFlat${index}`;
      return { ...asDrawn(state), vertexEntry, fragmentEntry, drawColor: [index, Number(isTerrain(key))] };
    },
  };
}
