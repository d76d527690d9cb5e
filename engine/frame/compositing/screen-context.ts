// What a full-screen pass works with, for one camera or lens in one frame.

import type { Rect } from '../../core/geometry/projection.ts';
import { BindingSet, FRAGMENT, textureBinding } from '../../core/gpu/bindings.ts';
import type { Attachment } from '../../core/resources/target.ts';
import type { ShaderChunk } from '../../core/shading/chunk.ts';
import { drawCover } from '../cover.ts';
import type { FrameTextures } from '../output.ts';
import type { PassWriter } from '../pass-writer.ts';
import type { View } from '../view.ts';
import pasteCode from './paste.wgsl?raw';
import type { ScreenProgram, Sources } from './screen-program.ts';
import { drawScreen, SOURCE_NAMES } from './screen-program.ts';
import type { TexturePool } from './texture-pool.ts';

export const PICTURE_FORMAT = 'rgba16float';

export interface DrawOptions {
  /** Further textures to read. */
  from?: Sources;
  /** Default: the next picture. */
  into?: readonly Attachment[];
}

interface PrepassResults {
  readonly textures: FrameTextures;
  readonly views: View[];
}

export class ScreenContext {
  readonly view: View;
  /** The picture so far. A pass that has drawn it into a texture of its own may put that here. */
  color: Attachment;
  /** What passes have added to the draw that presents the picture. */
  readonly finishes: { chunk: ShaderChunk; from: Sources }[] = [];
  /** Takes the place of the prepass's textures, for passes that must not see the overlays in them. */
  beforeOverlays: FrameTextures | undefined;
  private readonly turn: number;
  private readonly encoder: GPUCommandEncoder;
  private readonly pool: TexturePool;
  private readonly prepass: PrepassResults;
  private readonly scene: Attachment;
  private readonly shared = new Set<Attachment>();

  constructor(encoder: GPUCommandEncoder, view: View, pool: TexturePool, prepass: PrepassResults, frameCount: number) {
    this.turn = frameCount % 2;
    this.encoder = encoder;
    this.view = view;
    this.pool = pool;
    this.prepass = prepass;
    this.color = this.scene = view.setup.target.outputs()[0];
  }

  /** The views whose `id`s the prepass has written beside its normals. */
  get prepassViews(): View[] {
    return this.prepass.views;
  }

  /** One of this camera's own, as large as its viewport divided by `shrink`, or of the given size. */
  texture(
    name: string,
    format: GPUTextureFormat,
    shrink: number | [number, number] = 1,
    keepsSize = false,
  ): Attachment {
    const { viewport } = this.view.matrices;
    const [width, height] = Array.isArray(shrink)
      ? shrink
      : [viewport.width, viewport.height].map((side) => Math.floor(side / shrink) || 1);
    return this.pool.get(`camera ${this.view.setup.camera} ${name}`, format, width, height, keepsSize);
  }

  /** Two that change places in each frame. The last frame's keeps its size, and is zeros if there was none. */
  history(
    name: string,
    format: GPUTextureFormat,
    shrink: number | [number, number] = 1,
  ): [last: Attachment, next: Attachment] {
    const { turn } = this;
    return [this.texture(`${name} ${turn}`, format, shrink, true), this.texture(`${name} ${1 - turn}`, format, shrink)];
  }

  /** One for all cameras, as large as the target. A draw changes only this camera's part. */
  sharedTexture(name: string, format: GPUTextureFormat): Attachment {
    const { target } = this.view.setup;
    const texture = this.pool.get(`${target.name} ${name}`, format, target.width, target.height);
    this.shared.add(texture);
    return texture;
  }

  draw(program: ScreenProgram, { from, into }: DrawOptions = {}): void {
    const { viewport } = this.view.matrices;
    const { scissor } = this.view.setup;
    const outputs = into ?? [this.nextPicture()];
    const isShared = this.shared.has(outputs[0]);
    const loadOp = isShared || program.blends ? 'load' : 'clear';
    const pass = this.view.batching.gpu.beginRenderPass(this.encoder, {
      label: program.key,
      colorAttachments: outputs.map(({ view }) => ({ view, loadOp, storeOp: 'store' })),
    });
    if (isShared) {
      confine(pass, viewport, scissor);
    } else if (!into) {
      pass.setScissorRect(scissor.x - viewport.x, scissor.y - viewport.y, scissor.width, scissor.height);
    }
    this.drawIn(
      pass,
      program,
      from,
      outputs.map((output) => output.texture.format),
    );
    pass.end();
    if (!into) this.color = outputs[0];
  }

  drawIn(
    pass: GPURenderPassEncoder,
    program: ScreenProgram,
    from: Sources | undefined,
    formats: GPUTextureFormat[],
  ): void {
    const made = { ...this.prepass.textures, ...this.beforeOverlays, color: this.color };
    const read = Object.fromEntries(program.reads.map((read) => [SOURCE_NAMES[read], made[read] as Attachment]));
    drawScreen(pass, this.view, program, { ...read, ...from }, formats);
  }

  /** Adds hooks to present.wgsl, which spares the chunk a pass of its own. */
  finish(chunk: ShaderChunk, from: Sources = {}): void {
    this.finishes.push({ chunk, from });
  }

  /** Puts the picture back into the scene's render pass, if a pass has changed it. */
  paste(writer: PassWriter): void {
    const { view, color } = this;
    if (color === this.scene) return;
    const bindings = [...view.uniformGroup.bindings, textureBinding('picture', FRAGMENT, {}, () => color.view)];
    writer.enter(view.matrices.viewport, view.setup);
    drawCover(writer, view, {
      label: 'paste',
      key: '',
      code: () => pasteCode,
      group: new BindingSet(this.view.batching.gpu, 'paste', bindings),
    });
    this.color = this.scene;
  }

  private nextPicture(): Attachment {
    const first = this.texture('picture', PICTURE_FORMAT);
    return first === this.color ? this.texture('second picture', PICTURE_FORMAT) : first;
  }
}

export function confine(pass: GPURenderPassEncoder, viewport: Rect, scissor: Rect): void {
  pass.setViewport(viewport.x, viewport.y, viewport.width, viewport.height, 0, 1);
  pass.setScissorRect(scissor.x, scissor.y, scissor.width, scissor.height);
}
