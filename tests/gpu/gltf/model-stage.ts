import { getAllEntities } from 'bitecs';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { createStage } from '../stage.ts';

/** The pixels under a rectangle of the world, on a stage of 64 × 64. */
export const pixelsOf = (left, bottom, right, top) => [32 + left, 32 - top, right - left, top - bottom];

/** A stage with a flat camera. */
export async function createModelStage(options) {
  const stage = await createStage(options);
  const { renderer, world } = stage;
  const load = (file, more) => loadGltf(renderer, file.glb?.() ?? file, more);
  return {
    ...stage,
    camera: stage.flatCamera(),
    load,
    show: async (file, more) => spawnModel(renderer, await load(file), more),
    /** Checks for exactly these rectangles of the world, each `[left, bottom, right, top, color]`. */
    async expectAt(time, ...rects) {
      (await stage.capture(time)).expectRects(rects.map((rect) => [pixelsOf(...rect), rect[4]]));
    },
    /** Counts all that a model could leave behind. */
    census() {
      const { meshes, materials, textures } = renderer.scene.resources;
      const [meshCount, materialCount, textureCount] = [meshes, materials, textures].map(
        ({ registry }) => registry.all().length,
      );
      const geometryWords = meshes.geometry.arena.end;
      return { meshCount, materialCount, textureCount, geometryWords, entities: getAllEntities(world).length };
    },
  };
}
