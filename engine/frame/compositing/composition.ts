// One target whose picture is worked on. For each layer of its cameras:
//
//   prepass ─▶ 'prepass' passes ─▶ the scene ─▶ 'post' passes, region by region
//
// and then all regions are presented. Passes for a lens, or for a picture that more is drawn over, interrupt the
// scene's render pass and have their result pasted back.

import { isEmpty, scaleRect } from '../../core/geometry/projection.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { Target } from '../../core/resources/target.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import { drawCameras } from '../camera-pass.ts';
import type { Read, ScreenPass } from '../feature.ts';
import { isScreenPass } from '../feature.ts';
import type { FrameState } from '../frame-state.ts';
import type { FrameTextures, Output } from '../output.ts';
import type { View } from '../view.ts';
import type { ViewSetup } from '../view-setup.ts';
import { overlap } from '../view-setup.ts';
import type { Motion } from './motion.ts';
import { PREPASS_FORMATS, Prepass } from './prepass.ts';
import { present } from './present.ts';
import type { Camera, Layer } from './regions.ts';
import { intoLayers, spreadOverlays, strayOverlays } from './regions.ts';
import { ScreenContext } from './screen-context.ts';
import { TexturePool } from './texture-pool.ts';

const HDR = 'rgba16float';

export class Composition implements Output {
  readonly target: Target;
  scene: Target;
  private readonly frame: FrameState;
  private readonly prepass: Prepass;
  private readonly pool: TexturePool;
  private reads: ReadonlySet<Read> = new Set();
  private passes: ScreenPass[] = [];
  private cameras: Camera[] = [];
  private layers: Layer[] = [];
  /** This frame's, by view. */
  private readonly contexts = new Map<View, ScreenContext>();
  /** By camera: what the passes that run inside its render pass read of the prepass. */
  private readonly earlyReads = new Map<number, Read[]>();
  /** By camera: copies for those passes, where an overlay has since drawn into the prepass. */
  private readonly beforeOverlays = new Map<number, FrameTextures>();

  constructor(frame: FrameState, target: Target, motion: Motion) {
    this.frame = frame;
    this.target = this.scene = target;
    this.prepass = new Prepass(frame, target, motion);
    this.pool = new TexturePool(frame.gpu);
  }

  get textures(): FrameTextures {
    return { ...this.prepass.textures, color: this.reads.has('color') ? this.scene.outputs()[0] : undefined };
  }

  open(cameras: readonly ViewSetup[], reads: ReadonlySet<Read>): void {
    const { frame, target } = this;
    const { views } = frame;
    const isHdr = reads.has('color');
    const resolutions =
      target === frame.canvas.target ? frame.features.active.map((each) => each.resolution?.() ?? 1) : [];
    const scale = isHdr ? Math.max(Math.min(1, ...resolutions), 1 / target.width, 1 / target.height) : 1;
    this.reads = reads;
    this.earlyReads.clear();
    this.passes = frame.passes.filter(isScreenPass).sort((a, b) => (a.order ?? 0) - (b.order ?? 0));
    this.chooseScene(isHdr ? HDR : target.showsPage ? 'rgba8unorm-srgb' : undefined, scale);
    this.prepass.reserve(this.scene, reads);

    const firstView = views.active.length;
    const waitsForOverlays = this.passes.some((pass) => pass.includesOverlays);
    this.cameras = (waitsForOverlays ? spreadOverlays(cameras) : cameras).flatMap((direct) => {
      const setup: ViewSetup = {
        ...direct,
        target: this.scene,
        toneMapping: isHdr ? 'none' : direct.toneMapping,
        viewport: scaleRect(direct.viewport, scale),
        scissor: scaleRect(direct.scissor, scale),
        pixelScale: scale,
      };
      return isEmpty(setup.scissor) ? [] : { direct, view: views.open(setup), prepass: this.prepass.open(setup) };
    });
    this.layers = this.passes.length > 0 ? intoLayers(this.cameras) : [{ cameras: this.cameras, regions: [] }];
    for (const view of views.active.slice(firstView)) this.addPassesInside(view);
    for (const { view, direct } of this.cameras) {
      const isDrawnOver = this.layers.some(({ regions }) =>
        regions.some((each) => each.base.view === view && each.hasOverlays),
      );
      if (direct.isOverlay || isDrawnOver)
        this.runInPass(
          view,
          this.passesFor(view, 'post').filter((pass) => !pass.includesOverlays),
        );
    }
  }

  encode(encoder: GPUCommandEncoder): void {
    const { frame, target, scene, layers, cameras } = this;
    const background = target === frame.canvas.target ? frame.canvas.background : [0, 0, 0, 0];
    this.contexts.clear();
    this.encodePrepass(encoder, 0);
    drawCameras(
      frame.views,
      encoder,
      scene,
      cameras.map(({ view }) => view),
      {
        background,
        keep: layers.length > 1 || (this.reads.has('depth-buffer') && 'depth'),
        queries: frame.queries,
        afterView: (writer, view) => {
          const index = layers.findIndex((layer) => layer.cameras.at(-1)?.view === view);
          if (index < 0 || index === layers.length - 1) return;
          let finished: ScreenContext[] = [];
          writer.interrupt(() => {
            finished = this.finishLayer(encoder, layers[index]);
            this.encodePrepass(encoder, index + 1);
          });
          for (const context of finished) context.paste(writer);
        },
      },
    );
    this.finishLayer(encoder, layers[layers.length - 1]);
    if (scene !== target) {
      const shown = [...strayOverlays(cameras), ...cameras.filter(({ direct }) => !direct.isOverlay)];
      present(
        frame.gpu,
        encoder,
        target,
        background,
        shown.map(({ view, direct }) => ({
          context: this.contextOf(encoder, view),
          direct,
          toneMapping: this.reads.has('color') ? direct.toneMapping : 'none',
        })),
      );
    }
    target.makeMipmaps(encoder);
    this.pool.releaseUnused();
  }

  /** The next camera may get the same id, and must not get this one's history with it. */
  entityRemoved(eid: number): void {
    if (this.cameras.some(({ direct }) => direct.camera === eid)) this.pool.release(`camera ${eid} `);
  }

  destroy(): void {
    this.chooseScene(undefined, 1);
    this.prepass.destroy();
    this.pool.releaseUnused();
  }

  /** Without a format the cameras draw into the target itself. */
  private chooseScene(format: GPUTextureFormat | undefined, scale: number): void {
    const { target } = this;
    if (format !== (this.scene === target ? undefined : this.scene.colorFormats[0])) {
      this.scene.release();
      this.scene = format ? standInFor(this.frame.gpu, target, format) : target;
    }
    const { width, height } = scaleRect({ x: 0, y: 0, width: target.width, height: target.height }, scale);
    this.scene.resize(width, height);
  }

  private passesFor({ setup }: View, slot: ScreenPass['slot']): ScreenPass[] {
    const inside = setup.lenses.at(-1);
    return this.passes.filter(
      (pass) => pass.slot === slot && pass.inside === inside && (pass.appliesTo?.(setup) ?? true),
    );
  }

  private addPassesInside(view: View): void {
    const { lenses, technique } = view.setup;
    if (lenses.length > 0 && technique === COLOR_TECHNIQUE) this.runInPass(view, this.passesFor(view, 'post'));
  }

  private runInPass(view: View, passes: ScreenPass[]): void {
    if (passes.length === 0) return;
    const { camera } = view.setup;
    const reads = passes.flatMap((pass) => pass.reads ?? []).filter((read) => read in PREPASS_FORMATS);
    if (reads.length > 0) this.earlyReads.set(camera, [...reads, ...(this.earlyReads.get(camera) ?? [])]);
    view.interrupts = true;
    view.steps.overlay.push((writer) => {
      const context = this.contextOf(writer.encoder, view);
      context.beforeOverlays = this.beforeOverlays.get(camera);
      writer.interrupt(() => run(context, passes));
      context.beforeOverlays = undefined;
      context.paste(writer);
    });
  }

  private encodePrepass(encoder: GPUCommandEncoder, index: number): void {
    const { cameras, regions } = this.layers[index];
    const { earlyReads, beforeOverlays } = this;
    let drawn = 0;
    const drawUpTo = (end: number) => {
      const views = cameras.slice(drawn, end).flatMap(({ prepass }) => prepass ?? []);
      const isLast = end === cameras.length && index === this.layers.length - 1;
      this.prepass.encode(encoder, views, { isFirst: index === 0 && drawn === 0, isLast });
      drawn = end;
    };
    beforeOverlays.clear();
    for (const [place, { direct: overlay, prepass }] of cameras.entries()) {
      if (!prepass || !overlay.isOverlay) continue;
      const readers = cameras
        .slice(0, place)
        .filter(({ direct }) => overlap(direct, overlay))
        .map(({ direct }) => direct.camera)
        .filter((camera) => earlyReads.has(camera) && !beforeOverlays.has(camera));
      if (readers.length === 0) continue;
      drawUpTo(place);
      const reads = readers.flatMap((camera) => earlyReads.get(camera) ?? []);
      const copies = this.prepass.copy(encoder, this.pool, `before camera ${overlay.camera}`, reads);
      for (const camera of readers) beforeOverlays.set(camera, copies);
    }
    drawUpTo(cameras.length);
    for (const { view } of [...strayOverlays(cameras), ...regions.map(({ base }) => base)]) {
      run(this.contextOf(encoder, view), this.passesFor(view, 'prepass'));
    }
  }

  private finishLayer(encoder: GPUCommandEncoder, { regions }: Layer): ScreenContext[] {
    return regions.map(({ base: { view }, hasOverlays }) => {
      const context = this.contextOf(encoder, view);
      run(
        context,
        this.passesFor(view, 'post').filter((pass) => !hasOverlays || pass.includesOverlays),
      );
      return context;
    });
  }

  private contextOf(encoder: GPUCommandEncoder, view: View): ScreenContext {
    const context =
      this.contexts.get(view) ?? new ScreenContext(encoder, view, this.pool, this.prepass, this.frame.count);
    this.contexts.set(view, context);
    return context;
  }
}

function run(context: ScreenContext, passes: readonly ScreenPass[]): void {
  for (const pass of passes) pass.encode(context);
}

/** A target like `target`, with a first attachment of its own. */
function standInFor(gpu: Gpu, target: Target, format: GPUTextureFormat): Target {
  const name = `${target.name} ${format === HDR ? 'in HDR' : 'over the page'}`;
  const hasMore = target.colorFormats.length > 1;
  const standIn: Target = new Target(gpu, name, [format, ...target.colorFormats.slice(1)], target.samples, () => [
    standIn.attachment('colour', format, format, 1),
    ...(hasMore ? target.outputs().slice(1) : []),
  ]);
  standIn.textures = target.textures;
  standIn.showsPage = target.showsPage;
  return standIn;
}
