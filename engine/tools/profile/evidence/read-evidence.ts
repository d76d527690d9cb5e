import { amount, flag, list, orAbsent, record, text } from '../readers.ts';
import type { Evidence, Trial } from './evidence.ts';

const names = list(text);
const trial = record<Trial>({ gpuMs: amount, triangles: amount });

export const evidence = record<Evidence>({
  unchanged: record({ entities: amount, frames: amount, meshes: names }),
  denseMeshes: list(record({ mesh: text, entities: amount, triangles: amount, pixels: amount })),
  textureSplits: list(record({ mesh: text, draws: amount, saved: amount, textures: names, textureCount: amount })),
  blended: list(record({ material: text, sorted: amount, pixels: amount })),
  shadows: list(
    record({
      light: text,
      frames: amount,
      movedFrames: amount,
      maps: amount,
      texels: amount,
      triangles: amount,
      casters: names,
      unbounded: names,
      cached: flag,
    }),
  ),
  uploads: list(record({ name: text, kind: text, frames: amount, bytes: amount, meshes: names })),
  pipelines: list(record({ frame: amount, labels: names })),
  passes: list(record({ name: text, kind: text })),
  dynamicResolution: flag,
  scissorTest: orAbsent(record({ whole: trial, scissored: trial, empty: trial })),
});
