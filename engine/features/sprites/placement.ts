// What sprites and labels share: how they face the viewer, and what they are measured in. All of it is in the
// entity's Sprite and Params, which a mesh shader reads, so none of it splits a batch and it holds under any material.

import type { Checks } from '../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../core/gpu/errors.ts';
import type { PipelineHandle } from '../../core/resources/handles.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import { type SpawnOptions, spawn } from '../../core/scene/spawn.ts';
import { attach, NODE_FIELDS, type NodeOptions } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { SPRITE } from './components.ts';
import shadowCode from './own-shadow.wgsl?raw';
import code from './placement.wgsl?raw';

const FACINGS = ['camera', 'upright', 'fixed'] as const;
/** What is measured in pixels has no size in the world, so it is never culled. */
const ENDLESS = 1e12;

/** `'camera'` lies parallel to the screen, `'upright'` turns only about the world's Y, `'fixed'` follows `rotation`. */
export type Facing = (typeof FACINGS)[number];

/** Where a sprite or a label stands, and how. */
export interface PlacementOptions extends NodeOptions {
  /** Default `'camera'`. */
  facing?: Facing;
  /** With `'pixels'` it keeps its size on the screen at any distance. Default `'world'`. */
  units?: 'world' | 'pixels';
  /** Turns it counter-clockwise about its anchor. It is `Params.x`. */
  angle?: number;
  /** Moves it right and up in its own plane, in its units. */
  offset?: ArrayLike<number>;
  /** A bit mask. Default 1. */
  layers?: number;
  /** For additive blending, say, or to draw over everything. */
  pipeline?: PipelineHandle;
}

export const PLACEMENT_FIELDS = [...NODE_FIELDS, 'facing', 'units', 'angle', 'offset', 'layers', 'pipeline'] as const;

export function readPlacement(check: Checks, options: PlacementOptions) {
  const facing = check.oneOf('facing', options.facing ?? 'camera', FACINGS);
  const inPixels = check.oneOf('units', options.units ?? 'world', ['world', 'pixels']) === 'pixels';
  const offset = check.vector('offset', options.offset ?? [0, 0], 2);
  const angle = check.number('angle', options.angle ?? 0);
  return { angle, facing: FACINGS.indexOf(facing), inPixels, offsetX: offset[0], offsetY: offset[1] };
}

/** Spawns with the fields that `spawn` knows. What it refuses is refused in the name of the game's own call. */
export function spawnFlat(
  check: Checks,
  renderer: Renderer,
  options: PlacementOptions,
  { angle, ...placement }: ReturnType<typeof readPlacement>,
  look: Pick<SpawnOptions, 'mesh' | 'material' | 'tint' | 'castShadows'>,
): number {
  const { position, rotation, scale, parent, visible, layers, pipeline } = options;
  const node = { position, rotation, scale, parent, visible, layers, pipeline, static: options.static };
  try {
    const eid = spawn(renderer, { ...node, ...look, params: [angle, 0, 0, 0] });
    attach(renderer.scene, eid, SPRITE, placement);
    return eid;
  } catch (error) {
    if (!(error instanceof DrawbridgeError)) throw error;
    return check.fail(error.code, error.message.replace(/^spawn: /, ''));
  }
}

/** Bounds an entity whose shape lies within `reach` of its anchor, whichever way it is turned. */
export function setReach(renderer: Renderer, eid: number, reach: number): void {
  const { scene } = renderer;
  const { inPixels, offsetX, offsetY } = scene.get(SPRITE);
  const radius = inPixels[eid] ? ENDLESS : reach + Math.hypot(offsetX[eid], offsetY[eid]);
  attach(scene, eid, 'Bounds', { radius });
  scene.touch(eid);
}

/** Makes one renderer's mesh shader for a kind of flat shape. Meshes that share it can share a draw. */
export function createFlatShader(renderer: Renderer, deform: string, defines: string[] = []): ShaderOptions {
  const facings = FACINGS.map((facing, index) => `const FACING_${facing.toUpperCase()} = ${index}u;\n`).join('');
  const shader = {
    code: `${deform}${code}${facings}`,
    parameters: { pixelRatio: 1 },
    trusted: true,
    entityData: SPRITE,
    chunk: {
      key: `billboard ${defines}`,
      code: shadowCode + facings.replaceAll('FACING', 'BILLBOARD'),
      defines: [...defines, 'MAKES_NO_COLORS'],
      varyings: '#if LIT\n@next @interpolate(flat) pivot: vec4f,\n#endif',
      hooks: { handOn: 'handOnPivot', receive: 'receivePivot', receiver: 'skipOwnShadow' },
    },
  };
  // An empty mesh keeps the shader alive, and is the handle by which its parameter is set.
  const holder = renderer.createMesh({ label: 'flat shapes', positions: [], shader });
  const { frame } = renderer;
  let known = 1;
  frame.features.add({
    name: 'sprites',
    components: [SPRITE],
    update() {
      const { pixelRatio } = frame.canvas;
      if (pixelRatio !== known) renderer.setParameters(holder, { pixelRatio });
      known = pixelRatio;
    },
  });
  return shader;
}

/** Two counter-clockwise triangles for each four corners: top left, top right, bottom left, bottom right. */
export function quadIndices(quads: number): Uint32Array {
  return Uint32Array.from({ length: quads * 6 }, (_, i) => Math.floor(i / 6) * 4 + [0, 2, 1, 1, 2, 3][i % 6]);
}
