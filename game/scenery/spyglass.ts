// A round lens that lies on the screen, in a rim. The rim is a lens too: one that shows nothing but its clear colour.
import { disc, type LensInside, type Renderer, setTransform, spawnLens } from 'drawbridge-gpu';

const EMPTY_LAYER = 1 << 30;
const BRASS = [1, 0.62, 0.18];
/** In heights of the viewport. */
const RIM_WIDTH = 0.007;

/** `layers` says which cameras get it. */
export function createSpyglass(renderer: Renderer, layers: number, inside: LensInside) {
  const mesh = renderer.createMesh(disc({ radius: 1 }));
  const shared = { mesh, layers, space: 'screen' } as const;
  const rim = spawnLens(renderer, { ...shared, inside: { layers: EMPTY_LAYER, clearColor: BRASS } });
  const lens = spawnLens(renderer, { ...shared, inside, order: 1 });
  const { visible } = renderer.components.Visibility;
  return {
    lens,
    /** `x` and `y` are fractions of the viewport, and `radius` is in its heights. At 0 it is put away. */
    place(x: number, y: number, radius: number) {
      visible[lens] = visible[rim] = radius > RIM_WIDTH ? 1 : 0;
      setTransform(renderer, lens, { position: [x, y, 0], scale: radius });
      setTransform(renderer, rim, { position: [x, y, 0], scale: radius + RIM_WIDTH });
    },
  };
}
