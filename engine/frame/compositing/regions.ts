// Groups a target's cameras so that no effect reads one camera's picture for another's.
//
// A region is a camera with the overlays on it. Regions side by side, as in a split screen, make one layer. A camera
// that clears part of an earlier one, as a minimap does, starts the next layer, and the one below is finished first.

import type { Rect } from '../../core/geometry/projection.ts';
import { intersect } from '../../core/geometry/projection.ts';
import type { View } from '../view.ts';
import type { ViewSetup } from '../view-setup.ts';
import { overlap } from '../view-setup.ts';

export interface Camera {
  view: View;
  /** As it would draw on the target itself, which may have another size. */
  direct: ViewSetup;
  prepass: View | undefined;
}

export interface Region {
  base: Camera;
  hasOverlays: boolean;
}

export interface Layer {
  cameras: Camera[];
  regions: Region[];
}

export function intoLayers(cameras: readonly Camera[]): Layer[] {
  const layers: Layer[] = [{ cameras: [], regions: [] }];
  for (const camera of cameras) {
    let layer = layers[layers.length - 1];
    const under = layer.regions.filter(({ base }) => overlap(base.direct, camera.direct));
    if (camera.direct.isOverlay) {
      for (const region of under) region.hasOverlays = true;
    } else {
      if (under.length > 0) {
        layer = { cameras: [], regions: [] };
        layers.push(layer);
      }
      layer.regions.push({ base: camera, hasOverlays: false });
    }
    layer.cameras.push(camera);
  }
  return layers;
}

/**
 * An overlay across several layers, as a HUD over a world and its minimap, must be in each before that is finished.
 * So it moves to the end of the first one, and is drawn again over each camera of a later one that has cleared it.
 */
export function spreadOverlays(cameras: readonly ViewSetup[]): ViewSetup[] {
  const layers: ViewSetup[][] = [[]];
  const basesUnder = (camera: ViewSetup, layer: ViewSetup[]) =>
    layer.filter((other) => !other.isOverlay && overlap(other, camera));
  for (const camera of cameras) {
    const last = layers[layers.length - 1];
    const first = camera.isOverlay ? layers.findIndex((layer) => basesUnder(camera, layer).length > 0) : -1;
    if (first < 0) {
      if (basesUnder(camera, last).length > 0) layers.push([camera]);
      else last.push(camera);
      continue;
    }
    layers[first].push(camera);
    for (const layer of layers.slice(first + 1)) {
      for (const { name, scissor } of basesUnder(camera, layer))
        layer.push({ ...camera, name: `${camera.name} over ${name}`, scissor: intersect(camera.scissor, scissor) });
    }
  }
  return layers.flat();
}

/** The overlays that reach past their regions, and so must be presented by themselves there. */
export function strayOverlays(cameras: readonly Camera[]): Camera[] {
  const holds = (outer: Rect, inner: Rect) => {
    const common = intersect(outer, inner);
    return common.width === inner.width && common.height === inner.height;
  };
  const bases = cameras.filter(({ direct }) => !direct.isOverlay);
  return cameras.filter(({ direct }) => !bases.some((base) => holds(base.direct.scissor, direct.scissor)));
}
