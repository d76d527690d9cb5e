// Follows which lights' maps are drawn in each frame, and why.
import type { Batch } from '../../../core/draw/bins.ts';
import type { Shader } from '../../../core/resources/shaders.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import type { Scene } from '../../../core/scene/scene.ts';
import { readsTime } from '../../../features/lighting/shadows/cache/reads-time.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { View } from '../../../frame/view.ts';
import { known, statisticsOf } from '../statistics.ts';
import type { ShadowEvidence } from './evidence.ts';
import { lightName } from './names.ts';
import { entryOf, largest, Totals } from './ranking.ts';

/** One light in one frame. */
export interface Redraw {
  light: number;
  /** The names of its maps' views. */
  views: string[];
  texels: number;
  hasMoved: boolean;
  /** Null until the GPU has answered. */
  triangles: number | null;
}

/** In a pose, the axis that it looks along, and after that its position. */
const [AXIS, POSITION, END] = [8, 12, 15];

const movesWithTime = (shader: Shader | undefined) => !!shader && !shader.trusted && readsTime(shader);

export class ShadowRedraws {
  readonly #frame: Frame;
  /** Where each map looked from, and how far and wide, when it was last drawn. */
  readonly #poses = new WeakMap<View, number[]>();
  /** The triangles that each light's maps last had of each mesh. */
  readonly #casters = new Map<number, Totals<string>>();

  constructor(frame: Frame) {
    this.#frame = frame;
  }

  observe(views: readonly View[]): Redraw[] {
    const redraws = new Map<number, Redraw>();
    for (const view of views) {
      const { light, name, pose, frustum, viewport } = view.setup;
      if (light === undefined) continue;
      // A cascade's position and size follow the camera, and not the sun.
      const now = Array.from(pose).slice(AXIS, frustum.orthographic ? POSITION : END);
      if (!frustum.orthographic) now.push(frustum.far, frustum.halfHeight);
      const redraw = entryOf(redraws, light, () => ({ light, views: [], texels: 0, hasMoved: false, triangles: null }));
      redraw.views.push(name);
      redraw.texels += viewport.width * viewport.height;
      redraw.hasMoved ||= this.#poses.get(view)?.some((value, i) => value !== now[i]) ?? false;
      this.#poses.set(view, now);
    }
    return [...redraws.values()];
  }

  /** Takes the GPU's answer for a frame: the triangles of each of its draws. */
  count(redraws: Redraw[], draws: readonly { view: string; mesh: string }[], triangles: readonly number[]): void {
    this.#casters.clear();
    const ofViews = new Map(redraws.flatMap((redraw) => redraw.views.map((view) => [view, redraw])));
    for (const redraw of redraws) redraw.triangles = 0;
    for (const [i, { view, mesh }] of draws.entries()) {
      const redraw = ofViews.get(view);
      if (!redraw || !triangles[i]) continue;
      redraw.triangles = (redraw.triangles ?? 0) + triangles[i];
      entryOf(this.#casters, redraw.light, () => new Totals()).add(mesh, triangles[i]);
    }
  }

  /** `views` are those of the last frame. */
  sumUp(all: readonly Redraw[], views: readonly View[]): ShadowEvidence[] {
    const { scene, gpu } = this.#frame;
    const byLight = new Map<number, Redraw[]>();
    for (const redraw of all) entryOf(byLight, redraw.light, () => []).push(redraw);
    return largest(byLight, ([, redraws]) => redraws.length).map(([light, redraws]) => {
      const mean = (read: (redraw: Redraw) => number | null) =>
        Math.round(statisticsOf(known(redraws.map(read)))?.mean ?? 0);
      const map = views.find(({ setup }) => setup.light === light);
      const casting = map?.batching.bins.sorted.filter(({ slot }) => map.binned.packetOfSlot[slot]) ?? [];
      return {
        light: lightName(scene, light),
        frames: redraws.length,
        movedFrames: redraws.filter(({ hasMoved }) => hasMoved).length,
        maps: mean((redraw) => redraw.views.length),
        texels: mean(({ texels }) => texels),
        triangles: mean(({ triangles }) => triangles),
        casters: this.#casters.get(light)?.leaders() ?? [],
        unbounded: [...new Set(casting.flatMap((batch) => this.#unboundedPartOf(scene, batch) ?? []))],
        cached: gpu.features.shadowCache,
      };
    });
  }

  /** The name of its mesh or material, if that moves vertices with the time and does not say how far. */
  #unboundedPartOf({ table, resources }: Scene, batch: Batch): string | undefined {
    const byMesh = movesWithTime(batch.mesh.shader);
    const byMaterial = batch.material.shaders.some((shader) => shader.hooks.vertex && movesWithTime(shader));
    if (!byMesh && !byMaterial) return undefined;
    const eid = this.#frame.batching.bins.members.store.words[batch.list.start];
    const mesh = resources.meshes.registry.get(table.word(COLUMN.mesh, eid));
    const material = resources.materials.registry.get(table.word(COLUMN.material, eid));
    if (byMesh && mesh?.batchKey === batch.mesh && !mesh.givenBounds) return mesh.name;
    return byMaterial && material?.batchKey === batch.material && !material.values.maxDisplacement
      ? material.name
      : undefined;
  }
}
