import type { CoreComponents, Floats, Rgba, Words } from './core/scene/component-types.ts';
import type { ComponentDefinition } from './core/scene/components.ts';
import { CLIP_PLANE } from './features/clip-planes/components.ts';
import { DECAL } from './features/decals/components.ts';
import { ANIMATION, type AnimationLayer, CROSS_FADE, type Playback, UNANIMATED } from './features/gltf/components.ts';
import { LENS } from './features/lenses/components.ts';
import { REFLECTION_PROBE } from './features/lighting/probes/components.ts';
import { LIGHT } from './features/lights/components.ts';
import { OUTLINE } from './features/outlines/components.ts';
import { EMITTER } from './features/particles/components.ts';
import { SPRITE } from './features/sprites/components.ts';

/** A world's components: flat typed arrays, indexed by entity id and never replaced. */
export interface Components extends CoreComponents {
  /** What the root of a model plays: the `id` of one of its clips, or 0 for none. The renderer moves `time` on. */
  readonly Animation: AnimationLayer;
  /** The clip that a model is leaving. Its `weight` in the pose falls from 1 to 0 in `duration` seconds. */
  readonly CrossFade: Playback & Floats<'weight' | 'duration'>;
  /** A tag for a model's node: clips leave its Transform to the game. */
  readonly Unanimated: Record<never, never>;
  /** See `LightOptions`. `type` is an index into `LIGHT_TYPES`. A `range`, `shadowSize` or `shadowLayers` of 0 is the default.
   * With `shadowFit`, the default `shadowDistance` gives way in orthographic views to the depths that hold the scene. */
  readonly Light: Floats<'r' | 'g' | 'b' | 'intensity' | 'range' | 'innerConeAngle' | 'outerConeAngle'> &
    Words<'type' | 'shadows' | 'shadowSize' | 'shadowCascades' | 'shadowLayers' | 'shadowFit'> &
    Floats<'shadowDistance' | 'shadowBias'>;
  /** See `ReflectionProbeOptions`. `width`, `height` and `depth` are its `size`. */
  readonly ReflectionProbe: Floats<
    'width' | 'height' | 'depth' | 'offsetX' | 'offsetY' | 'offsetZ' | 'fade' | 'intensity'
  > &
    Words<'boxProjection' | 'diffuse' | 'resolution' | 'layers'>;
  /** See `LensOptions`. Where `pipeline`, `material`, `layers`, `near` or `debugView` is 0, the inside is as the outside. */
  readonly Lens: Words<'pipeline' | 'material' | 'layers' | 'camera' | 'exit' | 'mirror' | 'recursion'> &
    Words<'screen' | 'within' | 'ownClear' | 'debugView'> &
    Floats<'near' | 'magnification' | 'order' | 'clearR' | 'clearG' | 'clearB' | 'clearA'>;
  /** See `ClipPlaneOptions`. It cuts its own `Visibility.layers`, and caps with its own `Material.id`. */
  readonly ClipPlane: Words<'cap' | 'nearPlane'>;
  /** See `DecalOptions`. It marks its own `Visibility.layers`. A `roughness` or `metallic` below 0 leaves the surface's. */
  readonly Decal: Rgba &
    Floats<'width' | 'height' | 'depth' | 'colorStrength' | 'emissiveR' | 'emissiveG' | 'emissiveB'> &
    Floats<'roughness' | 'metallic' | 'normalScale' | 'u' | 'v' | 'uSize' | 'vSize' | 'maxAngle' | 'fade' | 'order'> &
    Words<'colorMap' | 'normalMap' | 'metallicRoughnessMap'>;
  /**
   * See `EmitterOptions`; trails have it too. The renderer bears `burst` particles at once and sets it back to 0, moves
   * `time` on, and keeps `alive` at 1 while a particle may live. Writing `time` replays the emitter up to then.
   */
  readonly Emitter: Words<'emitting' | 'burst' | 'terrain' | 'seed' | 'alive'> &
    Floats<'rate' | 'speedScale' | 'sizeScale' | 'gravityX' | 'gravityY' | 'gravityZ' | 'time' | 'timeScale'>;
  /** Draws a line of `width` pixels around the entity and all below it. */
  readonly Outline: Rgba & Floats<'width'>;
  /** See `PlacementOptions`; labels have it too. `facing` is 0 for `'camera'`, 1 for `'upright'` and 2 for `'fixed'`. */
  readonly Sprite: Floats<'facing' | 'inPixels' | 'offsetX' | 'offsetY'>;
}

/** Defined from the start, because a game may name one before it first calls the feature. */
export const PUBLIC_COMPONENTS: ComponentDefinition[] = [
  ANIMATION,
  CROSS_FADE,
  UNANIMATED,
  LIGHT,
  REFLECTION_PROBE,
  LENS,
  CLIP_PLANE,
  DECAL,
  EMITTER,
  OUTLINE,
  SPRITE,
];
