// A control for every state. The immutable ones add up to a pipeline's options; the dynamic ones write components.
import type { Blend, LogicOp, PipelineOptions } from 'drawbridge-gpu';
import type GUI from 'lil-gui';

const words = (text: string) => text.split(' ');

const COMPARES = words('never less equal less-equal greater not-equal greater-equal always');
const STENCIL_OPS = words('keep zero replace invert increment-clamp decrement-clamp increment-wrap decrement-wrap');
const FACTORS = [
  ...words('zero one src-alpha-saturated'),
  ...words('src src-alpha dst dst-alpha constant').flatMap((factor) => [factor, `one-minus-${factor}`]),
];
const OPERATIONS = words('add subtract reverse-subtract min max');
const LOGIC_OPS = [
  ...words('off clear and and-reverse copy and-inverted no-op xor or'),
  ...words('nor equivalent invert or-reverse copy-inverted or-inverted nand set'),
];

export const createSettings = () => ({
  polygonMode: 'fill' as NonNullable<PipelineOptions['polygonMode']>,
  cullMode: 'back' as NonNullable<PipelineOptions['cullMode']>,
  frontFace: 'ccw' as GPUFrontFace,
  provokingVertex: 'off' as 'off' | 'first' | 'last',
  edges: true,
  rasterizerDiscard: false,
  unclippedDepth: false,
  near: 0.5,
  lineWidth: 1.5,
  pointSize: 5,
  depthBias: 0,
  depthBiasSlopeScale: 0,
  depthBiasClamp: 0,

  sampleMask: 15,
  alphaToCoverageEnabled: false,
  sampleShading: false,
  stripes: false,

  depthTest: true,
  depthWriteEnabled: true,
  depthCompare: 'less-equal' as GPUCompareFunction,
  depthBounds: false,
  nearestBound: 6,
  farthestBound: 12,

  frontCompare: 'always' as GPUCompareFunction,
  backCompare: 'always' as GPUCompareFunction,
  failOp: 'keep' as GPUStencilOperation,
  depthFailOp: 'keep' as GPUStencilOperation,
  passOp: 'keep' as GPUStencilOperation,
  stencilReference: 1,
  stencilReadMask: 255,
  stencilWriteMask: 255,
  showStencil: false,

  alpha: 1,
  blend: 'none' as Extract<Blend, string> | 'custom',
  operation: 'add' as GPUBlendOperation,
  srcFactor: 'constant' as GPUBlendFactor,
  dstFactor: 'one-minus-constant' as GPUBlendFactor,
  alphaOperation: 'add' as GPUBlendOperation,
  alphaSrcFactor: 'zero' as GPUBlendFactor,
  alphaDstFactor: 'one' as GPUBlendFactor,
  blendConstant: [1, 0.5, 0.2],
  writeMask: 15,
  logicOp: 'off' as LogicOp | 'off',

  viewportSize: 1,
  scissorSize: 1,
});

export type Settings = ReturnType<typeof createSettings>;

/** Each shows one idea, as changes to the first settings. */
export const PRESETS: Record<string, Partial<Settings>> = {
  'outlined polygons': {},
  'wide wireframe': { polygonMode: 'line', edges: false, lineWidth: 4 },
  points: { polygonMode: 'point', edges: false, cullMode: 'none', pointSize: 7 },
  'flat shading': { provokingVertex: 'last', edges: false },
  'inside out': { cullMode: 'front' },
  'depth clamp': { near: 7.6, unclippedDepth: true },
  'only where hidden': { depthCompare: 'greater', depthWriteEnabled: false },
  'depth bounds': { depthBounds: true, depthTest: false },
  'stencil window': { frontCompare: 'equal', backCompare: 'equal', showStencil: true },
  'additive glass': { blend: 'additive', alpha: 0.6, cullMode: 'none', depthWriteEnabled: false },
  'blend constant': { blend: 'custom' },
  'alpha to coverage': { alphaToCoverageEnabled: true, alpha: 0.5 },
  'sample shading': { stripes: true, sampleShading: true, edges: false },
  xor: { logicOp: 'xor', edges: false },
};

export function addControls(gui: GUI, settings: Settings): void {
  const raster = gui.addFolder('Raster');
  raster.add(settings, 'polygonMode', words('fill line point'));
  raster.add(settings, 'cullMode', words('none front back front-and-back'));
  raster.add(settings, 'frontFace', words('ccw cw'));
  raster.add(settings, 'provokingVertex', words('off first last'));
  raster.add(settings, 'edges');
  raster.add(settings, 'lineWidth', 0.5, 16);
  raster.add(settings, 'pointSize', 1, 24);
  raster.add(settings, 'rasterizerDiscard');

  const depth = gui.addFolder('Depth').close();
  depth.add(settings, 'depthTest');
  depth.add(settings, 'depthWriteEnabled');
  depth.add(settings, 'depthCompare', COMPARES);
  depth.add(settings, 'unclippedDepth');
  depth.add(settings, 'near', 0.5, 9).name("camera's near");
  depth.add(settings, 'depthBias', -4e6, 4e6, 1e5);
  depth.add(settings, 'depthBiasSlopeScale', -100, 100, 2);
  depth.add(settings, 'depthBiasClamp', -0.02, 0.02, 0.001);
  depth.add(settings, 'depthBounds');
  depth.add(settings, 'nearestBound', 1, 20).name('from distance');
  depth.add(settings, 'farthestBound', 1, 20).name('to distance');

  const stencil = gui.addFolder('Stencil (a disc holds 1)').close();
  stencil.add(settings, 'showStencil').name('tint where not 0');
  for (const face of ['frontCompare', 'backCompare'] as const) stencil.add(settings, face, COMPARES);
  for (const op of ['failOp', 'depthFailOp', 'passOp'] as const) stencil.add(settings, op, STENCIL_OPS);
  for (const byte of ['stencilReference', 'stencilReadMask', 'stencilWriteMask'] as const) {
    stencil.add(settings, byte, 0, 255, 1);
  }

  const color = gui.addFolder('Colour').close();
  color.add(settings, 'alpha', 0, 1);
  color.add(settings, 'blend', words('none alpha premultiplied additive multiply custom'));
  color.add(settings, 'writeMask', 0, 15, 1);
  color.add(settings, 'logicOp', LOGIC_OPS);
  const custom = color.addFolder('Custom blend');
  for (const op of ['operation', 'alphaOperation'] as const) custom.add(settings, op, OPERATIONS);
  for (const factor of ['srcFactor', 'dstFactor', 'alphaSrcFactor', 'alphaDstFactor'] as const) {
    custom.add(settings, factor, FACTORS);
  }
  custom.addColor(settings, 'blendConstant');

  const multisample = gui.addFolder('Multisample').close();
  multisample.add(settings, 'sampleMask', 0, 15, 1);
  multisample.add(settings, 'alphaToCoverageEnabled');
  multisample.add(settings, 'sampleShading');
  multisample.add(settings, 'stripes').name('fine stripes');

  const view = gui.addFolder('Viewport and scissor').close();
  view.add(settings, 'viewportSize', 0.1, 1.5);
  view.add(settings, 'scissorSize', 0.1, 1);
}

/** `min` and `max` take no factors. */
const component = (operation: GPUBlendOperation, srcFactor: GPUBlendFactor, dstFactor: GPUBlendFactor) =>
  operation === 'min' || operation === 'max' ? { operation } : { operation, srcFactor, dstFactor };

export function pipelineOptionsOf(settings: Settings): PipelineOptions {
  const { polygonMode, depthTest, failOp, depthFailOp, passOp, blend, logicOp, provokingVertex } = settings;
  const custom = {
    color: component(settings.operation, settings.srcFactor, settings.dstFactor),
    alpha: component(settings.alphaOperation, settings.alphaSrcFactor, settings.alphaDstFactor),
  };
  return {
    order: 2,
    polygonMode,
    cullMode: settings.cullMode,
    frontFace: settings.frontFace,
    provokingVertex: provokingVertex === 'off' ? undefined : provokingVertex,
    edges:
      settings.edges && polygonMode === 'fill' ? { color: [0.01, 0.01, 0.02], width: settings.lineWidth } : undefined,
    rasterizerDiscard: settings.rasterizerDiscard,
    unclippedDepth: settings.unclippedDepth,
    sampleMask: settings.sampleMask,
    alphaToCoverageEnabled: settings.alphaToCoverageEnabled,
    sampleShading: settings.sampleShading,
    depthTest,
    ...(depthTest && { depthWriteEnabled: settings.depthWriteEnabled, depthCompare: settings.depthCompare }),
    stencilFront: { compare: settings.frontCompare, failOp, depthFailOp, passOp },
    stencilBack: { compare: settings.backCompare, failOp, depthFailOp, passOp },
    blend: blend === 'custom' ? custom : blend,
    writeMask: settings.writeMask,
    logicOp: logicOp === 'off' ? undefined : logicOp,
  };
}
