// All of this folder that every game has.
import { fetchPart } from '../../frame/fetch-part.ts';
import type { Frame } from '../../frame/frame.ts';

export function fetchLayersWhenUsed(frame: Frame): void {
  const { materials } = frame.scene.resources;
  materials.onLayers = () => {
    materials.onLayers = undefined;
    fetchPart(frame, import('./on-demand.ts'), ({ materialLayersOf }) => materialLayersOf(frame));
  };
}
