// Which draws can be put off to the late phase, or culled by meshlet, without a change in the picture.
import type { Draw } from '../../core/draw/draw.ts';
import type { DrawPacket } from '../../core/draw/draw-packet.ts';
import type { View } from '../../frame/view.ts';
import { TEST } from './structs.ts';

export const isShadow = ({ setup }: View): boolean => setup.technique.name === 'shadow';

/** A pick draws one pixel, for which neither a pyramid nor a buffer of indices is worth making. */
export const isPick = ({ setup }: View): boolean => setup.technique.name === 'pick';

/** Whether the nearest fragment wins and nothing else is changed, so that order does not matter. */
function commutes({ state }: DrawPacket): boolean {
  const { stencil, stencilWriteMask, depthWriteEnabled, depthCompare } = state;
  const faces = stencil && stencilWriteMask !== 0 ? [stencil.front, stencil.back] : [];
  const keepsStencil = faces.every((face) => [face.failOp, face.depthFailOp, face.passOp].every((op) => op === 'keep'));
  return keepsStencil && depthWriteEnabled && depthCompare.startsWith('less');
}

const movesVertices = ({ key }: DrawPacket) => Boolean(key.mesh.shader || key.material.displaces);

/** Which bounding shape the Hi-Z test may use: it must hold all of an entity's fragments, depth included. */
export function testFor({ packet, batch }: Draw): number {
  const { state, key } = packet;
  const isPulledNearer = state.depthBias < 0 || state.depthBiasSlopeScale < 0 || state.unclippedDepth;
  const writesDepth = state.fragmentEntry && key.pipeline.shader?.code.includes('frag_depth');
  if (isPulledNearer || writesDepth || state.vertexEntry) return TEST.none;
  if (!movesVertices(packet)) return TEST.box;
  // The sphere allows for the entity's own material, and not for one that a lens puts in its place.
  return key.material === batch?.material || !key.material.displaces ? TEST.sphere : TEST.none;
}

/** Whether a packet draws the mesh's triangles unmoved and filled, and their order does not matter. */
export function canCullMeshlets(packet: DrawPacket): boolean {
  const { form, state } = packet;
  const isPlain = form.hasFaces && !form.pulled && form.indices !== 'last';
  return isPlain && commutes(packet) && !movesVertices(packet) && !state.vertexEntry;
}

/** The largest run of neighbouring draws that may change places with each other. */
export function largestFreeRun(draws: Draw[]): Draw[] {
  let largest = { from: 0, to: 0, size: 0 };
  let run = largest;
  draws.forEach(({ packet, batch }, index) => {
    if (!commutes(packet)) return;
    const continues = run.to === index && draws[run.from].packet.state.order === packet.state.order;
    if (!continues) run = { from: index, to: index, size: 0 };
    run.to++;
    run.size += (batch?.count ?? 0) * packet.elementsPerCopy;
    if (run.size > largest.size) largest = run;
  });
  return draws.slice(largest.from, largest.to);
}
