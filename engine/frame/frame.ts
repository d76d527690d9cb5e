// A frame, as a list. Features join it through feature.ts.
//
//   components ─ sync ─▶ entity table ─ bin ─▶ batches ─ cull (compute) ─▶ indirect buffer ─ encode ─▶ submit

import type { Batching } from '../core/draw/batching.ts';
import { createBatching } from '../core/draw/batching.ts';
import type { Gpu } from '../core/gpu/gpu.ts';
import type { FramePhase } from '../core/gpu/probe.ts';
import { STAND_IN } from '../core/gpu/stand-in.ts';
import type { Scene } from '../core/scene/scene.ts';
import type { ToneMapping } from '../core/shading/draw-state.ts';
import { readCameras } from './cameras.ts';
import type { Canvas } from './canvas.ts';
import type { FramePass, Pass } from './feature.ts';
import { Features } from './features.ts';
import type { FrameState } from './frame-state.ts';
import { OcclusionQueries } from './occlusion-queries.ts';
import type { Output } from './output.ts';
import { Outputs } from './outputs.ts';
import { SceneChange } from './scene-change.ts';
import type { FrameSettings } from './view.ts';
import { Views } from './views.ts';

export class Frame implements FrameState {
  readonly settings: FrameSettings = { time: 0, exposure: 1 };
  toneMapping: ToneMapping = 'none';
  readonly gpu: Gpu;
  readonly scene: Scene;
  readonly canvas: Canvas;
  readonly features: Features;
  readonly batching: Batching;
  readonly views: Views;
  readonly outputs: Outputs;
  readonly queries: OcclusionQueries;
  count = 0;
  passes: readonly Pass[] = [];
  readonly change: SceneChange;
  /** Of the frame that is prepared, and of the last that was drawn. */
  private readonly toneMappings: Record<'prepared' | 'drawn', ToneMapping> = { prepared: 'none', drawn: 'none' };

  constructor(gpu: Gpu, scene: Scene, canvas: Canvas) {
    this.gpu = gpu;
    this.scene = scene;
    this.canvas = canvas;
    this.features = new Features(scene);
    this.batching = createBatching(gpu, scene, this.features.list);
    this.change = new SceneChange(gpu);
    this.views = new Views(this.batching, this.features, this.change);
    this.outputs = new Outputs(this);
    this.queries = new OcclusionQueries(gpu, scene);
  }

  /** The CPU's half: reads the world and opens every view. Unless it `draws`, the cameras open none. */
  prepare(draws = true): void {
    const { features, scene, views, change, toneMappings } = this;
    this.beginPhase('update');
    change.beginFrame();
    this.outputs.findDisplay();
    features.active = features.list;
    features.each('update', this.settings);

    this.beginPhase('sync');
    scene.sync();

    this.beginPhase('bin');
    features.holdNewcomers(() => change.hold());
    toneMappings.prepared =
      this.toneMapping !== toneMappings.drawn && change.hold() ? toneMappings.drawn : this.toneMapping;
    const cameras = readCameras(scene, this.outputs.display, toneMappings.prepared);
    features.each('prepareCameras', cameras);
    scene.readQueued();
    this.batching.bins.update();
    features.each('prepare');
    this.passes = features.passes();
    views.beginFrame();
    if (draws) this.outputs.open(cameras);
    features.each('openViews', draws);
  }

  /** Like `prepare`, but a change to the whole scene waits until its pipelines have compiled. */
  prepareWithoutStalls(): void {
    this.change.prepare(
      () => this.prepare(),
      () => {
        this.rehearse();
        this.gpu.warmAll();
      },
    );
  }

  /** Prepares a frame and goes through its drawing with no commands, so that all its pipelines start to compile. */
  rehearse(more?: () => void): void {
    const { gpu } = this;
    gpu.isRehearsing = true;
    try {
      this.prepare();
      more?.();
      for (const output of this.outputs.list) output.encode(STAND_IN);
    } finally {
      gpu.isRehearsing = false;
    }
  }

  /** The GPU's half, in one submit. `finish` may add commands at the end. */
  submit(draws = true, finish?: (encoder: GPUCommandEncoder) => void): void {
    const afterSubmit: (() => void)[] = [];
    this.gpu.submit('frame', (encoder) => {
      const run = (slot: FramePass['slot'], output?: Output) => {
        for (const pass of this.passes) if (pass.slot === slot) pass.encode({ encoder, output, afterSubmit });
      };
      this.beginPhase('cull');
      this.upload(encoder);
      run('upload');
      if (draws) run('simulate');
      this.cull(encoder);

      this.beginPhase('encode');
      if (draws) {
        run('cull');
        run('shadow');
        for (const output of this.outputs.list) {
          run('target', output);
          output.encode(encoder); // prepass, opaque, transmissive, transparent, overlay, post
        }
        this.queries.resolve(encoder, afterSubmit);
        run('resolve');
        run('present', this.outputs.onCanvas);
        this.noteDrawn();
      }
      run('read-back');
      finish?.(encoder);
      this.beginPhase('submit');
    });
    for (const callback of afterSubmit) callback();
  }

  private upload(encoder: GPUCommandEncoder): void {
    const { meshes, materials, textures, shaders } = this.scene.resources;
    textures.upload(encoder);
    shaders.upload();
    meshes.geometry.store.flush();
    meshes.table.flush();
    materials.table.flush();
    this.batching.instances.upload();
    this.views.upload(this.settings);
  }

  private cull(encoder: GPUCommandEncoder): void {
    const pass = this.gpu.beginComputePass(encoder, 'cull');
    this.batching.instances.compute(pass);
    for (const feature of this.features.list) this.features.call(feature, 'afterPlacing', pass);
    this.views.cull(pass);
    pass.end();
  }

  private noteDrawn(): void {
    this.count++;
    this.toneMappings.drawn = this.toneMappings.prepared;
    this.features.noteDrawn();
    this.change.noteDrawn();
  }

  private beginPhase(phase: FramePhase): void {
    if (this.gpu.isProbed) for (const probe of this.gpu.probes) probe.beginPhase(phase);
  }
}
