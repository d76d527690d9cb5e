// Stencil lenses. Each is drawn into its outer view's finished opaque picture:
//
//   mark    its shape raises the stencil level, where nothing nearer hides it
//   clear   colour and depth, at that level
//   inside  a view of its own, culled to the lens's rectangle, drawn at that level
//   unmark  the level goes back, and the depth to the far plane
//   seal    its shape writes depth, so later lenses and blended entities meet it as a surface
//
// The outer view never tests the stencil and keeps its bundles, and lenses side by side need no more levels than one.

import { type mat4, vec4 } from 'gl-matrix';
import type { Batching } from '../../core/draw/batching.ts';
import { clamp } from '../../core/geometry/clamp.ts';
import { createMatrix, intersect, isEmpty } from '../../core/geometry/projection.ts';
import { builtInPipeline, type Pipeline } from '../../core/resources/pipelines.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { worldMatrix } from '../../core/scene/transforms.ts';
import type { ShaderChunk } from '../../core/shading/chunk.ts';
import { GAME_BITS, INNER_VIEW_BIT, MAX_NESTING, NESTING_BITS, stencilLevel } from '../../core/shading/draw-state.ts';
import type { Feature } from '../../frame/feature.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Step, View } from '../../frame/view.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import type { Views } from '../../frame/views.ts';
import { LENS } from './components.ts';
import { isPortal, type SeenLens, setUpInside } from './lens-inside.ts';
import code from './lens-shape.wgsl?raw';
import { cornersOf, screenBounds, screenLensProjection } from './screen-bounds.ts';

/** Portals that see each other multiply; this bounds a frame's work and memory. */
export const MAX_VIEWS = 256;

/** `again` and `flag` find the pixels where a sealed lens is in front, to raise their level or set a bit. */
type ShapePipelines = Record<'mark' | 'seal' | 'again' | 'flag' | 'flagAll', Pipeline>;

const lensShape = (...defines: string[]): ShaderChunk[] => [
  {
    key: `lens ${defines}`,
    code,
    defines: ['NO_CLIPPING', ...defines],
    hooks: { place: 'placeOnScreen', output: 'biasMark' },
  },
];

export class Lenses implements Feature {
  readonly name = 'lenses';
  /** Their opaque draws belong to the outer view and may hide a lens, so they come first. */
  readonly after = ['clip planes', 'custom passes'];
  readonly components = [LENS];
  private readonly batching: Batching;
  private readonly views: Views;
  private readonly shapePipelines = new Map<string, ShapePipelines>();

  constructor({ batching, views }: Frame) {
    this.batching = batching;
    this.views = views;
  }

  /** A camera that a lens shows draws nowhere else. */
  prepareCameras(cameras: ViewSetup[]): void {
    const { scene } = this.batching;
    for (const lens of scene.membersOf(LENS.name)) {
      const shown = cameras.findIndex(({ camera }) => camera === scene.get(LENS).camera[lens]);
      if (shown >= 0) cameras.splice(shown, 1);
    }
  }

  prepareView(view: View): void {
    const { scene } = this.batching;
    const members = scene.membersOf(LENS.name);
    if (members.size === 0) return;
    const { screen, order } = scene.get(LENS);
    const lenses = [...members]
      .filter((eid) => this.belongsIn(view, eid))
      .sort((a, b) => screen[a] - screen[b] || order[a] - order[b] || a - b);

    // The game may have written the bits that lenses count in.
    if (lenses.length > 0 && view.setup.lenses.length === 0 && view.binned.writesStencil) {
      view.steps.opaque.push((writer) => writer.fill(view.uniformGroup, { writeMask: NESTING_BITS }));
    }
    const lastSteps: Step[] = [];
    for (const eid of lenses) this.add(view, eid, lastSteps);
    view.steps.opaque.push(...lastSteps);
  }

  private belongsIn({ setup }: View, eid: number): boolean {
    const { scene } = this.batching;
    const Lens = scene.get(LENS);
    if (scene.drawnAs(eid) === 'hidden' || (scene.table.word(COLUMN.layers, eid) & setup.layers) === 0) return false;
    const innermost = setup.lenses.at(-1);
    if (Lens.within[eid] !== 0) return Lens.within[eid] === innermost;
    if (innermost === undefined) return true;
    if (Lens.screen[eid] !== 0) return false;
    // Plain lenses show through portals but not through each other, where their order decides.
    if (!isPortal(scene, eid)) return isPortal(scene, innermost);
    const through = setup.lenses.findLast((lens) => isPortal(scene, lens));
    const liesOnNearPlane = through !== undefined && eid === (Lens.mirror[through] ? through : Lens.exit[through]);
    return !liesOnNearPlane && setup.portals < Lens.recursion[eid];
  }

  private add(view: View, eid: number, lastSteps: Step[]): void {
    const { scene } = this.batching;
    const { meshes, materials } = scene.resources;
    const mesh = meshes.registry.get(scene.table.word(COLUMN.mesh, eid));
    if (!mesh) {
      scene.problems.entity(
        eid,
        'mesh',
        `is a lens without a shape; give its Mesh.id ${meshes.registry.expectation}.`,
        'unknown-handle',
      );
      return;
    }
    const { setup, matrices } = view;
    const world = createMatrix();
    worldMatrix(world, scene.table, eid);
    const isOnScreen = scene.get(LENS).screen[eid] !== 0;
    const aspect = setup.viewport.width / setup.viewport.height;
    const projection = isOnScreen
      ? screenLensProjection(world, aspect, matrices.screenToClip)
      : matrices.viewProjection;
    const corners = cornersOf(mesh.box, world);
    const unclipped = !isOnScreen && isPortal(scene, eid) && isCrossing(view, world);
    const scissor = intersect(setup.scissor, screenBounds(corners, projection, matrices.viewport, unclipped));
    if (isEmpty(scissor) || !this.hasRoom(view, eid)) return;

    const isFlat = mesh.box.min[2] === mesh.box.max[2];
    const lens: SeenLens = { eid, isOnScreen, isFlat, world, corners, projection, scissor };
    const insideSetup = setUpInside(scene, view, lens);
    if (!insideSetup) return;
    const inside = this.views.open(insideSetup);
    const depth = setup.lenses.length;
    const predicate = this.batching.bins.states.ofFeatures(eid)?.predicate;
    const pipelines = this.pipelinesFor(depth, isOnScreen, unclipped);
    const shape = (pipeline: Pipeline) =>
      view.sorted.addShape(eid, {
        mesh: mesh.batchKey,
        material: materials.plain.batchKey,
        pipeline,
        mirrored: false,
        dynamic: predicate ? { predicate } : undefined,
      });
    const [mark, seal] = [pipelines.mark, pipelines.seal].map(shape);
    const atLevel = { reference: stencilLevel(depth + 1), readMask: NESTING_BITS };

    view.steps.opaque.push((writer) => {
      writer.enter(matrices.viewport, insideSetup);
      writer.draw(mark);
      writer.fill(inside.uniformGroup, { ...atLevel, color: true, depth: true, writeMask: GAME_BITS });
      inside.encode(writer);
      writer.fill(inside.uniformGroup, { ...atLevel, depth: true, passOp: 'invert', writeMask: stepBits(depth) });
      writer.draw(seal);
      writer.enter(matrices.viewport, setup);
    });

    // A solid lens's own view draws the blended fragments behind a plane at its front. So it is sealed at that plane:
    // sealed at its surface, which lies deeper, it would let the outer view blend some of them a second time.
    const plane = isFlat || isOnScreen || view.sorted.sortedCount === 0 ? undefined : insideSetup.blendPlane;
    view.innerViews.push(() => shape(plane ? pipelines.flagAll : pipelines.flag));
    if (!plane) return;
    const again = shape(pipelines.again);
    const depthValue = depthOfPlane(view, plane);
    lastSteps.push((writer) => {
      writer.enter(matrices.viewport, insideSetup);
      writer.draw(again);
      writer.fill(view.uniformGroup, {
        ...atLevel,
        depth: true,
        depthValue,
        passOp: 'invert',
        writeMask: stepBits(depth),
      });
      writer.enter(matrices.viewport, setup);
    });
  }

  private hasRoom({ setup }: View, eid: number): boolean {
    const { scene } = this.batching;
    const isTooDeep = setup.lenses.length >= MAX_NESTING;
    if (!isTooDeep && this.views.active.length < MAX_VIEWS) return true;
    const limit = isTooDeep ? `lenses nest at most ${MAX_NESTING} deep` : `a frame has at most ${MAX_VIEWS} views`;
    scene.problems.entity(
      eid,
      'room',
      `is a lens that is left out, because ${limit}. Use fewer, or a lower recursion.`,
      'limit-exceeded',
    );
    return false;
  }

  private pipelinesFor(depth: number, isOnScreen: boolean, unclippedDepth: boolean): ShapePipelines {
    const name = `${isOnScreen ? 'screen ' : ''}${unclippedDepth ? 'unclipped ' : ''}lens at depth ${depth}`;
    let pipelines = this.shapePipelines.get(name);
    if (!pipelines) {
      const space = isOnScreen ? ['ON_SCREEN'] : [];
      const chunks = lensShape(...space);
      const shape = {
        cullMode: 'none',
        writeMask: 0,
        unclippedDepth,
        stencilReference: stencilLevel(depth),
        stencilReadMask: NESTING_BITS,
      } as const;
      // The bias lets a lens win against the wall that it lies on, and against an earlier lens in its plane.
      const nearer = isOnScreen
        ? ({ depthTest: false } as const)
        : { depthWriteEnabled: false, depthBias: -64, depthBiasSlopeScale: -1 };
      // Once inverted, a pixel fails the test, so a shape's overlapping faces mark it once.
      const raise = {
        stencilFront: { compare: 'equal', passOp: 'invert' },
        stencilWriteMask: stepBits(depth),
      } as const;
      const inFront = { ...shape, ...raise, depthWriteEnabled: false };
      const flag = { ...inFront, stencilReadMask: NESTING_BITS | INNER_VIEW_BIT, stencilWriteMask: INNER_VIEW_BIT };
      pipelines = {
        mark: builtInPipeline(`mark ${name}`, { ...shape, ...nearer, ...raise }, lensShape(...space, 'MARK')),
        seal: builtInPipeline(`seal ${name}`, { ...shape, stencilFront: { compare: 'equal' } }, chunks),
        again: builtInPipeline(`find ${name}`, inFront, chunks),
        flag: builtInPipeline(`flag ${name}`, flag, chunks),
        flagAll: builtInPipeline(`flag all of ${name}`, { ...flag, depthTest: false }, chunks),
      };
      this.shapePipelines.set(name, pipelines);
    }
    return pipelines;
  }
}

/** Whether the near plane can cut into a portal that the camera is passing through, and show what stands behind it. */
function isCrossing({ setup: { frustum, lenses }, matrices: { eye } }: View, world: mat4): boolean {
  if (frustum.orthographic || lenses.length > 0) return false;
  let height = 0;
  for (let axis = 0; axis < 3; axis++) height += (eye[axis] - world[12 + axis]) * world[8 + axis];
  const toNearCorner = frustum.near * Math.hypot(1, frustum.halfHeight, frustum.halfHeight * frustum.aspect);
  return Math.abs(height) < toNearCorner * Math.hypot(world[8], world[9], world[10]);
}

/** The depth, from 0 (near) to 1 (far), of a plane that faces the view. */
function depthOfPlane({ matrices, setup }: View, plane: vec4): number {
  const [x, y, z] = matrices.eye;
  const distance = Math.max(-vec4.dot(plane, [x, y, z, 1]), setup.frustum.near);
  const clip = vec4.transformMat4([0, 0, 0, 0], [0, 0, -distance, 1], matrices.projection);
  return setup.maxDepth - clamp(clip[2] / clip[3], 0, 1) * (setup.maxDepth - setup.minDepth);
}

/** The bits to invert to go from one level to the next, or back. */
const stepBits = (depth: number) => stencilLevel(depth) ^ stencilLevel(depth + 1);
