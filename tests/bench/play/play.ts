// What the scenes of play share.
import { lookRotation, type Renderer, setTransform } from 'drawbridge-gpu';

export interface PlayParams {
  count: number;
  /** Otherwise the scene is calm. */
  playing: boolean;
}

/** Puts the camera on a circle about the origin, which it looks at. */
export function orbit(renderer: Renderer, camera: number, radius: number, height: number, angle: number): void {
  const [x, z] = [radius * Math.sin(angle), radius * Math.cos(angle)];
  setTransform(renderer, camera, { position: [x, height, z], rotation: lookRotation([-x, -height, -z]) });
}
