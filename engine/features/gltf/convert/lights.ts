// What a file's lights mean for its load.
import type { Document } from '@gltf-transform/core';
import type { Light } from '@gltf-transform/extensions';
import type { FileChecks } from '../files/file-checks.ts';

/** After exposure, this many lux make even a dark surface white. Blender exports 683 for a sun of strength 1. */
const BLINDING_LUX = 100;
/** A point or spot light is judged by what it gives this far away. */
const DISTANCE = 10;
/** The lux under which a white surface is shown as white. */
const PLAIN_LUX = Math.PI;

export function lightsOf(document: Document): Light[] {
  const nodes = document.getRoot().listNodes();
  return nodes.flatMap((node) => node.getExtension<Light>('KHR_lights_punctual') ?? []);
}

export const isLocal = (light: Light): boolean => light.getType() !== 'directional';

export function warnOfGlare(check: FileChecks, lights: Light[], exposure: number): void {
  const luxOf = (light: Light) => light.getIntensity() / (isLocal(light) ? DISTANCE ** 2 : 1);
  const [brightest] = lights.toSorted((a, b) => luxOf(b) - luxOf(a));
  if (!brightest || !(luxOf(brightest) * exposure >= BLINDING_LUX)) return;
  const intensity = Math.round(brightest.getIntensity());
  const light = isLocal(brightest) ? `${brightest.getType()} light of ${intensity} candela` : `sun of ${intensity} lux`;
  const fitting = Number((PLAIN_LUX / luxOf(brightest)).toPrecision(1));
  check.warn(
    `its ${light} will turn the picture white. Set renderer.exposure to about ${fitting}, spawn the model with lights: false, or export it from Blender with the Lighting Mode "Unitless".`,
  );
}
