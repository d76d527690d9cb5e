// With bloom, the canvas's cameras draw exposed light into half floats, and tone mapping waits for the end.
//
//   scene ─ extract ─▶ ½ ─ shrink ─▶ ¼ … ─ widen, mixing each level into the one above ─▶ ½ ─ compose ─▶ canvas
//
// The chain runs once for each camera's rectangle, so that no glow crosses the line of a split screen.
import { intersect, type Rect } from '../../../core/geometry/projection.ts';
import { levelView } from '../../../core/gpu/blit.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { OwnTexture, smoothSampler } from '../../../core/gpu/own-texture.ts';
import { preprocess } from '../../../core/gpu/wgsl.ts';
import { type Attachment, Target } from '../../../core/resources/target.ts';
import type { ToneMapping } from '../../../core/shading/draw-state.ts';
import toneMappingCode from '../../../core/shading/tone-mapping.wgsl?raw';
import type { Canvas } from '../../../frame/canvas.ts';
import code from './bloom.wgsl?raw';

/** Options of `setBloom`. */
export interface BloomOptions {
  /** The share of the light above the threshold that is added again as glow. Default 0.25. */
  strength?: number;
  /** How bright a pixel must be, after exposure, to glow. Default 1. */
  threshold?: number;
  /** From 0, a tight glow, to 1, a wide one. Default 0.6. */
  radius?: number;
}

export function readBloom(check: Checks, options: BloomOptions): Required<BloomOptions> {
  const { strength = 0.25, threshold = 1, radius = 0.6 } = check.options(options, ['strength', 'threshold', 'radius']);
  return {
    strength: check.number('strength', strength, 0),
    threshold: check.number('threshold', threshold, 0),
    radius: check.number('radius', radius, 0, 1),
  };
}

/** What a camera of the canvas covers. */
export interface Region {
  rect: Rect;
  clears: boolean;
}

const FORMAT = 'rgba16float';
/** The smallest level has at least this many texels a side. */
const SMALLEST = 4;
const STEP_WORDS = 5;
const MIX: GPUBlendComponent = { srcFactor: 'src-alpha', dstFactor: 'one-minus-src-alpha' };

/** Level -1 is the scene as a source, and the canvas as a destination. */
interface Step {
  job: 'EXTRACT' | 'SHRINK' | 'WIDEN' | 'COMPOSE';
  from: number;
  to: number;
  source: Rect;
  destination: Rect;
  amount: number;
}

const levelsFor = ({ width, height }: { width: number; height: number }) =>
  Math.max(Math.floor(Math.log2(Math.min(width, height) / SMALLEST)), 1);

/** Shares the canvas's depth, so that a game's pass at the end of the frame finds it there. */
class HdrTarget extends Target {
  private readonly display: Target;

  constructor(gpu: Gpu, display: Target, outputs: () => Attachment[]) {
    super(gpu, 'canvas in HDR', [FORMAT], display.samples, outputs);
    this.display = display;
  }

  override get depth(): Attachment {
    return this.display.depth;
  }
}

export class Bloom {
  settings: Required<BloomOptions> | undefined;
  readonly target: Target;
  private readonly gpu: Gpu;
  private readonly canvas: Canvas;
  private readonly scene: OwnTexture;
  private readonly chain: OwnTexture;
  private readonly steps: MirroredBuffer;
  private readonly bound: () => { scene: Attachment; levels: GPUTextureView[]; groups: Map<string, GPUBindGroup> };

  constructor(gpu: Gpu, canvas: Canvas) {
    this.gpu = gpu;
    this.canvas = canvas;
    this.scene = new OwnTexture(gpu, 'HDR scene');
    this.chain = new OwnTexture(gpu, 'bloom levels');
    this.steps = new MirroredBuffer(gpu, 'bloom steps', GPUBufferUsage.VERTEX, STEP_WORDS * 32);
    this.bound = gpu.perEpoch(() => {
      const [{ texture }, { texture: chain }] = [this.scene, this.chain];
      const levels = Array.from({ length: chain.mipLevelCount }, (_, level) => levelView(chain, level));
      return { scene: { texture, view: levelView(texture) }, levels, groups: new Map() };
    });
    this.target = new HdrTarget(gpu, canvas.target, () => [this.bound().scene]);
  }

  /** Brings the textures to the canvas's size. */
  prepare(): void {
    const { width, height } = this.canvas.target;
    const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_SRC } = GPUTextureUsage;
    const usage = RENDER_ATTACHMENT | TEXTURE_BINDING | COPY_SRC;
    this.target.resize(width, height);
    // The canvas's own multisampled colour is not needed meanwhile.
    if (this.scene.reserve({ format: FORMAT, usage, size: [width, height] })) this.canvas.target.release();
    const size = [width >> 1 || 1, height >> 1 || 1];
    this.chain.reserve({ format: FORMAT, usage, size, mipLevelCount: levelsFor(this.target) });
  }

  release(): void {
    for (const owned of [this.scene, this.chain, this.target]) owned.release();
    this.steps.destroy();
  }

  encode(encoder: GPUCommandEncoder, cameras: Region[], toneMapping: ToneMapping): void {
    const steps = distinctRects(cameras).flatMap((rect) => this.plan(rect));
    this.steps.edit(0, steps.length * STEP_WORDS);
    for (const [index, { source, amount }] of steps.entries()) {
      this.steps.floats.set([source.x, source.y, source.width, source.height, amount], index * STEP_WORDS);
    }
    const buffer = this.steps.flush();
    const [{ view: output }] = this.canvas.target.outputs();
    const begin = (label: string, view: GPUTextureView, loadOp: GPULoadOp) => {
      const attachment = { view, loadOp, storeOp: 'store', clearValue: this.canvas.background } as const;
      return this.gpu.beginRenderPass(encoder, { label, colorAttachments: [attachment] });
    };
    if (steps.length === 0) begin('bloom compose', output, 'clear').end();

    let isCanvasBlank = true;
    for (const [index, { job, from, to, destination }] of steps.entries()) {
      const keeps = job === 'WIDEN' || (job === 'COMPOSE' && !isCanvasBlank);
      const pass = begin(`bloom ${job.toLowerCase()}`, this.bound().levels[to] ?? output, keeps ? 'load' : 'clear');
      if (job === 'COMPOSE') isCanvasBlank = false;
      const key = job === 'COMPOSE' ? `${job} TONE_${toneMapping.toUpperCase()}` : job;
      const pipeline = this.pipeline(job, key);
      pass.setViewport(destination.x, destination.y, destination.width, destination.height, 0, 1);
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, this.group(pipeline, `${key} ${from}`, job, from));
      pass.setVertexBuffer(0, buffer);
      pass.draw(3, 1, 0, index);
      pass.end();
    }
  }

  private plan(rect: Rect): Step[] {
    const { strength, threshold, radius } = this.settings as Required<BloomOptions>;
    const area = (level: number): Rect =>
      level < 0 ? rect : { x: 0, y: 0, width: rect.width >> (level + 1) || 1, height: rect.height >> (level + 1) || 1 };
    const step = (job: Step['job'], from: number, to: number, amount = 0): Step => {
      return { job, from, to, amount, source: area(from), destination: area(to) };
    };
    const smaller = Array.from({ length: levelsFor(rect) - 1 }, (_, index) => index + 1);
    // The shares of the levels add up to 1, so the radius spreads the glow without brightening it.
    const widerShare = 0.4 + 0.5 * radius;
    return [
      step('EXTRACT', -1, 0, threshold),
      ...smaller.map((level) => step('SHRINK', level - 1, level)),
      ...smaller.toReversed().map((level) => step('WIDEN', level, level - 1, widerShare)),
      step('COMPOSE', 0, -1, strength),
    ];
  }

  private group(pipeline: GPURenderPipeline, key: string, job: Step['job'], from: number): GPUBindGroup {
    const { scene, levels, groups } = this.bound();
    let group = groups.get(key);
    if (!group) {
      const resources = [
        levels[from] ?? scene.view,
        smoothSampler(this.gpu),
        ...(job === 'COMPOSE' ? [scene.view] : []),
      ];
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      group = this.gpu.device.createBindGroup({ label: 'bloom', layout: pipeline.getBindGroupLayout(0), entries });
      groups.set(key, group);
    }
    return group;
  }

  private pipeline(job: Step['job'], defines: string): GPURenderPipeline {
    const { gpu } = this;
    const label = `bloom ${defines.toLowerCase()}`;
    return gpu.shared(label, () => {
      const source = preprocess(code + toneMappingCode, new Set(['CURVE_ONLY', ...defines.split(' ')]));
      const module = gpu.device.createShaderModule({ label, code: source });
      const attributes: GPUVertexAttribute[] = [
        { shaderLocation: 0, offset: 0, format: 'float32x4' },
        { shaderLocation: 1, offset: 16, format: 'float32' },
      ];
      const format = job === 'COMPOSE' ? this.canvas.target.colorFormats[0] : FORMAT;
      gpu.counts.pipelinesCompiled++;
      return gpu.device.createRenderPipeline({
        label,
        layout: 'auto',
        vertex: { module, buffers: [{ arrayStride: STEP_WORDS * 4, stepMode: 'instance', attributes }] },
        fragment: { module, targets: [{ format, blend: job === 'WIDEN' ? { color: MIX, alpha: MIX } : undefined }] },
      });
    });
  }
}

/** A camera that draws over the picture of an earlier one shares its glow. */
function distinctRects(cameras: Region[]): Rect[] {
  const rects: Rect[] = [];
  for (const { rect, clears } of cameras) {
    const holds = (outer: Rect) => {
      const common = intersect(outer, rect);
      return common.width === rect.width && common.height === rect.height;
    };
    if (clears || !rects.some(holds)) rects.push(rect);
  }
  return rects;
}
