import { box } from 'drawbridge-gpu';

type Block = [x: number, bottom: number, z: number, width: number, height: number, depth: number];

function joined(blocks: Block[]) {
  const [positions, normals, indices]: number[][] = [[], [], []];
  for (const [x, bottom, z, ...size] of blocks) {
    const shape = box({ size });
    const centre = [x, bottom + size[1] / 2, z];
    indices.push(...Array.from(shape.indices, (index) => index + positions.length / 3));
    positions.push(...Array.from(shape.positions, (value, i) => value + centre[i % 3]));
    normals.push(...shape.normals);
  }
  return { positions, normals, indices };
}

/** A tower that fits a unit cube standing on its origin: tiers with cornices and piers, and machinery on the roof. */
export function tower(chance: (min?: number, max?: number) => number, piers: number) {
  const blocks: Block[] = [];
  const tops = [chance(0.35, 0.7), chance(0.75, 0.88), 0.96];
  let [bottom, width] = [0, 0.96];
  for (const top of tops) {
    blocks.push([0, bottom, 0, width, top - bottom, width], [0, top, 0, width + 0.04, 0.006, width + 0.04]);
    for (let pier = 0; pier < piers; pier++) {
      const across = (pier / (piers - 1) - 0.5) * (width - 0.06);
      blocks.push(
        [across, bottom, 0, 0.03, top - bottom, width + 0.03],
        [0, bottom, across, width + 0.03, top - bottom, 0.03],
      );
    }
    [bottom, width] = [top, width * chance(0.72, 0.92)];
  }
  const onRoof = () => chance(-0.25, 0.25) * width;
  blocks.push(
    [onRoof(), bottom, onRoof(), 0.2, 0.02, 0.15],
    [onRoof(), bottom, onRoof(), 0.015, 0.04 + chance(0, 0.1), 0.015],
  );
  return joined(blocks);
}
