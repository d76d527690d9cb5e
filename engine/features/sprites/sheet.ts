// A sprite sheet is one material, and a quad for each frame. The quads have equal indices, so they share a draw.

import { Checks } from '../../core/gpu/checks.ts';
import { isFilterable } from '../../core/gpu/formats.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { MaterialHandle, MeshHandle, TextureHandle } from '../../core/resources/handles.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { createFlatShader, quadIndices } from './placement.ts';
import deform from './sprite-mesh.wgsl?raw';

/** A rectangle of the atlas, in texels from its top left. */
export interface SpriteFrame {
  x: number;
  y: number;
  width: number;
  height: number;
  /** Default: the sheet's. */
  anchor?: ArrayLike<number>;
}

/** Options of `createSpriteSheet`. With neither `frames` nor a grid, the whole texture is frame 0. */
export interface SpriteSheetOptions {
  label?: string;
  texture: TextureHandle;
  /** A list, or frames by name. */
  frames?: SpriteFrame[] | Record<string, SpriteFrame>;
  /** A grid of equal frames, numbered row by row from the top left. */
  columns?: number;
  rows?: number;
  /** The point of a frame that lies at the entity's position, as fractions from its top left. Default the centre. */
  anchor?: ArrayLike<number>;
  /** Default: the height of the tallest frame, which is then one unit high. */
  texelsPerUnit?: number;
  /** `'mask'` needs no sorting, so it is culled on the GPU and costs the CPU nothing. Default `'blend'`. */
  alphaMode?: 'opaque' | 'mask' | 'blend';
  /** Default true. */
  unlit?: boolean;
}

/** The frames of an atlas, ready to be drawn. */
export interface SpriteSheet {
  /** Each frame's mesh, by number or name. Write one to a sprite's `Mesh.id` to show that frame. */
  readonly frames: Readonly<Record<number | string, MeshHandle>>;
  readonly frameCount: number;
  readonly material: MaterialHandle;
  /** Frees the meshes and the material. The texture stays the game's. */
  destroy(): void;
}

export interface SheetFacts {
  renderer: Renderer;
  firstFrame: string;
  texelsPerUnit: number;
  /** No corner of any frame lies farther from its anchor. */
  reach: number;
}

export const livingSheets = new WeakMap<SpriteSheet, SheetFacts>();

const MAX_FRAMES = 65_536;
// biome-ignore format: a list
const FIELDS = ['label', 'texture', 'frames', 'columns', 'rows', 'anchor', 'texelsPerUnit', 'alphaMode', 'unlit'] as const;
const shaderOf = onePer((renderer: Renderer) => createFlatShader(renderer, deform, ['MESH_TILES']));
const wholeShaderOf = onePer((renderer: Renderer) => createFlatShader(renderer, deform, ['MESH_TILES', 'WHOLE_TILES']));
const CLAMPED = { addressModeU: 'clamp-to-edge', addressModeV: 'clamp-to-edge' } as const;

function listFrames(
  check: Checks,
  options: SpriteSheetOptions,
  width: number,
  height: number,
): [string, SpriteFrame][] {
  const limit = (count: number) =>
    count <= MAX_FRAMES
      ? count
      : check.reject('the number of frames', count, `at most ${MAX_FRAMES}`, 'limit-exceeded');
  const { frames } = options;
  if (frames !== undefined) {
    if (options.columns !== undefined || options.rows !== undefined)
      check.fail('unsupported-combination', 'frames cannot go with columns or rows. Give one of them.');
    const entries = Object.entries(Array.isArray(frames) ? frames : check.record('frames', frames));
    return limit(entries.length) > 0 ? entries : check.reject('frames', frames, 'at least one frame');
  }
  const columns = check.integer('columns', options.columns ?? 1, 1, width);
  const rows = check.integer('rows', options.rows ?? 1, 1, height);
  if (width % columns !== 0 || height % rows !== 0) {
    const cause = `a texture of ${width} × ${height} does not divide into ${columns} columns and ${rows} rows`;
    check.fail('invalid-option', `${cause}. Correct them, or list the frames.`);
  }
  const cell = { width: width / columns, height: height / rows };
  return Array.from({ length: limit(columns * rows) }, (_, i) => [
    String(i),
    { x: (i % columns) * cell.width, y: Math.floor(i / columns) * cell.height, ...cell },
  ]);
}

function readFrames(check: Checks, options: SpriteSheetOptions, atlasWidth: number, atlasHeight: number) {
  const sheetAnchor = check.vector('anchor', options.anchor ?? [0.5, 0.5], 2);
  return listFrames(check, options, atlasWidth, atlasHeight).map(([name, frame]) => {
    const field = `frames.${name}`;
    check.options(frame, ['x', 'y', 'width', 'height', 'anchor'], field);
    const x = check.integer(`${field}.x`, frame.x, 0, atlasWidth - 1);
    const y = check.integer(`${field}.y`, frame.y, 0, atlasHeight - 1);
    const width = check.integer(`${field}.width`, frame.width, 1, atlasWidth - x);
    const height = check.integer(`${field}.height`, frame.height, 1, atlasHeight - y);
    const anchor = check.vector(`${field}.anchor`, frame.anchor ?? sheetAnchor, 2);
    const [left, top] = [-width, height].map((side, axis) => side * check.number('anchor', anchor[axis], -1e3, 1e3));
    return {
      name,
      height,
      texels: [left, top, left + width, top - height],
      uvs: [x / atlasWidth, y / atlasHeight, (x + width) / atlasWidth, (y + height) / atlasHeight],
    };
  });
}

const cornersOf = ([left, top, right, bottom]: number[], ...rest: number[]) => [
  left,
  top,
  ...rest,
  right,
  top,
  ...rest,
  left,
  bottom,
  ...rest,
  right,
  bottom,
  ...rest,
];

/** Cuts a texture into frames. All sprites of one sheet can share a draw. */
export function createSpriteSheet(renderer: Renderer, options: SpriteSheetOptions): SpriteSheet {
  const check: Checks = new Checks('createSpriteSheet');
  const { textures } = sceneOf(check, renderer).resources;
  const { texture } = check.options(options, FIELDS);
  const { shape, name: textureName } = textures.registry.require(check, 'texture', texture);
  if (shape.viewDimension !== '2d' || !isFilterable(shape.format))
    check.reject('texture', textureName, 'a 2d texture that can be filtered', 'unsupported-combination');
  const quads = readFrames(check, options, shape.width, shape.height);
  const tallest = quads.reduce((most, { height }) => Math.max(most, height), 0);
  const texelsPerUnit = check.number('texelsPerUnit', options.texelsPerUnit ?? tallest, 1e-6, 1e6);
  const label = check.text('label', options.label ?? `sprites of ${textureName}`);

  const material = renderer.createMaterial({
    label,
    alphaMode: check.oneOf('alphaMode', options.alphaMode ?? 'blend', ['opaque', 'mask', 'blend']),
    unlit: check.boolean('unlit', options.unlit ?? true),
    roughness: 1,
    doubleSided: true,
    colorMap: { texture, sampler: CLAMPED },
  });
  const isWhole = quads.every(({ uvs }) => uvs.join() === '0,0,1,1');
  const shared = { label, indices: quadIndices(1), shader: (isWhole ? wholeShaderOf : shaderOf)(renderer) };
  const frames: Record<string, MeshHandle> = Object.create(null);
  let reach = 0;
  for (const { name, texels, uvs } of quads) {
    const [left, top, right, bottom] = texels.map((side) => side / texelsPerUnit);
    reach = Math.max(reach, Math.hypot(Math.max(-left, right), Math.max(top, -bottom)));
    frames[name] = renderer.createMesh({
      ...shared,
      positions: cornersOf([left, top, right, bottom], 0),
      uvs: cornersOf(uvs),
      attributes: { frame: { size: 4, data: [uvs, uvs, uvs, uvs].flat() } },
    });
  }

  const sheet: SpriteSheet = {
    frames: Object.freeze(frames),
    frameCount: quads.length,
    material,
    destroy() {
      if (!livingSheets.delete(sheet)) return;
      for (const mesh of Object.values(frames)) renderer.destroyMesh(mesh);
      renderer.destroyMaterial(material);
    },
  };
  livingSheets.set(sheet, { renderer, firstFrame: quads[0].name, texelsPerUnit, reach });
  return sheet;
}
