// Depth, normals and motion for the passes that read them. The cameras are opened once more, lenses and all, with a
// technique that writes these in place of colour. So they are right through portals, and the batches stay as they are.

import { sameItems } from '../../core/gpu/same-items.ts';
import { type Attachment, Target } from '../../core/resources/target.ts';
import type { DrawState, Technique } from '../../core/shading/draw-state.ts';
import { plainState } from '../../core/shading/techniques.ts';
import { drawCameras } from '../camera-pass.ts';
import type { Read } from '../feature.ts';
import { readsFrom } from '../feature.ts';
import type { FrameState } from '../frame-state.ts';
import type { FrameTextures } from '../output.ts';
import type { View } from '../view.ts';
import type { ViewSetup } from '../view-setup.ts';
import type { Motion } from './motion.ts';
import code from './prepass.wgsl?raw';
import type { TexturePool } from './texture-pool.ts';

export const PREPASS_FORMATS = { depth: 'r32float', normal: 'rgba16float', motion: 'rg16float' } as const;

type Channel = keyof typeof PREPASS_FORMATS;

/** A clear colour goes to the first attachment, which is depth. */
const NOTHING = [1e30, 0, 0, 1];

/** What is blended or painted over leaves the surface behind it in place. */
function adjust(state: DrawState): DrawState | undefined {
  const [{ blend, logicOp, writeMask }] = state.targets;
  if (writeMask !== 0 && (blend || logicOp || !state.depthWriteEnabled)) return undefined;
  const plain = plainState(state);
  return { ...plain, targets: plain.targets.map(() => plain.targets[0]) };
}

export class Prepass {
  private readonly frame: FrameState;
  private readonly owner: Target;
  private readonly motion: Motion;
  private channels: Channel[] = [];
  private made: { target: Target; technique: Technique } | undefined;

  constructor(frame: FrameState, owner: Target, motion: Motion) {
    this.frame = frame;
    this.owner = owner;
    this.motion = motion;
  }

  get textures(): FrameTextures {
    const outputs = this.made?.target.outputs() ?? [];
    return Object.fromEntries(this.channels.map((channel, index) => [channel, outputs[index]]));
  }

  /** This frame's, those inside lenses too. */
  get views(): View[] {
    return this.frame.views.active.filter(({ setup }) => setup.technique === this.made?.technique);
  }

  reserve(scene: Target, reads: ReadonlySet<Read>): void {
    const others = (['normal', 'motion'] as const).filter((channel) => reads.has(channel));
    const channels: Channel[] = others.length > 0 || reads.has('depth') ? ['depth', ...others] : [];
    if (!sameItems(channels, this.channels)) {
      this.destroy();
      this.channels = channels;
      if (channels.length > 0) this.made = this.make(channels);
    }
    this.made?.target.resize(scene.width, scene.height);
  }

  /** Nothing for a camera that no pass reads these from. */
  open(camera: ViewSetup): View | undefined {
    const { frame, made } = this;
    const isRead = frame.passes.some(
      (pass) => pass.reads?.some((read) => read in PREPASS_FORMATS) && readsFrom(pass, camera),
    );
    if (!made || !isRead) return undefined;
    const first = frame.views.active.length;
    const view = frame.views.open({
      ...camera,
      ...made,
      name: `${camera.name} / prepass`,
      toneMapping: 'none',
      clearColor: NOTHING,
    });
    const attachment = this.channels.indexOf('motion');
    if (attachment < 0) return view;
    for (const each of frame.views.active.slice(first)) {
      if (each.setup.technique === made.technique) this.motion.track(each, attachment);
    }
    return view;
  }

  /** A later layer of cameras draws over the earlier ones here too. */
  encode(encoder: GPUCommandEncoder, views: View[], { isFirst, isLast }: { isFirst: boolean; isLast: boolean }): void {
    if (!this.made || (!isFirst && views.length === 0)) return;
    drawCameras(this.frame.views, encoder, this.made.target, views, {
      background: NOTHING,
      load: !isFirst,
      keep: !isLast,
    });
  }

  /** Copies what is drawn so far of the textures that are read. */
  copy(encoder: GPUCommandEncoder, pool: TexturePool, name: string, reads: readonly Read[]): FrameTextures {
    const { textures } = this;
    const copies: FrameTextures = {};
    for (const channel of this.channels.filter((each) => reads.includes(each))) {
      const { texture } = textures[channel] as Attachment;
      const copy = pool.get(`${channel} ${name}`, texture.format, texture.width, texture.height);
      encoder.copyTextureToTexture({ texture }, { texture: copy.texture }, [texture.width, texture.height]);
      copies[channel] = copy;
    }
    return copies;
  }

  destroy(): void {
    const { made } = this;
    if (!made) return;
    made.target.release();
    this.frame.views.drop(({ setup }) => setup.target === made.target);
    this.made = undefined;
    this.channels = [];
  }

  private make(channels: Channel[]): { target: Target; technique: Technique } {
    const { owner, motion } = this;
    const formats = channels.map((channel) => PREPASS_FORMATS[channel]);
    const target: Target = new Target(this.frame.gpu, `${owner.name} prepass`, formats, 1, () =>
      channels.map((channel) => target.attachment(`${channel} output`, PREPASS_FORMATS[channel])),
    );
    target.textures = owner.textures;
    const defines = ['UNSHADED', 'NEEDS_POSITION', ...(channels.includes('normal') ? ['NEEDS_NORMAL'] : [])];
    const chunk = { key: `prepass ${channels}`, code, defines, hooks: { output: 'writePrepass' } };
    const technique = { name: 'prepass', chunk, adjust };
    return { target, technique: channels.includes('motion') ? motion.extend(technique) : technique };
  }
}
