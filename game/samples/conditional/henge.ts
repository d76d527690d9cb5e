import { box, lookRotation, plane, type Renderer, spawn } from 'drawbridge-gpu';

const STONES = 14;
const RADIUS = 8;
const LICHEN = `fn surface(given: Surface) -> Surface {
  var worn = given;
  let p = given.position;
  let blotch = sin(p.x * 1.3 + 2.0 * sin(p.y * 1.7 + p.z * 0.7)) * sin(p.z * 1.1 + 2.0 * sin(p.x * 0.9 + p.y * 2.3));
  worn.color *= vec4f(1.0 + blotch * vec3f(0.16, 0.12, 0.16), 1.0);
  return worn;
}`;

/** A ring of standing stones with lintels, on a plain. */
export function spawnHenge(renderer: Renderer): void {
  const material = renderer.createMaterial({ roughness: 1, shader: { code: LICHEN } });
  const ground = renderer.createMesh(plane({ size: [3000, 3000], facing: 'y' }));
  spawn(renderer, { mesh: ground, material, tint: [0.2, 0.3, 0.06], castShadows: false });
  const mesh = renderer.createMesh(box());
  const stone = (turn: number, radius: number, y: number, scale: number[]) => {
    const angle = (turn / STONES) * 2 * Math.PI;
    const [x, z] = [Math.sin(angle), Math.cos(angle)];
    const rotation = lookRotation([x, 0.03 * Math.sin(turn * 7), z], [0.03 * Math.cos(turn * 5), 1, 0]);
    const tint = [0.52, 0.47, 0.42].map((channel) => channel * (1 + 0.12 * Math.sin(turn * 11)));
    spawn(renderer, { mesh, material, position: [x * radius, y, z * radius], rotation, scale, tint, static: true });
  };
  for (let i = 0; i < STONES; i++) {
    // The near side has fallen, which opens the view.
    const hasFallen = i < 2 || i > 11;
    if (hasFallen) stone(i + 0.5, RADIUS, 0.2, [1.5 + (i % 2), 0.7, 1.3]);
    else stone(i + 0.5, RADIUS, 2.2, [1.6, 4.6, 1]);
    if (!hasFallen && i % 4 !== 3) stone(i + 1, RADIUS * 0.975, 4.85, [4.3, 0.8, 1.1]);
  }
  stone(0, 0, 0.35, [2.6, 0.8, 1.4]);
}
