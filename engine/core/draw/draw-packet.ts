// A draw packet is all that it takes to draw one batch in one view: pipeline, bind groups and indirect arguments.
//
// Hardware is slow at instances of a few vertices. So a small mesh is "packed": its indices are repeated, and one
// hardware instance draws several entities, which are called its copies.

import {
  type Binding,
  BindingSet,
  FRAGMENT,
  isVertexStorage,
  storageBinding,
  textureBinding,
  VERTEX,
} from '../gpu/bindings.ts';
import { DrawbridgeError } from '../gpu/errors.ts';
import { withoutSrgb } from '../gpu/formats.ts';
import type { Gpu } from '../gpu/gpu.ts';
import { onePer } from '../gpu/one-per.ts';
import { viewOf } from '../gpu/texture-views.ts';
import { limitUniforms } from '../gpu/uniform-limit.ts';
import type { Pattern } from '../resources/patterns.ts';
import type { Target } from '../resources/target.ts';
import type { Scene } from '../scene/scene.ts';
import {
  type DrawContext,
  type DrawKey,
  type DrawState,
  GAME_BITS,
  isBiased,
  isOpaque,
  isOrdered,
  isSolo,
  NESTING_BITS,
  resolveState,
  stencilLevel,
} from '../shading/draw-state.ts';
import { filtersPremultiplied } from '../shading/maps.ts';
import type { Compiled, PipelineCache } from '../shading/pipeline-cache.ts';
import { chooseForm } from '../shading/raster-form.ts';
import { depthSnapshot, sceneBindings } from '../shading/scene-reads.ts';
import { IndirectArgsStruct } from '../shading/structs.ts';
import { canWeld, type PipelineKey, readsParams } from '../shading/variant.ts';
import type { Instances } from './instances.ts';

export interface DrawPacket extends PipelineKey {
  compiled: Compiled;
  groups: BindingSet[];
  ordered: boolean;
  solo: boolean;
  /** Its first sort key in the sorted phase: the pipeline's `order`, plus 0.25 if transmissive or 0.5 if blended. */
  rank: number;
  /** Whether it must stay out of bundles: it sets state that they cannot, or that Firefox does not carry into one. */
  direct: boolean;
  /** The colour attachments that it reads, from a copy taken just before the draw. */
  readsColors: number[];
  /** Whether it reads such a copy of the depth and stencil. */
  readsDepth: boolean;
  readsBlendConstant: boolean;
  /** Entities in one hardware instance: 1 unless the draw is packed. */
  copies: number;
  elementsPerCopy: number;
  triangles: number;
  /** The words of its indirect arguments that stay the same from frame to frame. */
  staticArgs: Uint32Array;
}

type Program = Pick<DrawPacket, 'shaders' | 'groups' | 'compiled'> & { welds: boolean };

const programsOf = onePer((_: DrawContext) =>
  onePer((_: DrawKey['pipeline']) => onePer((_: DrawKey['material']) => new Map<string, Program>())),
);

/** A packed instance holds up to this many entities, and indices. More gained nothing when measured. */
const MAX_COPIES = 128;
const MAX_PACKED_ELEMENTS = 8192;

const powerOfTwoUpTo = (value: number) => 2 ** Math.floor(Math.log2(Math.max(value, 1)));

/**
 * The most copies worth packing for a batch of this size. Coarse, so that a growing batch seldom needs a new packet.
 */
export const packingFor = (capacity: number): number => Math.min(MAX_COPIES, powerOfTwoUpTo(capacity / 2));

export const TRANSMISSIVE_RANK = 0.25;

const KEEP = { failOp: 'keep', depthFailOp: 'keep', passOp: 'keep' } as const;
const INSIDE_VIEW = { front: { ...KEEP, compare: 'equal' }, back: { ...KEEP, compare: 'equal' } } as const;

export class PacketBuilder {
  readonly pipelines: PipelineCache;
  private readonly gpu: Gpu;
  private readonly scene: Scene;
  private readonly instances: Instances;

  constructor(gpu: Gpu, pipelines: PipelineCache, scene: Scene, instances: Instances) {
    this.instances = instances;
    this.gpu = gpu;
    this.pipelines = pipelines;
    this.scene = scene;
  }

  /** Returns undefined if the view draws nothing for this key. */
  build(given: DrawKey, context: DrawContext, packing: number): DrawPacket | undefined {
    const { pattern } = given.mesh;
    const wanted = context.technique.adjust(resolveState(given), given);
    // A technique such as shadows drops a game's fragment stage. Its code goes too, as it may use varyings that are
    // then missing.
    const dropsStages = given.pipeline.state.fragmentEntry && !wanted?.fragmentEntry;
    const pipeline = dropsStages ? { ...given.pipeline, shader: undefined } : given.pipeline;
    const isPlain = context.technique.needsMaterial?.(given) === false;
    const key = {
      ...given,
      pipeline,
      material: isPlain ? this.scene.resources.materials.plain.batchKey : given.material,
    };
    if (!wanted || wanted.rasterizerDiscard || pattern.primitives === 0) return undefined;
    if (wanted.cullMode === 'front-and-back' && pattern.rule.class === 'triangle') return undefined;
    // Without MSAA the mask is applied here, because some drivers ignore it.
    if (context.target.samples === 1 && (wanted.sampleMask & 1) === 0) return undefined;
    // Skips what samples the very texture that this view draws into.
    const textures = [
      key.material.textures,
      key.pipeline.shader?.textures ?? [],
      key.mesh.shader?.textures ?? [],
    ].flat();
    if (textures.some((texture) => context.target.textures.includes(texture))) return undefined;

    const masked =
      context.nesting > 0 && !key.pipeline.chunks && !!wanted.stencil && wanted.stencil === key.pipeline.state.stencil;
    const state = confine(wanted, context.nesting, masked);
    const shaders = [key.mesh.shader, ...key.material.shaders, key.pipeline.shader].filter(
      (each) => each !== undefined,
    );
    const pipelineKey = { key, state, context, masked, shaders, form: chooseForm(pattern, state) };
    try {
      const refusal = refuse(pipelineKey, this.gpu.device);
      if (refusal) throw new DrawbridgeError('unsupported-combination', refusal);
      return this.complete(pipelineKey, packing);
    } catch (error) {
      if (!(error instanceof DrawbridgeError)) throw error;
      const message = `A ${pattern.topology} with ${key.pipeline.name} is not drawn: ${error.message}`;
      this.scene.problems.once(message, error.code, message);
      return undefined;
    }
  }

  private complete(given: PipelineKey, packing: number): DrawPacket {
    const { key, state, form, masked } = given;
    const { shaders, groups, compiled, welds } = this.programFor(given);
    const pipelineKey = { ...given, shaders };
    const pattern = (welds && key.mesh.welded) || key.mesh.pattern;
    const solo = isSolo(state);
    const ownElements = state.indirect ? pattern.length : pattern.count;
    const elements = form.indices === 'own' ? ownElements : pattern.primitives * form.elementsPerPrimitive;
    // Strips need indices to restart between copies, and only the built-in vertex stage hides unused copies.
    const canPack =
      this.gpu.features.packedDraws &&
      !solo &&
      !key.mesh.shader?.predicate &&
      !state.vertexEntry &&
      (form.indexed || !form.topology.endsWith('strip'));
    const fitting = Math.min(MAX_PACKED_ELEMENTS / elements, form.indexed ? 2 ** 24 / pattern.stride : Infinity);
    const copies = canPack ? Math.min(packing, powerOfTwoUpTo(fitting)) : 1;
    const sharesEdges = pattern === key.mesh.welded && form.indices === 'edges' && !addsUp(state);
    const run = form.indexed ? pattern.indices(sharesEdges ? 'wires' : form.indices, copies) : undefined;

    const readsDepth = state.depthBounds !== undefined || masked;
    return {
      ...pipelineKey,
      compiled,
      groups,
      ordered: isOrdered(state),
      solo,
      rank: state.order + (isOpaque(state) ? (state.isTransmissive ? TRANSMISSIVE_RANK : 0) : 0.5),
      direct: !this.gpu.features.bundles || state.stencil !== undefined || readsDepth,
      readsColors: logicAttachments(pipelineKey),
      readsDepth,
      readsBlendConstant: JSON.stringify(state.targets).includes('constant'),
      copies,
      elementsPerCopy: run ? run.length / copies : elements,
      triangles: form.hasFaces ? pattern.primitives : 0,
      staticArgs: staticArgsOf(pipelineKey, pattern, run?.start ?? 0, copies, elements),
    };
  }

  /** Meshes that differ only in their indices share one, which makes a streamed mesh's packet cheap. */
  private programFor(given: PipelineKey): Program {
    const { mesh, material, pipeline, mirrored, dynamic } = given.key;
    const { topology, indexed } = mesh.pattern;
    const alike = programsOf(given.context)(pipeline)(material);
    const name =
      !dynamic &&
      !mesh.shader &&
      `${pipeline.shader?.id} ${topology} ${indexed} ${mirrored} ${given.state.cullMode} ${given.state.fragmentEntry} ${JSON.stringify(mesh.layout)}`;
    const known = name && alike.get(name);
    if (known) return known;
    const { pipelineKey, groups } = this.bind(given);
    // An IndirectDraw's base vertex may move the indices onto other vertices, for which the welding does not hold.
    const welds = !given.state.indirect && canWeld(pipelineKey);
    const program = {
      shaders: pipelineKey.shaders,
      groups,
      welds,
      compiled: this.pipelines.get(pipelineKey, groups),
    };
    if (name) alike.set(name, program);
    return program;
  }

  /** Makes the bind groups (view, material, the rest), and adds to the key the shaders that the technique derives. */
  private bind(pipelineKey: PipelineKey): { pipelineKey: PipelineKey; groups: BindingSet[] } {
    const { gpu, instances } = this;
    const { key, state, form, context, shaders } = pipelineKey;
    const table = (name: string, component: string | false | undefined) =>
      component ? [storageBinding(name, 'array<f32>', VERTEX, () => instances.tableOf(component))] : [];
    const material = (filtersPremultiplied(key, state) && key.material.premultipliedBindings) || key.material.bindings;
    const own = [
      ...(key.pipeline.shader?.bindings ?? []),
      ...(key.mesh.shader?.bindings ?? []),
      ...snapshotBindings(pipelineKey),
      ...(state.isTransmissive ? sceneBindings(gpu, context.target, key.material.reads) : []),
      ...table('paramsTable', readsParams(pipelineKey) && 'Params'),
      ...table('meshDataTable', key.mesh.shader?.entityData?.name),
      ...table('sizeTable', form.sizes),
    ];
    const used = [...context.bindings.bindings, ...material.bindings, ...own].filter(isVertexStorage).length;
    const derived = context.technique.derive?.(shaders, gpu.device.limits.maxStorageBuffersPerShaderStage - used) ?? [];
    own.push(...derived.flatMap(({ bindings }) => bindings));

    const groups = [context.bindings];
    if (material.bindings.length > 0) groups.push(material);
    if (own.length > 0) groups.push(new BindingSet(gpu, key.pipeline.name, own));
    return { pipelineKey: { ...pipelineKey, shaders: [...shaders, ...derived] }, groups: limitUniforms(gpu, groups) };
  }
}

/** Whether drawing a fragment twice differs from drawing it once, so that shared edges may not be merged. */
const addsUp = ({ targets, stencil, stencilWriteMask }: DrawState) =>
  targets.some(({ blend, logicOp }) => blend || logicOp) || (stencil && stencilWriteMask !== 0);

/**
 * Adds the stencil test that keeps a draw inside its lens. If the game tests the stencil itself, the shader does this.
 */
function confine(state: DrawState, nesting: number, masked: boolean): DrawState {
  if (masked) {
    return {
      ...state,
      stencilReadMask: state.stencilReadMask & GAME_BITS,
      stencilWriteMask: state.stencilWriteMask & GAME_BITS,
    };
  }
  if (nesting === 0 || state.stencil) return state;
  const stencilReference = stencilLevel(nesting);
  return { ...state, stencil: INSIDE_VIEW, stencilReference, stencilReadMask: NESTING_BITS, stencilWriteMask: 0 };
}

/** The conflicts that show only once a pipeline meets a mesh, a component or a view. */
function refuse({ key, state, form, context, masked }: PipelineKey, device: GPUDevice): string | undefined {
  const { pattern } = key.mesh;
  const { colorFormats, samples } = context.target;
  if (pattern.rule.class === 'patch') return 'patches have no surface until they are tessellated.';
  if (state.vertexEntry && (form.pulled || (!form.hasFaces && isBiased(state)))) {
    return 'its line width, point size, flat shading, depth bias or indirect records need the built-in vertex stage, which shader.vertex replaces.';
  }
  if (state.fragmentEntry && state.unclippedDepth && !device.features.has('depth-clip-control')) {
    return 'on this device unclippedDepth needs the built-in fragment stage, which shader.fragment replaces.';
  }
  if (state.fragmentEntry && (masked || state.depthBounds)) {
    return 'depth bounds, and a stencil test inside a lens, need the built-in fragment stage, which shader.fragment replaces.';
  }
  const tooWide = colorFormats.find((format, index) => state.targets[index].logicOp && !format.includes('8unorm'));
  if (tooWide) return `logicOp needs a target of 8 bits a channel, not ${tooWide}.`;
  if (state.alphaToCoverageEnabled && samples > 1 && !/rgba|bgra|a2/.test(colorFormats[0])) {
    return `alphaToCoverageEnabled needs a target with alpha, not ${colorFormats[0]}.`;
  }
  if (state.indirect && form.pulled && pattern.hasRestarts) {
    return 'indirect records can restart only in a line-strip or triangle-strip that is drawn as itself. Give each run a record.';
  }
  return undefined;
}

const logicAttachments = ({ state, context }: PipelineKey): number[] =>
  context.target.colorFormats.flatMap((_, index) => (state.targets[index].logicOp ? index : []));

export const colorSnapshot = (target: Target, index: number) =>
  target.attachment(`colour snapshot ${index}`, withoutSrgb(target.colorFormats[index]));

function snapshotBindings(pipelineKey: PipelineKey): Binding[] {
  const { state, masked } = pipelineKey;
  const { target } = pipelineKey.context;
  const bind = (name: string, sampleType: GPUTextureSampleType, view: () => GPUTextureView) =>
    textureBinding(name, FRAGMENT, { sampleType, multisampled: target.samples > 1 }, view);
  const aspect = (aspect: GPUTextureAspect) => () => viewOf(depthSnapshot(target).texture, { aspect });
  return [
    ...logicAttachments(pipelineKey).map((index) =>
      bind(`colorSnapshot${index}`, 'unfilterable-float', () => colorSnapshot(target, index).view),
    ),
    ...(state.depthBounds ? [bind('depthSnapshot', 'unfilterable-float', aspect('depth-only'))] : []),
    ...(masked ? [bind('stencilSnapshot', 'uint', aspect('stencil-only'))] : []),
  ];
}

function staticArgsOf(
  { key, state, form, context }: PipelineKey,
  pattern: Pattern,
  firstElement: number,
  copies: number,
  elements: number,
) {
  const { at } = IndirectArgsStruct;
  const words = new Uint32Array(IndirectArgsStruct.words);
  const floats = new Float32Array(words.buffer);
  words[at.firstElement] = firstElement;
  words[at.verticesPerCopy] = form.indexed ? pattern.stride : elements;
  // 0 tells the vertex stage that the instances come from an IndirectDraw, and all belong to one entity.
  words[at.copies] = state.indirect ? 0 : copies;
  if (form.pulled) words[at.listAddress] = pattern.indices(form.indices).start;
  words[at.meshPredicate] = key.mesh.shader?.predicate ?? 0;
  words[at.entityPredicate] = key.dynamic?.predicate ?? 0;
  words[at.elementsPerPrimitive] = form.elementsPerPrimitive;
  words[at.stencilLevel] = stencilLevel(context.nesting);
  floats[at.size] = (form.hasFaces && state.edges?.width) || form.size;
  floats[at.depthBias] = state.depthBias;
  floats.set([state.depthBiasSlopeScale, state.depthBiasClamp], at.biasTerms);
  floats.set(state.depthBounds ?? [0, 1], at.depthBounds);
  floats.set(state.edges?.color ?? state.drawColor ?? [], at.color);
  return words;
}
