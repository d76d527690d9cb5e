import type { Vector3 } from '../../../core/geometry/bounds.ts';
import { Checks, optional } from '../../../core/gpu/checks.ts';
import { onePer } from '../../../core/gpu/one-per.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions, requireNode } from '../../../core/scene/spawn-node.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Environment } from '../environment/environment.ts';
import { environmentOf } from '../settings.ts';
import { REFLECTION_PROBE } from './components.ts';
import { RESOLUTIONS, ReflectionProbes } from './reflection-probes.ts';

/** Options of `spawnReflectionProbe`. The entity stands at the centre of its box, which turns and scales with it. */
export interface ReflectionProbeOptions extends NodeOptions {
  /** The box that it lights. Fit it to the room's walls. Default 10 a side. */
  size?: Vector3;
  /** Where the picture is taken, from the box's centre. It must not lie inside an object. */
  offset?: Vector3;
  /** How far outside the box it fades out. Default 0.5. */
  fade?: number;
  /** Default 1. */
  intensity?: number;
  /** Takes the picture to lie on the box's walls, so that reflections meet what they reflect. Default true. */
  boxProjection?: boolean;
  /** Whether it also replaces the environment's diffuse light, and not only its reflections. Default true. */
  diffuse?: boolean;
  /** Texels a side of each face: a power of two from 32 to 512. All probes get the highest. Default 128. */
  resolution?: number;
  /** The layers that it captures. Default 1. */
  layers?: number;
}

const FIELDS = ['size', 'offset', 'fade', 'intensity', 'boxProjection', 'diffuse', 'resolution', 'layers'] as const;

const probesOf = onePer((environment: Environment) => {
  const { frame } = environment;
  return frame.features.add(new ReflectionProbes(frame, environment));
});

/** Captures the scene from one point in the next frame. Within its box, that picture takes the environment's place. */
export function spawnReflectionProbe(renderer: Renderer, options: ReflectionProbeOptions = {}): number {
  const check = new Checks('spawnReflectionProbe');
  const environment = environmentOf(check, renderer);
  check.options(options, [...NODE_FIELDS, ...FIELDS]);
  const [width, height, depth] =
    optional(options.size, (size) =>
      Array.from(check.vector('size', size, 3), (side) => check.positive('size', side)),
    ) ?? [];
  const [offsetX, offsetY, offsetZ] = Array.from(check.vector('offset', options.offset ?? [0, 0, 0], 3));
  const values = {
    ...{ width, height, depth, offsetX, offsetY, offsetZ },
    fade: optional(options.fade, (fade) => check.number('fade', fade, 0)),
    intensity: optional(options.intensity, (intensity) => check.number('intensity', intensity, 0)),
    boxProjection: check.boolean('boxProjection', options.boxProjection ?? true),
    diffuse: check.boolean('diffuse', options.diffuse ?? true),
    resolution: optional(options.resolution, (side) => check.oneOf('resolution', side, RESOLUTIONS)),
    layers: check.mask('layers', options.layers ?? 1),
  };
  probesOf(environment);
  const eid = addNode(check, renderer.scene, options);
  attach(renderer.scene, eid, REFLECTION_PROBE, values);
  return eid;
}

/** Captures a probe again in the next frame: after the room or its lights have changed, or the probe has moved. */
export function updateReflectionProbe(renderer: Renderer, probe: number): void {
  const check = new Checks('updateReflectionProbe');
  const environment = environmentOf(check, renderer);
  const { scene } = renderer;
  if (!scene.membersOf(REFLECTION_PROBE.name).has(requireNode(check, scene, 'probe', probe)))
    check.reject('probe', probe, 'an entity from spawnReflectionProbe', 'invalid-entity');
  probesOf(environment).invalidate(probe);
}
