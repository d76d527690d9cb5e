// All that stands still: ground, sea, woods, the lighthouse, and the light of the sinking day.
import { cone, lookRotation, type Renderer, setTransform, spawn, spawnLight, sphere } from 'drawbridge-gpu';
import { setFog, setSky } from 'drawbridge-gpu/lighting';
import { heightAt, spawnTerrain } from 'drawbridge-gpu/terrain';
import { createGrain } from '../scenery/grain.ts';
import { aboutY, createRandom, mix, patches, smoothstep, TURN } from '../scenery/numbers.ts';
import { broadleaf, fir, flower } from '../scenery/plants.ts';
import { spawnWater } from '../scenery/water.ts';
import { MAP, WORLD } from './layers.ts';
import { fromGreen, fromPath, GREENS, groundHeight, LIGHTHOUSE, MAP_SIZE, type Spot, TREES } from './level.ts';
import { CAPS, LAMP_HEIGHT, lighthouse, maypole } from './models.ts';
import { DAYLIGHT_SECONDS, type Round } from './round.ts';

/** A spot as a position, `lift` above the ground as it is drawn. */
export type OnGround = (spot: Spot, lift?: number) => [number, number, number];

const SAMPLES = 257;
const SAND = [0.72, 0.56, 0.32];

function sampleMap<T>(read: (spot: Spot) => T): T[] {
  const at = (index: number) => (index / (SAMPLES - 1) - 0.5) * MAP_SIZE;
  return Array.from({ length: SAMPLES ** 2 }, (_, i) => read({ x: at(i % SAMPLES), z: at(Math.floor(i / SAMPLES)) }));
}

function spawnGround(renderer: Renderer): number {
  const shares = sampleMap((spot) => {
    const trodden = Math.max(smoothstep(2.2, 1.2, fromPath(spot)), 0.45 * smoothstep(1, -2, fromGreen(spot)));
    const lush = smoothstep(-0.5, 0.8, patches(spot.x / 12, spot.z / 12));
    return [255 * lush * (1 - trodden), 255 * trodden, 0, 0];
  });
  const square = { width: SAMPLES, height: SAMPLES };
  return spawnTerrain(renderer, {
    heightmap: { ...square, heights: sampleMap(groundHeight) },
    size: [MAP_SIZE, MAP_SIZE],
    layers: WORLD | MAP,
    material: createGrain(renderer, { size: 1.1, mottle: 0.22, bump: 0.07 }),
    splatMap: renderer.createTexture({ ...square, data: Uint8Array.from(shares.flat()), format: 'rgba8unorm' }),
    surfaceLayers: [
      { color: [0.17, 0.33, 0.04] },
      { color: [0.06, 0.21, 0.04], splat: 'r' },
      { color: [0.58, 0.42, 0.2], splat: 'g' },
      { color: SAND, height: [-Infinity, 1.4], heightBlend: 0.6 },
    ],
  });
}

function plantTrees(renderer: Renderer, onGround: OnGround): void {
  const kinds = [fir([0.04, 0.22, 0.09], 7), broadleaf([0.2, 0.42, 0.04], 7), broadleaf([0.9, 0.38, 0.45], 7)];
  const meshes = kinds.map((geometry) => renderer.createMesh(geometry));
  const material = renderer.createMaterial({ roughness: 1 });
  const random = createRandom(5);
  for (const tree of TREES) {
    const position = onGround(tree);
    const mesh = meshes[position[1] > random(4, 8) ? 0 : random() < 0.75 ? 1 : 2];
    spawn(renderer, {
      mesh,
      material,
      position,
      rotation: aboutY(random(0, TURN)),
      scale: tree.size,
      layers: WORLD | MAP,
      static: true,
    });
  }
}

function sowFlowers(renderer: Renderer, onGround: OnGround, attempts: number): void {
  const meshes = [flower([1, 1, 0.95]), flower([1, 0.7, 0.05]), flower([0.9, 0.3, 0.6])].map((geometry) =>
    renderer.createMesh(geometry),
  );
  const random = createRandom(6);
  for (let i = 0; i < attempts; i++) {
    const spot = { x: random(-110, 170), z: random(-160, 110) };
    const position = onGround(spot);
    if (position[1] < 2 || patches(spot.x / 3, spot.z / 3) < 0 || fromGreen(spot) < 0 || fromPath(spot) < 2.4) continue;
    spawn(renderer, {
      mesh: meshes[i % meshes.length],
      position,
      scale: random(0.3, 0.6),
      static: true,
      castShadows: false,
    });
  }
}

/** Returns what turns its light on and sweeps it round. */
function buildLighthouse(renderer: Renderer, onGround: OnGround) {
  const tower = spawn(renderer, { mesh: renderer.createMesh(lighthouse()), position: onGround(LIGHTHOUSE) });
  const glass = renderer.createMaterial({ unlit: true });
  const bulb = renderer.createMesh(sphere({ radius: 1.3, segments: 10, rings: 6 }));
  const lamp = spawn(renderer, {
    mesh: bulb,
    material: glass,
    parent: tower,
    position: [0, LAMP_HEIGHT, 0],
    tint: [1, 1, 1],
  });
  const shaft = cone({ radius: 7, height: 90, segments: 12 });
  const colors = Array.from({ length: shaft.positions.length / 3 }, (_, i) => [
    3,
    2.2,
    0.9,
    shaft.positions[i * 3 + 1] > 0 ? 0.6 : 0,
  ]);
  const beam = {
    mesh: renderer.createMesh({ ...shaft, colors: colors.flat() }),
    material: renderer.createMaterial({ unlit: true, alphaMode: 'blend' }),
    parent: lamp,
    castShadows: false,
  };
  const beams = [1, -1].map((way) =>
    spawn(renderer, { ...beam, position: [0, 0, 45 * way], rotation: [-way * Math.SQRT1_2, 0, 0, Math.SQRT1_2] }),
  );
  const { Tint, Visibility } = renderer.components;
  return (isLit: boolean, time: number) => {
    [Tint.r[lamp], Tint.g[lamp], Tint.b[lamp]] = isLit ? [6, 4, 1.2] : [0.05, 0.09, 0.12];
    for (const entity of beams) Visibility.visible[entity] = isLit ? 1 : 0;
    setTransform(renderer, lamp, { rotation: aboutY(time * 0.7) });
  };
}

export function buildScenery(renderer: Renderer, isSoftware: boolean) {
  const { Light } = renderer.components;
  const terrain = spawnGround(renderer);
  const onGround: OnGround = ({ x, z }, lift = 0) => [x, heightAt(renderer, terrain, x, z) + lift, z];
  spawnWater(renderer, terrain, 6000, WORLD | MAP, {
    shallow: [0.05, 0.6, 0.5],
    deep: [0.01, 0.16, 0.32],
    opacity: 1,
    size: 1,
  });
  plantTrees(renderer, onGround);
  sowFlowers(renderer, onGround, isSoftware ? 8000 : 120_000);
  for (const [index, green] of GREENS.entries())
    spawn(renderer, { mesh: renderer.createMesh(maypole(CAPS[index])), position: onGround(green), static: true });
  const shine = buildLighthouse(renderer, onGround);

  setSky(renderer, { clouds: 0.4, layers: WORLD });
  setFog(renderer, { density: 0.003, start: 30, layers: WORLD });
  const shadows = {
    layers: WORLD,
    ...(isSoftware ? { size: 1024, cascades: 1, distance: 36 } : { cascades: 3, distance: 130 }),
  };
  const sun = spawnLight(renderer, { shadows });

  let dusk = 0;
  return {
    onGround,
    update(round: Round, lateness: number, delta: number) {
      // A win brings the evening on, for the lighthouse to shine in.
      const wanted = round.outcome === 'won' ? 0.95 : Math.min(1, lateness / DAYLIGHT_SECONDS);
      dusk += (wanted - dusk) * Math.min(1, delta);
      setTransform(renderer, sun, { rotation: lookRotation([0.8, -mix(0.6, 0.02, dusk), -0.45]) });
      Light.g[sun] = mix(0.92, 0.45, dusk ** 2);
      Light.b[sun] = mix(0.76, 0.2, dusk ** 2);
      Light.intensity[sun] = mix(3.8, 2, dusk ** 2);
      shine(round.outcome === 'won', round.time);
    },
  };
}
