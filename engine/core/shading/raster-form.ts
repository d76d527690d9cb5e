// Chooses how a mesh's primitives reach the rasteriser under a given state.
//
//   native     the mesh's own indices and topology; strips stay strips
//   derived    another index run (a list, or its edges), still fetched by the hardware
//   pulled     no indices: the vertex stage reads a primitive list and expands it. An IndirectDraw may begin
//              anywhere, so for one of those it reads the mesh's own indices and assembles the primitives too
import { isNative, type PrimitiveClass } from '../geometry/topology.ts';
import type { IndexForm, Pattern } from '../resources/patterns.ts';
import type { DrawState } from './draw-state.ts';

export interface RasterForm {
  /** The class after polygon mode. */
  drawnAs: PrimitiveClass;
  topology: GPUPrimitiveTopology;
  indices: IndexForm;
  indexed: boolean;
  /** Set for a pulled form: a primitive of `size` vertices is drawn as `parts` of `partVertices` each. */
  pulled: { size: number; parts: number; partVertices: number } | undefined;
  /** Indices or vertices drawn for each primitive of the mesh, unless the form is native. */
  elementsPerPrimitive: number;
  /** Whether the hardware's triangles are the mesh's own, with a front and a back. */
  hasFaces: boolean;
  /** Line width or point size. */
  size: number;
  /** The component that holds each entity's own size, if they have one. */
  sizes: 'LineWidth' | 'PointSize' | undefined;
}

const VERTICES = { point: 1, line: 2, triangle: 3, patch: 0 } as const;
const LISTS = { 1: 'point-list', 2: 'line-list', 3: 'triangle-list', 6: 'triangle-list' } as Record<
  number,
  GPUPrimitiveTopology
>;

function sizing(drawnAs: PrimitiveClass, state: DrawState): Pick<RasterForm, 'size' | 'sizes'> {
  if (drawnAs === 'line') return { size: state.lineWidth, sizes: state.hasLineWidth ? 'LineWidth' : undefined };
  if (drawnAs === 'point') return { size: state.pointSize, sizes: state.hasPointSize ? 'PointSize' : undefined };
  return { size: 1, sizes: undefined };
}

export function chooseForm(pattern: Pattern, state: DrawState): RasterForm {
  const own = pattern.rule.class;
  const { polygonMode } = state;
  const drawnAs = polygonMode === 'fill' || own === 'point' ? own : polygonMode;
  const { size, sizes } = sizing(drawnAs, state);
  const hasFaces = drawnAs === 'triangle';
  const parts = drawnAs === own ? 1 : VERTICES[own];
  const partVertices = size === 1 ? VERTICES[drawnAs] : 6;
  const common = {
    drawnAs,
    size,
    sizes,
    hasFaces,
    topology: LISTS[partVertices],
    elementsPerPrimitive: parts * partVertices,
  };
  const list = state.flat === 'last' && own !== 'point' ? 'last' : 'first';

  // A triangle drawn as lines or points has no face left to cull or shade by, unless the vertex stage reads all of it.
  const needsTriangle = own === 'triangle' && (state.cullMode !== 'none' || state.depthBiasSlopeScale !== 0);
  const needsPrimitive = parts > 1 && (state.flat !== undefined || needsTriangle);
  const expands = size !== 1 || needsPrimitive || (hasFaces && state.edges);
  if (!expands && drawnAs === own && list === 'first' && isNative(pattern.topology)) {
    return { ...common, topology: pattern.topology, indices: 'own', indexed: pattern.indexed, pulled: undefined };
  }
  if (expands || state.indirect) {
    const pulled = { size: VERTICES[own], parts, partVertices };
    return { ...common, indices: state.indirect ? 'own' : list, indexed: false, pulled };
  }
  return {
    ...common,
    indices: own === 'triangle' && drawnAs === 'line' ? 'edges' : list,
    indexed: true,
    pulled: undefined,
  };
}
