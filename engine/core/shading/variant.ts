// Works out which parts of the built-in shader a draw needs. What it leaves out costs nothing.

import { cornerTable } from '../geometry/topology.ts';
import { isSrgb } from '../gpu/formats.ts';
import { LOGIC_OPS } from '../resources/blend.ts';
import type { VertexLayout } from '../resources/meshes.ts';
import type { Shader } from '../resources/shaders.ts';
import type { ShaderChunk } from './chunk.ts';
import { type DrawContext, type DrawKey, type DrawState, isBiased } from './draw-state.ts';
import { filtersPremultiplied } from './maps.ts';
import type { RasterForm } from './raster-form.ts';
import { SCENE_READS } from './scene-reads.ts';

/** All that decides a draw's shader and GPU pipeline. */
export interface PipelineKey {
  key: DrawKey;
  state: DrawState;
  form: RasterForm;
  context: DrawContext;
  /** Whether the fragment stage must keep it inside its lens, because the game uses the stencil test itself. */
  masked: boolean;
  /** The game's and the features' own WGSL, in the order in which their hooks run. */
  shaders: readonly Shader[];
}

export interface Variant {
  defines: Set<string>;
  constants: Record<string, number>;
}

export const upperSnake = (name: string): string => name.replace(/[A-Z]/g, '_$&').toUpperCase();

export function frontIsClockwise({ key, state, context }: PipelineKey): boolean {
  return (state.frontFace === 'cw') !== (key.mirrored !== context.flipped);
}

/** What it takes to read a mesh's vertices, on top of the `given` defines. */
export function layoutVariant({ stride, attributes }: VertexLayout, given: readonly string[]): Variant {
  const variant: Variant = { defines: new Set(given), constants: { VERTEX_STRIDE: stride } };
  for (const { name, offset } of attributes) {
    if (name.startsWith('attribute_')) continue;
    variant.defines.add(`HAS_${upperSnake(name)}`);
    variant.constants[`${upperSnake(name)}_AT`] = offset;
  }
  return variant;
}

/** In the order in which their hooks run. */
export function chunksOf({ key, context, shaders }: PipelineKey): ShaderChunk[] {
  const reads = key.material.reads.length > 0 ? SCENE_READS : undefined;
  const own = [...shaders.map(({ chunk }) => chunk), ...(key.material.layers?.chunks ?? []), reads];
  return [...own, ...(key.pipeline.chunks ?? []), ...context.chunks, context.technique.chunk].filter(
    (chunk) => chunk !== undefined,
  );
}

/** The Params table is bound only if some code mentions it, as storage bindings are scarce. */
export const readsParams = ({ shaders }: Pick<PipelineKey, 'shaders'>): boolean =>
  shaders.some(({ code }) => code.includes('params'));

export function chooseVariant(pipelineKey: PipelineKey, canUnclipDepth: boolean): Variant {
  const { key, state, form, context, masked, shaders } = pipelineKey;
  const { mesh, material, pipeline } = key;
  const { colorFormats, depthFormat, samples } = context.target;
  const given = chunksOf(pipelineKey).flatMap(({ defines = [] }) => defines);
  const { defines, constants } = layoutVariant(mesh.layout, given);
  const has = (name: string) => defines.has(name);
  const define = (conditions: Record<string, unknown>) => {
    for (const name in conditions) if (conditions[name]) defines.add(name);
  };

  const { pulled } = form;
  if (pulled)
    Object.assign(constants, { PRIMITIVE_SIZE: pulled.size, PARTS: pulled.parts, PART_VERTICES: pulled.partVertices });
  if (pulled && state.indirect) {
    const { rule } = mesh.pattern;
    Object.assign(constants, { RUN_STEP: rule.step, CORNER_TABLE: cornerTable(rule, state.flat ?? 'first') });
  }
  const splitsTriangles = pulled?.size === 3 && !form.hasFaces;
  const cullsParts = splitsTriangles && state.cullMode !== 'none';
  const biases = !form.hasFaces && isBiased(state);
  const cullsClockwise = (state.cullMode === 'front') === frontIsClockwise(pipelineKey);
  define({
    INDEXED: form.indexed,
    PULLED: pulled,
    OWN_VERTEX: state.vertexEntry,
    OWN_FRAGMENT: state.fragmentEntry,
    GAME_RECORDS: state.indirect,
    LOOP: state.indirect && mesh.pattern.topology === 'line-loop',
    FACES: form.hasFaces,
    READS_TRIANGLE: cullsParts || (splitsTriangles && state.depthBiasSlopeScale !== 0),
    SIZE_TABLE: form.sizes,
    WIDE_LINES: form.drawnAs === 'line' && form.size !== 1,
    WIDE_POINTS: form.drawnAs === 'point' && form.size !== 1,
    CULL_CLOCKWISE: cullsParts && cullsClockwise,
    CULL_COUNTER_CLOCKWISE: cullsParts && !cullsClockwise,
    FLAT_SHADING: state.flat,
    EDGES: form.hasFaces && state.edges,
    BIAS_DEPTH: biases,
    FLOAT_DEPTH: biases && depthFormat.includes('float'),
    UNCLIPPED_DEPTH: state.unclippedDepth,
    CLAMP_DEPTH: state.unclippedDepth && !canUnclipDepth,
  });

  const writesColor = colorFormats.some((_, index) => state.targets[index].writeMask !== 0);
  const covers = state.alphaToCoverageEnabled;
  define({
    NO_COLOR: !writesColor && !(covers && colorFormats.length > 0),
    // With one sample, coverage is all or nothing.
    ALPHA_MASK: covers ? samples === 1 : material.alphaMode === 'mask',
    ALPHA_BLEND: material.alphaMode === 'blend',
    KEEP_ALPHA: material.alphaMode === 'blend' || covers || state.targets[0].logicOp || state.targets[0].blend,
    BLENDS: state.targets[0].blend,
    ADDS_LIGHT: state.targets[0].blend?.color.dstFactor === 'one',
    PREMULTIPLIED: state.targets[0].blend?.color.srcFactor === 'one',
    CLIP_PLANES: context.clipped && !has('NO_CLIPPING'),
    BLEND_PLANE: context.hasBlendPlane && (state.targets[0].blend || state.refracts) && !pipeline.chunks,
    DEPTH_BOUNDS: state.depthBounds,
    NESTING_MASK: masked,
    ATTACHMENT_1: colorFormats.length > 1,
    ATTACHMENT_2: colorFormats.length > 2,
    ATTACHMENT_3: colorFormats.length > 3,
  });
  for (const [index, format] of colorFormats.entries()) {
    const { logicOp } = state.targets[index];
    if (!logicOp) continue;
    defines.add('LOGIC_OP').add(`LOGIC_OP_${index}`);
    constants[`OP_${index}`] = LOGIC_OPS.indexOf(logicOp) + (isSrgb(format) ? 16 : 0);
  }

  // A game's fragment stage may call the lighting functions even where it writes no colour.
  const shades = (!has('NO_COLOR') || state.fragmentEntry !== undefined) && !has('UNSHADED');
  const needsAlpha = has('ALPHA_MASK') || (has('NEEDS_ALPHA') && (has('KEEP_ALPHA') || has('DISCARDS')));
  const needsNormal = has('NEEDS_NORMAL') && !has('NO_COLOR');
  const { entityData } = mesh.shader ?? {};
  if (entityData) constants.MESH_DATA_COLUMNS = Object.keys(entityData.fields).length;
  define({
    CUSTOM_CODE: shaders.length > 0,
    PARAMS: readsParams(pipelineKey),
    MESH_DATA: entityData,
    SCENE_COLOR: state.isTransmissive && material.reads.includes('color'),
    SCENE_DEPTH: state.isTransmissive && material.reads.includes('depth'),
    // Even a shadow runs a hook that may discard.
    SURFACE_HOOK: material.hasSurface && (shades || needsAlpha || needsNormal || material.discards),
  });
  const passesAll = has('SURFACE_HOOK') || state.fragmentEntry !== undefined;
  // A shader may give a vertex what its mesh lacks. A feature's says where it does not, which spares the varying.
  const hasNormals = has('HAS_NORMALS') || (mesh.shader && !has('MAKES_NO_NORMALS'));
  const hasColors = has('HAS_COLORS') || (mesh.shader && !has('MAKES_NO_COLORS'));
  // As glTF recommends, lines and points without normals are unlit.
  const lit = shades && !material.unlit && (form.hasFaces || hasNormals);
  // The shadow of glass depends on how much light it lets through.
  const shadowsGlass = has('DITHERS') && material.layers?.refracts;
  const maps = material.maps.filter((map) => {
    if (map === 'metallicRoughnessMap' && shadowsGlass) return true;
    if (map === 'colorMap') return shades || needsAlpha || passesAll;
    if (map === 'normalMap' && needsNormal) return true;
    return map === 'emissiveMap' ? shades : lit || (shades && passesAll);
  });
  for (const map of maps) defines.add(upperSnake(map));
  // A sampler that clamps keeps to the whole map by itself, at a fraction of the cost.
  if (has('WHOLE_TILES') && material.clampsMaps && !material.movesMaps) defines.delete('MESH_TILES');
  const readsUv = maps.length > 0 || (has('NEEDS_UV') && (shades || shadowsGlass));
  const readsSnapshot = has('DEPTH_BOUNDS') || masked || has('LOGIC_OP');
  const cutsByPosition = has('CLIP_PLANES') || has('BLEND_PLANE');

  define({
    SHADED: shades,
    LIT: lit,
    SHADING_NORMAL: lit || passesAll || needsNormal,
    PASS_POSITION: lit || passesAll || cutsByPosition || needsNormal || (has('NEEDS_POSITION') && !has('NO_COLOR')),
    PASS_NORMAL: passesAll || ((lit || needsNormal) && (hasNormals || material.displaces)),
    PASS_TANGENT: (has('NORMAL_MAP') || (lit && has('NEEDS_TANGENT'))) && has('HAS_TANGENTS') && hasNormals,
    MOVES_MAPS: material.movesMaps,
    ANISOTROPIC_MAPS: material.hasAnisotropicMaps && (material.movesMaps || has('MESH_TILES')),
    PREMULTIPLIED_MAP: has('COLOR_MAP') && filtersPremultiplied(key, state),
    PASS_UV: passesAll || readsUv,
    PASS_COLOR: passesAll || ((shades || needsAlpha) && (hasColors || material.displaces)),
    PASS_CUSTOM: passesAll || (readsUv && has('MESH_TILES')),
    DRAW_STATE: form.size !== 1 || ['EDGES', 'BIAS_DEPTH', 'DEPTH_BOUNDS'].some(has),
    DISCARDS: cutsByPosition || readsSnapshot || has('ROUND_POINTS'),
    PER_SAMPLE: samples > 1 && (state.sampleShading || readsSnapshot),
    SAMPLE_SHADING: samples > 1 && state.sampleShading,
    [`TONE_${context.toneMapping.toUpperCase()}`]: shades,
  });
  return { defines, constants };
}

/** Whether a draw reads nothing of a vertex but its position. A mesh has welds only if its own shader keeps them. */
export function canWeld(given: PipelineKey): boolean {
  const { mesh } = given.key;
  const key = { ...given.key, mesh: { ...mesh, shader: undefined } };
  const { defines } = chooseVariant(
    { ...given, key, shaders: given.shaders.filter((each) => each !== mesh.shader) },
    true,
  );
  return !['PASS_NORMAL', 'PASS_TANGENT', 'PASS_UV', 'PASS_COLOR', 'CUSTOM_CODE'].some((name) => defines.has(name));
}

export const needsFragmentStage = ({ defines }: Variant): boolean =>
  !defines.has('NO_COLOR') ||
  ['DISCARDS', 'ALPHA_MASK', 'SURFACE_HOOK', 'CLAMP_DEPTH'].some((name) => defines.has(name));
