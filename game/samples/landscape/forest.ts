// Every tree is an entity of its own. Nothing here batches or instances: the renderer does.
import { type Renderer, spawn } from 'drawbridge-gpu';
import { heightAt, normalAt } from 'drawbridge-gpu/terrain';
import { aboutY, createRandom, patches, TURN } from '../../scenery/numbers.ts';
import { boulder, broadleaf, fir } from '../../scenery/plants.ts';
import frost from './frost.wgsl?raw';
import { MAP, MIRRORED, SEASONS, WINTER } from './layers.ts';
import { TREE_LINE, VALLEY_SIZE } from './valley.ts';

/** A smaller forest gets larger trees, and still covers the hills. */
export function plantForest(renderer: Renderer, terrain: number, count: number, treeSize: number): void {
  const shader = { code: frost, parameters: { winter: { type: 'u32', value: WINTER } } } as const;
  const material = renderer.createMaterial({ label: 'forest', roughness: 1, shader });
  const [spruce, larch, birch, beech, maple, rock] = [
    fir([0.035, 0.13, 0.05]),
    fir([0.62, 0.38, 0.03]),
    broadleaf([0.75, 0.46, 0.03]),
    broadleaf([0.7, 0.2, 0.02]),
    broadleaf([0.5, 0.05, 0.02]),
    boulder([0.2, 0.19, 0.18]),
  ].map((geometry) => renderer.createMesh(geometry));

  const random = createRandom(1);
  for (let planted = 0; planted < count; ) {
    const [x, z] = [random(-0.44, 0.44) * VALLEY_SIZE, random(-0.44, 0.44) * VALLEY_SIZE];
    const y = heightAt(renderer, terrain, x, z);
    if (y < 2 || y > TREE_LINE * random(0.6, 1.25) || normalAt(renderer, terrain, x, z)[1] < 0.74) continue;
    const isMeadow = patches(x / 75, z / 75) + random(-0.15, 0.15) > 0.35;
    if (isMeadow && random() > 0.04) continue;

    const warmth = patches(x / 110 + 5, z / 110) + random(-0.5, 0.5) + 0.35 - y / 110;
    const tree =
      warmth < 0
        ? random() < 0.12
          ? larch
          : spruce
        : [larch, birch, beech, maple][Math.min(3, Math.floor(warmth * 4))];
    const mesh = isMeadow && random() < 0.5 ? rock : tree;
    const light = random(0.75, 1.15);
    spawn(renderer, {
      mesh,
      material,
      position: [x, y, z],
      rotation: aboutY(random(0, TURN)),
      scale: treeSize * random(0.7, 1.3) * (mesh === rock ? 0.3 : 1),
      tint: [light, light * random(0.9, 1.1), light],
      layers: SEASONS | MAP | (y < 30 ? MIRRORED : 0),
      static: true,
    });
    planted++;
  }
}
