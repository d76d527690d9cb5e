// Takes over the batches of one view that have detail levels or clusters, or that something may hide.
import type { Batch } from '../../core/draw/bins.ts';
import type { Refiner } from '../../core/draw/culled-draws.ts';
import type { Draw } from '../../core/draw/draw.ts';
import { type Plan, packingFor } from '../../core/draw/plan.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import type { Dispatch, Kernel } from '../../core/gpu/kernel.ts';
import type { MeshKind } from '../../core/resources/meshes.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import { canSplit, isPick, isShadow, largestFreeRun, testFor } from './eligibility.ts';
import type { MeshParts } from './mesh-parts.ts';
import type { Occlusion, Pyramid, Splitter } from './methods.ts';
import { Phase } from './phase.ts';
import { drawsOf, type Route, Routes } from './routes.ts';
import { TEST } from './structs.ts';

/** What the routers of a renderer share. */
export interface RouterHost {
  readonly frame: Frame;
  readonly route: Kernel;
  readonly close: Kernel;
  readonly parts: ReadonlyMap<MeshKind, MeshParts>;
  readonly pixelError: number;
  readonly occlusion: Occlusion | undefined;
}

interface PartPlans {
  levels: (Plan | undefined)[];
  clusters: Plan | undefined;
}

export class Router implements Refiner {
  readonly occlusion: Occlusion | undefined;
  readonly routes: Routes;
  private readonly host: RouterHost;
  private readonly view: View;
  private readonly pyramid: Pyramid | undefined;
  private readonly early: Phase;
  private readonly late: Phase;
  private readonly kernels = new Map<Phase, { route: Dispatch; close: Dispatch }>();
  private readonly partPlans = new WeakMap<Plan, PartPlans>();
  private splitters = new Map<Batch, Splitter>();
  private listRange = [0, 0];
  private hasLatePhase = false;

  constructor(host: RouterHost, view: View) {
    this.host = host;
    this.view = view;
    this.occlusion = host.occlusion;
    this.routes = new Routes(host.frame.batching, view.setup.name);
    this.early = this.createPhase('early');
    this.late = this.createPhase('late');
    this.pyramid = host.occlusion?.pyramidFor(view, this.late);
  }

  get listLength(): number {
    return this.routes.listLength;
  }

  refine(draws: Draw[], listStart: number): Draw[] {
    const run = this.pyramid ? largestFreeRun(draws) : [];
    const { routes } = this;
    routes.layOut(this.chooseRoutes(draws, new Set(run)), listStart);
    const { placed, recordsPerPhase } = routes;
    const end = placed.reduce((most, { batch: { list } }) => Math.max(most, list.start + list.length), 0);
    this.listRange = [placed.reduce((least, { batch }) => Math.min(least, batch.list.start), end), end];
    const start = routes.span?.start ?? 0;
    this.early.setWork(start, recordsPerPhase, this.listRange);
    this.late.setWork(start + recordsPerPhase, recordsPerPhase, this.listRange);

    const lateDraws = placed.flatMap((route) => drawsOf(route, route.records[1]));
    this.hasLatePhase = lateDraws.length > 0;
    if (this.hasLatePhase) lateDraws[0].before = this.cullLate;
    const routeOf = new Map<Batch | undefined, (typeof placed)[number]>(placed.map((route) => [route.batch, route]));
    return draws.flatMap((draw) => {
      const route = routeOf.get(draw.batch);
      const early = route ? drawsOf(route, route.records[0]) : [draw];
      return draw === run.at(-1) ? early.concat(lateDraws) : early;
    });
  }

  cull(pass: GPUComputePassEncoder): void {
    const { early, late, routes, view } = this;
    if (routes.placed.length === 0) return;
    if (this.splitters.size > 0) {
      for (const { split } of routes.placed) split?.splitter.reserve(split);
    }
    routes.table.flush();
    const judge = this.judgeOfDetail();
    if (this.hasLatePhase) {
      this.pyramid?.reserve();
      early.copySight(late);
      late.setSight(view);
      late.setDetail(judge, this.host.pixelError);
      late.upload();
    }
    early.setDetail(judge, this.host.pixelError);
    early.upload();
    this.run(pass, early);
  }

  destroy(): void {
    for (const owned of [
      this.routes,
      this.pyramid,
      this.early.uniforms,
      this.late.uniforms,
      ...this.splitters.values(),
    ])
      owned?.destroy();
  }

  private readonly cullLate = (encoder: GPUCommandEncoder): void => {
    const pass = this.host.frame.gpu.beginComputePass(encoder, 'occlusion');
    this.pyramid?.build(pass);
    this.run(pass, this.late);
    pass.end();
  };

  private run(pass: GPUComputePassEncoder, phase: Phase): void {
    const kernels = this.kernels.get(phase);
    kernels?.route(pass, this.listRange[1] - this.listRange[0]);
    this.view.compact(pass, this.view.culled.listLength);
    for (const splitter of this.splitters.values()) splitter.cull(pass, phase);
    const { span, recordsPerPhase } = this.routes;
    kernels?.close(pass, recordsPerPhase);
    if (span)
      for (const finisher of this.host.frame.batching.indirect.finishers) finisher(pass, span.start + span.length);
  }

  /** A caster takes the level that the camera sees, because another would cast shadows on it. */
  private judgeOfDetail(): View {
    const { view } = this;
    if (!isShadow(view)) return view;
    const cameras = this.host.frame.views.active.filter(({ setup }) => setup.role === 'scene');
    return cameras.find(({ setup }) => setup.camera === view.setup.camera) ?? cameras[0] ?? view;
  }

  private chooseRoutes(draws: Draw[], free: Set<Draw>): Route[] {
    const known = this.splitters;
    this.splitters = new Map();
    const routes = draws.flatMap((draw): Route | [] => {
      const { plan, batch } = draw;
      if (!batch) return [];
      const parts = this.host.parts.get(batch.mesh);
      const test = free.has(draw) ? testFor(draw) : TEST.none;
      if (!parts) return test === TEST.none ? [] : { batch, test, plans: [plan], errors: [], clusters: undefined };

      const { levels, clusters } = this.planParts(plan, batch, parts);
      const splitter = clusters && (known.get(batch) ?? parts.clusters?.splitterFor(this.view, batch));
      if (splitter) this.splitters.set(batch, splitter);
      const errors = parts.levels.map(({ error }) => error);
      return { batch, test, errors, plans: [plan, ...levels], clusters: splitter && { splitter, plan: clusters } };
    });
    for (const [batch, splitter] of known) if (!this.splitters.has(batch)) splitter.destroy();
    return routes;
  }

  private planParts(plan: Plan, batch: Batch, { levels, clusters }: MeshParts): PartPlans {
    let plans = this.partPlans.get(plan);
    if (!plans) {
      const { key, context } = plan;
      const planFor = (pattern: MeshKind['pattern'], packing: number) =>
        this.host.frame.batching.planner.plan({ ...key, mesh: { ...key.mesh, pattern } }, context, packing);
      const split = clusters && !isPick(this.view) && canSplit(plan) ? planFor(clusters.pattern, 1) : undefined;
      plans = { levels: levels.map(({ pattern }) => planFor(pattern, packingFor(batch.capacity))), clusters: split };
      this.partPlans.set(plan, plans);
    }
    return plans;
  }

  private createPhase(name: 'early' | 'late'): Phase {
    const { host, view } = this;
    const { gpu, scene, instances, indirect, compaction } = host.frame.batching;
    const phase = new Phase(gpu, `${view.setup.name} ${name} phase`, name === 'late', () => [
      this.pyramid?.reserve() ?? blankPyramid(gpu),
      view.uniforms.flush(),
      instances.records.buffer,
      indirect.store.flush(),
      view.visible.buffer,
    ]);
    this.kernels.set(phase, {
      route: host.route.bind(() => [
        ...phase.bindings(),
        scene.table.buffer,
        instances.spheres.buffer,
        scene.resources.meshes.table.flush(),
        this.routes.table.flush(),
        compaction.marks.buffer,
      ]),
      close: host.close.bind(() => [phase.uniforms.flush(), indirect.store.flush()]),
    });
    return phase;
  }
}

export const routerOf = ({ culled }: View): Router | undefined =>
  culled.refiners.find((each) => each instanceof Router);

function blankPyramid(gpu: Gpu): GPUTextureView {
  const label = 'blank pyramid';
  const usage = GPUTextureUsage.TEXTURE_BINDING;
  return gpu.shared(label, () =>
    gpu.createTexture({ label, size: [1, 1], format: 'r32float', usage }).createView({ label }),
  );
}
