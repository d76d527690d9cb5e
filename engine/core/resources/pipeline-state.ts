// Fills in a pipeline's defaults, and refuses what cannot be drawn.
import { type Checks, optional } from '../gpu/checks.ts';
import { LOGIC_OPS, type LogicOp, readBlend } from './blend.ts';
import type { ColorTargetOptions, PipelineOptions } from './pipeline-options.ts';

export const MAX_COLOR_ATTACHMENTS = 4;

export interface ColorTargetState {
  /** `undefined` leaves it to the material; `null` is no blending. */
  blend: GPUBlendState | null | undefined;
  writeMask: number;
  logicOp?: LogicOp;
}

export type StencilFace = Required<GPUStencilFaceState>;

/** The state that components can change for each entity and frame. */
export interface DynamicState {
  lineWidth: number;
  pointSize: number;
  depthBias: number;
  depthBiasSlopeScale: number;
  depthBiasClamp: number;
  depthBounds: number[] | undefined;
  blendConstant: number[];
  stencilReference: number;
  stencilReadMask: number;
  stencilWriteMask: number;
}

/** Fields that are `undefined` are implied by the material. */
export interface PipelineState extends DynamicState {
  order: number;
  polygonMode: 'fill' | 'line' | 'point';
  cullMode: PipelineOptions['cullMode'];
  frontFace: GPUFrontFace;
  /** The provoking vertex, if shading is flat. */
  flat: 'first' | 'last' | undefined;
  edges: { color: number[]; width: number } | undefined;
  rasterizerDiscard: boolean;
  unclippedDepth: boolean;
  sampleMask: number;
  alphaToCoverageEnabled: boolean;
  sampleShading: boolean;
  depthWriteEnabled: boolean | undefined;
  depthCompare: GPUCompareFunction;
  stencil: { front: StencilFace; back: StencilFace } | undefined;
  targets: ColorTargetState[];
  vertexEntry: string | undefined;
  fragmentEntry: string | undefined;
}

// biome-ignore format: grouped as in PipelineOptions
export const PIPELINE_FIELDS = [
  'label', 'order', 'shader',
  'polygonMode', 'cullMode', 'frontFace', 'lineWidth', 'pointSize', 'flatShading', 'provokingVertex', 'edges',
  'rasterizerDiscard', 'unclippedDepth', 'depthBias', 'depthBiasSlopeScale', 'depthBiasClamp',
  'sampleMask', 'alphaToCoverageEnabled', 'sampleShading',
  'depthTest', 'depthWriteEnabled', 'depthCompare', 'depthBounds',
  'stencilFront', 'stencilBack', 'stencilReadMask', 'stencilWriteMask', 'stencilReference',
  'blend', 'writeMask', 'targets', 'blendConstant', 'logicOp',
] as const;

// biome-ignore format: a list
const COMPARES = ['never', 'less', 'equal', 'less-equal', 'greater', 'not-equal', 'greater-equal', 'always'] as const;
// biome-ignore format: a list
const STENCIL_OPS = [
  'keep', 'zero', 'replace', 'invert', 'increment-clamp', 'decrement-clamp', 'increment-wrap', 'decrement-wrap',
] as const;

export function readPipelineState(check: Checks, options: PipelineOptions): PipelineState {
  const flag = (field: keyof PipelineOptions, fallback = false) => check.boolean(field, options[field] ?? fallback);
  const byte = (field: keyof PipelineOptions, fallback: number) =>
    check.integer(field, options[field] ?? fallback, 0, 255);
  const depthTest = flag('depthTest', true);
  const provokingVertex = check.oneOf('provokingVertex', options.provokingVertex ?? 'first', ['first', 'last']);
  const { stencilFront, stencilBack = stencilFront, shader } = options;

  const state: PipelineState = {
    order: check.integer('order', options.order ?? 0, -1000, 1000),
    polygonMode: check.oneOf('polygonMode', options.polygonMode ?? 'fill', ['fill', 'line', 'point']),
    cullMode: optional(options.cullMode, (mode) =>
      check.oneOf('cullMode', mode, ['none', 'front', 'back', 'front-and-back']),
    ),
    frontFace: check.oneOf('frontFace', options.frontFace ?? 'ccw', ['ccw', 'cw']),
    lineWidth: check.positive('lineWidth', options.lineWidth ?? 1),
    pointSize: check.positive('pointSize', options.pointSize ?? 1),
    flat: flag('flatShading', options.provokingVertex !== undefined) ? provokingVertex : undefined,
    edges: optional(options.edges, (edges) => ({
      color: check.color('edges.color', check.options(edges, ['color', 'width'], 'edges').color ?? [0, 0, 0]),
      width: check.positive('edges.width', edges.width ?? 1.5),
    })),
    rasterizerDiscard: flag('rasterizerDiscard'),
    unclippedDepth: flag('unclippedDepth'),
    depthBias: check.integer('depthBias', options.depthBias ?? 0, -(2 ** 30), 2 ** 30),
    depthBiasSlopeScale: check.number('depthBiasSlopeScale', options.depthBiasSlopeScale ?? 0, -1e30, 1e30),
    depthBiasClamp: check.number('depthBiasClamp', options.depthBiasClamp ?? 0, -1, 1),
    sampleMask: check.mask('sampleMask', options.sampleMask ?? 0xffffffff),
    alphaToCoverageEnabled: flag('alphaToCoverageEnabled'),
    sampleShading: flag('sampleShading'),
    depthWriteEnabled: depthTest ? optional(options.depthWriteEnabled, () => flag('depthWriteEnabled')) : false,
    depthCompare: depthTest ? check.oneOf('depthCompare', options.depthCompare ?? 'less-equal', COMPARES) : 'always',
    depthBounds: optional(options.depthBounds, (bounds) => {
      const min = check.number('depthBounds[0]', check.vector('depthBounds', bounds, 2)[0], 0, 1);
      return [min, check.number('depthBounds[1]', bounds[1], min, 1)];
    }),
    stencil: optional(stencilBack, (back) => ({
      front: readStencilFace(check, 'stencilFront', stencilFront ?? {}),
      back: readStencilFace(check, 'stencilBack', back),
    })),
    stencilReadMask: check.mask('stencilReadMask', options.stencilReadMask ?? 255) & 255,
    stencilWriteMask: check.mask('stencilWriteMask', options.stencilWriteMask ?? 255) & 255,
    stencilReference: byte('stencilReference', 0),
    targets: readTargets(check, options),
    blendConstant: check.color('blendConstant', options.blendConstant ?? [0, 0, 0, 0]),
    vertexEntry: optional(shader?.vertex, (name) => check.text('shader.vertex', name)),
    fragmentEntry: optional(shader?.fragment, (name) => check.text('shader.fragment', name)),
  };
  refuseConflicts(check, options, state);
  return state;
}

function readStencilFace(check: Checks, field: string, face: GPUStencilFaceState): StencilFace {
  check.options(face, ['compare', 'failOp', 'depthFailOp', 'passOp'], field);
  const op = (name: keyof StencilFace) => check.oneOf(`${field}.${name}`, face[name] ?? 'keep', STENCIL_OPS);
  const compare = check.oneOf(`${field}.compare`, face.compare ?? 'always', COMPARES);
  return { compare, failOp: op('failOp'), depthFailOp: op('depthFailOp'), passOp: op('passOp') };
}

function readTargets(check: Checks, options: PipelineOptions): ColorTargetState[] {
  const { targets = [] } = options;
  if (!Array.isArray(targets) || targets.length > MAX_COLOR_ATTACHMENTS) {
    check.reject('targets', targets, `an array of at most ${MAX_COLOR_ATTACHMENTS}`);
  }
  return Array.from({ length: MAX_COLOR_ATTACHMENTS }, (_, index) => {
    const prefix = index < targets.length ? `targets[${index}].` : '';
    const own: ColorTargetOptions = prefix
      ? check.options(targets[index], ['blend', 'writeMask', 'logicOp'], `targets[${index}]`)
      : {};
    return {
      blend: optional(own.blend ?? options.blend, (blend) => readBlend(check, `${prefix}blend`, blend)),
      writeMask: check.integer(`${prefix}writeMask`, own.writeMask ?? options.writeMask ?? 15, 0, 15),
      logicOp: optional(own.logicOp ?? options.logicOp, (op) => check.oneOf(`${prefix}logicOp`, op, LOGIC_OPS)),
    };
  });
}

function refuseConflicts(check: Checks, options: PipelineOptions, state: PipelineState): void {
  const { vertexEntry, fragmentEntry, polygonMode, stencil, targets } = state;
  const uses = { ...state, logicOp: targets.some(({ logicOp }) => logicOp) };
  const needsBuiltInVertex = 'which replaces the stage that provides it. Use a material with fn displace';
  const needsBuiltInFragment = 'which replaces the stage that provides it. Use a material with fn surface';
  const cullsByShader = polygonMode !== 'fill' && (state.cullMode === 'front' || state.cullMode === 'back');
  const conflicts: [unknown, string][] = [
    [targets.some(({ logicOp, blend }) => logicOp && blend), 'logicOp cannot go with blend. Choose one'],
    [
      polygonMode !== 'fill' && JSON.stringify(stencil?.front) !== JSON.stringify(stencil?.back),
      `stencilBack cannot differ from stencilFront in polygonMode "${polygonMode}". Use two pipelines with cullMode`,
    ],
    [
      options.depthTest === false && options.depthWriteEnabled,
      'depthWriteEnabled needs depthTest. To write without testing, use depthCompare "always"',
    ],
    [options.depthTest === false && options.depthCompare, 'depthCompare needs depthTest. Leave one out'],
    [options.provokingVertex && options.flatShading === false, 'provokingVertex needs flatShading. Leave one out'],
    [
      state.edges && polygonMode !== 'fill',
      `edges are drawn on faces, which polygonMode "${polygonMode}" has none of. Use "fill"`,
    ],
    [
      options.shader && !vertexEntry && !fragmentEntry,
      'shader names no entry point. Give shader.vertex, shader.fragment or both',
    ],
    [
      vertexEntry && !fragmentEntry,
      'shader.vertex needs shader.fragment. To move vertices only, use a material with fn displace',
    ],
    [vertexEntry && state.lineWidth !== 1, `lineWidth cannot go with shader.vertex, ${needsBuiltInVertex}`],
    [vertexEntry && state.pointSize !== 1, `pointSize cannot go with shader.vertex, ${needsBuiltInVertex}`],
    [
      vertexEntry && cullsByShader,
      `cullMode with polygonMode "${polygonMode}" cannot go with shader.vertex, ${needsBuiltInVertex}`,
    ],
    ...(['logicOp', 'depthBounds', 'edges'] as const).map((field): [unknown, string] => [
      fragmentEntry && uses[field],
      `${field} cannot go with shader.fragment, ${needsBuiltInFragment}`,
    ]),
    [
      vertexEntry && state.sampleShading,
      'sampleShading cannot go with shader.vertex. Interpolate with "sample" in the shader',
    ],
  ];
  const conflict = conflicts.find(([applies]) => applies);
  if (conflict) check.fail('unsupported-combination', `${conflict[1]}.`);
}
