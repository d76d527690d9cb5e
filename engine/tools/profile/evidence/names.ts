// The game's labels in the names of views, passes and pipelines. The renderer itself goes by numbers, which never clash.
import type { Scene } from '../../../core/scene/scene.ts';
import type { View } from '../../../frame/view.ts';

const MAX_LABELS = 3;

/** A camera's own picture. Techniques go by name, because the command line brings its own copy of this code. */
export const isCamera = ({ setup }: View): boolean =>
  setup.role === 'scene' && setup.technique.name === 'color' && setup.lenses.length === 0;

export const lightName = ({ labels }: Scene, eid: number): string => labels.get(eid) ?? `light ${eid}`;

/** `camera 3 / lens 9` becomes `map / lens 9`, and `shadow 2` becomes `sun / shadow 2`. */
export function viewName({ labels }: Scene, name: string, light: number | undefined): string {
  if (light !== undefined && labels.has(light)) return `${labels.get(light)} / ${name}`;
  return name.replace(/\bcamera (\d+)/g, (plain, eid) => labels.get(Number(eid)) ?? plain);
}

/** `canvas` becomes `canvas (player + map)`, for the pass that draws these views. */
export function passName({ labels }: Scene, pass: string, views: readonly View[]): string {
  const owners = [...new Set(views.flatMap(({ setup }) => labels.get(setup.light ?? setup.camera) ?? []))];
  if (owners.length > MAX_LABELS) owners.splice(MAX_LABELS, Infinity, `${owners.length - MAX_LABELS} more`);
  return owners.length > 0 ? `${pass} (${owners.join(' + ')})` : pass;
}

/** Each by a material and a mesh that it draws. Its own label names whichever alike material was made first. */
export function pipelineNames(pipelines: readonly GPUObjectBase[], views: readonly View[]): string[] {
  if (pipelines.length === 0) return [];
  const users = new Map<unknown, string | undefined>(pipelines.map((pipeline) => [pipeline, undefined]));
  for (const { binned, batching, setup } of views) {
    const use = setup.technique.name === 'color' ? '' : ` (${setup.technique.name})`;
    for (const { slot, materialName, meshName } of batching.bins.sorted) {
      const pipeline = binned.packetOfSlot[slot]?.compiled.pipeline;
      if (users.has(pipeline) && !users.get(pipeline)) users.set(pipeline, `${materialName} on ${meshName}${use}`);
    }
  }
  return pipelines.map((pipeline) => users.get(pipeline) ?? (pipeline.label || 'unlabelled'));
}
