// The probes' pictures, as one array of prefiltered cube maps, and the views that take them.
//
//   six views ─▶ a strip of faces ─ copy ─▶ cube with mipmaps ─ prefilter ─▶ the probe's place in the array

import { mat4 } from 'gl-matrix';
import { createMatrix } from '../../../core/geometry/projection.ts';
import { type Binding, FRAGMENT, textureBinding } from '../../../core/gpu/bindings.ts';
import { generateMipmaps } from '../../../core/gpu/blit.ts';
import { OwnTexture } from '../../../core/gpu/own-texture.ts';
import { viewOf } from '../../../core/gpu/texture-views.ts';
import { Target } from '../../../core/resources/target.ts';
import { COLOR_TECHNIQUE } from '../../../core/shading/draw-state.ts';
import { drawCameras } from '../../../frame/camera-pass.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import { prefilter, roughestMipOf } from '../environment/prefiltered-cube.ts';
import { REFLECTION_PROBE } from './components.ts';
import type { Probe } from './probe.ts';

const FORMAT = 'rgba16float';
const BLACK = [0, 0, 0, 1];
const ORIGIN = [0, 0, 0];

/** Forward and up for each face, as a sky box has them. */
// biome-ignore format: a table
const FACES = [
  [[-1, 0, 0], [0, 1, 0]], [[1, 0, 0], [0, 1, 0]],
  [[0, 1, 0], [0, 0, -1]], [[0, -1, 0], [0, 0, 1]],
  [[0, 0, 1], [0, 1, 0]], [[0, 0, -1], [0, 1, 0]],
];

/** The features that draw the world itself: glass, and what lies behind all. Lenses, outlines and effects stay out. */
const CAPTURED_FEATURES = ['backdrop', 'environment'];

export class ProbeCubes {
  readonly binding: Binding;
  private readonly frame: Frame;
  private readonly strip: Target;
  private readonly captured: OwnTexture;
  private cubes: OwnTexture | undefined;
  private generation = -1;

  constructor(frame: Frame) {
    const { gpu } = frame;
    this.frame = frame;
    this.strip = new Target(gpu, 'reflection probe', [FORMAT], 4, () => [
      this.strip.attachment('faces', FORMAT, FORMAT, 1),
    ]);
    this.captured = new OwnTexture(gpu, 'captured probe');
    this.binding = textureBinding('probeCubes', FRAGMENT, { viewDimension: 'cube-array' }, () =>
      viewOf(this.texture, { dimension: 'cube-array' }),
    );
  }

  /** Makes room for `count` cubes. Returns whether the pictures so far are kept: not at another size, or on a new device. */
  reserve(side: number, count: number): boolean {
    const { gpu } = this.frame;
    const before = this.cubes;
    const keeps = before?.texture.width === side && this.generation === gpu.generation;
    if (keeps && before.texture.depthOrArrayLayers >= 6 * count) return true;
    const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;
    this.generation = gpu.generation;
    this.cubes = new OwnTexture(gpu, 'reflection probes');
    this.cubes.reserve({
      format: FORMAT,
      usage: RENDER_ATTACHMENT | TEXTURE_BINDING | COPY_SRC | COPY_DST,
      size: [side, side, 6 * count],
      mipLevelCount: roughestMipOf({ size: side }) + 1,
    });
    if (keeps) gpu.submit('more probes', (encoder) => copyLevels(encoder, before.texture, this.texture));
    before?.release();
    return keeps;
  }

  /** `place` counts the frame's captures, which thus take over each other's views from frame to frame. */
  openFaces(probe: Probe, place: number): View[] {
    const { views, features, scene } = this.frame;
    const side = this.texture.width;
    const { eye, radius } = probe;
    const frustum = { orthographic: false, halfHeight: 1, aspect: 1, near: Math.min(0.05, radius / 100), far: 1e5 };
    const shadowed = {
      pose: mat4.fromTranslation(createMatrix(), eye),
      frustum: { orthographic: true, halfHeight: 2 * radius, aspect: 1, near: -2 * radius, far: 2 * radius },
    };
    this.strip.resize(6 * side, side);
    return FACES.map(([forward, up], face) => {
      const pose = mat4.targetTo(createMatrix(), ORIGIN, forward, up);
      const tile = { x: face * side, y: 0, width: side, height: side };
      const view = views.open({
        name: `reflection probe ${place} face ${face}`,
        role: 'helper',
        camera: probe.eid,
        target: this.strip,
        technique: COLOR_TECHNIQUE,
        toneMapping: 'none',
        exposed: false,
        pose: mat4.multiply(pose, shadowed.pose, pose),
        frustum,
        shadowed,
        viewport: tile,
        scissor: tile,
        minDepth: 0,
        maxDepth: 1,
        layers: scene.get(REFLECTION_PROBE).layers[probe.eid],
        clearColor: BLACK,
        clipping: [],
        lenses: [],
        portals: 0,
      });
      for (const feature of features.list) if (CAPTURED_FEATURES.includes(feature.name)) feature.prepareView?.(view);
      return view;
    });
  }

  capture(encoder: GPUCommandEncoder, { cube }: Probe, faces: View[]): void {
    const { frame, strip, captured } = this;
    const side = this.texture.width;
    const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_DST } = GPUTextureUsage;
    const usage = RENDER_ATTACHMENT | TEXTURE_BINDING | COPY_DST;
    captured.reserve({ format: FORMAT, usage, size: [side, side, 6], mipLevelCount: Math.log2(side) + 1 });
    drawCameras(frame.views, encoder, strip, faces, { background: BLACK });
    for (let face = 0; face < 6; face++) {
      const from = { texture: strip.outputs()[0].texture, origin: [face * side, 0] };
      encoder.copyTextureToTexture(from, { texture: captured.texture, origin: [0, 0, face] }, [side, side]);
    }
    generateMipmaps(frame.gpu, encoder, captured.texture);
    prefilter(frame.gpu, encoder, captured.texture, this.texture, cube);
  }

  /** Frees what only a capture needs. */
  releaseScratch(): void {
    this.strip.release();
    this.captured.release();
  }

  release(): void {
    this.releaseScratch();
    this.cubes?.release();
    this.cubes = undefined;
  }

  private get texture(): GPUTexture {
    return (this.cubes as OwnTexture).texture;
  }
}

function copyLevels(encoder: GPUCommandEncoder, from: GPUTexture, to: GPUTexture): void {
  for (let mipLevel = 0; mipLevel < from.mipLevelCount; mipLevel++) {
    const size = [from.width >> mipLevel, from.height >> mipLevel, from.depthOrArrayLayers];
    encoder.copyTextureToTexture({ texture: from, mipLevel }, { texture: to, mipLevel }, size);
  }
}
