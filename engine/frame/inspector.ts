// Describes a renderer's last frame to tools, and keeps its stats.
import { mat4, quat } from 'gl-matrix';
import type { Draw } from '../core/draw/draw.ts';
import { COLUMN } from '../core/scene/entity-columns.ts';
import { ARGS_BYTES, IndirectArgsStruct } from '../core/shading/structs.ts';
import type { Frame } from './frame.ts';
import type { DrawInfo, Inspector, RendererStats } from './inspection.ts';
import type { View } from './view.ts';

export const emptyStats = (): RendererStats => ({
  frame: 0,
  entities: 0,
  batches: 0,
  views: 0,
  drawCalls: 0,
  pipelineSwitches: 0,
  instances: 0,
  triangles: 0,
  bytesUploaded: 0,
  gpuBytes: 0,
  gpuObjects: 0,
  pipelinesCompiled: 0,
});

export function countFrame({ batching, views, gpu }: Frame, stats: RendererStats): void {
  stats.frame++;
  stats.entities = batching.bins.entities;
  stats.batches = batching.bins.size;
  stats.views = views.active.length;
  stats.bytesUploaded = gpu.bytesUploaded;
  gpu.bytesUploaded = 0;
  stats.drawCalls = stats.pipelineSwitches = stats.instances = stats.triangles = 0;
  for (const { binned, sorted } of views.active) {
    stats.drawCalls += binned.totals.drawCalls;
    stats.pipelineSwitches += binned.totals.pipelineSwitches;
    stats.instances += binned.totals.instances;
    stats.triangles += binned.totals.triangles;
    for (let i = 0; i < sorted.count; i++) {
      stats.drawCalls += sorted.draws[i].argsCount;
      if (i === 0 || sorted.draws[i].packet.compiled !== sorted.draws[i - 1].packet.compiled) stats.pipelineSwitches++;
    }
    // Features' shapes, such as a lens's mask, are in no batch.
    for (let i = sorted.sortedCount; i < sorted.count; i++) {
      stats.instances += sorted.draws[i].count;
      stats.triangles += sorted.draws[i].count * sorted.draws[i].packet.triangles;
    }
  }
}

function splitReason(before: Draw | undefined, draw: Draw): string {
  if (!before) return 'first draw of its view';
  const [a, b] = [before.packet, draw.packet];
  const differences: [boolean, string][] = [
    [!draw.batch, "an effect's own shape"],
    [a.ordered !== b.ordered, b.ordered ? 'sorted by depth' : 'opaque after sorted'],
    [a.key.pipeline !== b.key.pipeline, 'another pipeline'],
    [a.key.material !== b.key.material, 'a material with other textures, shader or modes'],
    [a.key.mesh.pattern !== b.key.mesh.pattern, 'a mesh with other indices or topology'],
    [
      a.key.mesh.pattern === b.key.mesh.pattern && a.key.mesh !== b.key.mesh,
      'a mesh with other attributes, seams or shader',
    ],
    [a.key.mirrored !== b.key.mirrored, 'mirrored by a negative scale'],
    [JSON.stringify(a.key.dynamic) !== JSON.stringify(b.key.dynamic), 'other dynamic state'],
    [b.solo, 'drawn alone, for its logic operation, occlusion query or indirect records'],
  ];
  const reasons = differences.filter(([differs]) => differs).map(([, reason]) => reason);
  return reasons.join('; ') || "another batch outside this view's override";
}

function describeView({ scene }: Frame, { setup, binned, sorted }: View): DrawInfo[] {
  const { meshes, materials } = scene.resources;
  const sortedDraws = sorted.draws.slice(0, sorted.sortedCount);
  const entities = [...binned.segments.flatMap(({ draws }) => draws), ...sortedDraws].sort(
    (a, b) => a.packet.state.order - b.packet.state.order,
  );
  const draws = [...entities, ...sorted.draws.slice(sorted.sortedCount, sorted.count)];
  return draws.flatMap((draw, index) => {
    const { packet, batch, entity } = draw;
    const mesh = meshes.registry.get(scene.table.word(COLUMN.mesh, entity));
    const material = setup.material ?? materials.registry.get(scene.table.word(COLUMN.material, entity));
    return Array.from({ length: draw.argsCount }, (_, k) => ({
      view: setup.name,
      phase: entity === 0 && !packet.ordered ? ('opaque' as const) : ('ordered' as const),
      mesh: mesh?.name ?? batch?.meshName ?? '',
      material: material?.name ?? batch?.materialName ?? '',
      pipeline: packet.key.pipeline.name,
      topology: packet.form.topology,
      packed: packet.copies > 1,
      instances:
        entity === 0
          ? [batch, ...(draw.mergedWith ?? [])].reduce((sum, each) => sum + (each?.count ?? 0), 0)
          : draw.count,
      trianglesPerInstance: packet.triangles,
      splitReason: k === 0 ? splitReason(draws[index - 1], draw) : "the next of the game's indirect records",
      indirectOffset: (draw.argsIndex + k) * ARGS_BYTES,
      visibleCountOffset: (draw.argsIndex + k) * ARGS_BYTES + IndirectArgsStruct.at.visibleCount * 4,
    }));
  });
}

export function createInspector(frame: Frame, stats: RendererStats, isDestroyed: () => boolean): Inspector {
  const { gpu, views, batching } = frame;
  let version = 0;
  let described = '';
  const inspector: Inspector = {
    stats,
    frame,
    canvas: frame.canvas.element,
    probes: gpu.probes,
    get device() {
      return gpu.device;
    },
    get adapterInfo() {
      return gpu.adapterInfo;
    },
    get destroyed() {
      return isDestroyed();
    },
    get indirectBuffer() {
      return batching.indirect.store.flush();
    },
    get drawListVersion() {
      const ofViews = views.active.map(({ setup, binned, sorted }) => [
        setup.name,
        binned.version,
        sorted.count && views.frame,
      ]);
      const state = `${batching.bins.countVersion} ${ofViews}`;
      if (state !== described) version++;
      described = state;
      return version;
    },
    steerCamera: undefined,
    listDraws: () => views.active.flatMap((view) => describeView(frame, view)),
  };
  frame.features.add({
    name: 'inspector camera',
    after: ['lenses'],
    prepareCameras(cameras) {
      const pose = inspector.steerCamera && cameras.find(({ target }) => target === frame.canvas.target)?.pose;
      if (!pose) return;
      const [x, y, z, w] = mat4.getRotation(quat.create(), pose);
      const steered = inspector.steerCamera?.({ position: [pose[12], pose[13], pose[14]], rotation: [x, y, z, w] });
      if (steered) mat4.fromRotationTranslation(pose, steered.rotation, steered.position);
    },
  });
  return inspector;
}
