// A world with one of everything that a save holds. tests/fixtures/save-v1.json is this world, as version 1 saved it,
// so what is here must stay as it is. Give something new a world and a fixture of its own.
import { addComponent, addEntity, createRelation, removeEntity } from 'bitecs';
import { ref, str } from 'bitecs/serialization';
import {
  box,
  plane,
  setOutline,
  spawn,
  spawnCamera,
  spawnClipPlane,
  spawnGroup,
  spawnLens,
  spawnLight,
  spawnPortal,
} from 'drawbridge-gpu';
import { createCondition, setCondition } from 'drawbridge-gpu/conditional';
import { spawnDecal } from 'drawbridge-gpu/decals';
import {
  createBlendSpace,
  findNode,
  getClipId,
  getModelParts,
  getMorphWeights,
  loadGltf,
  playClip,
  setRootMotion,
  spawnLookAt,
  spawnModel,
  spawnTwoBoneIk,
} from 'drawbridge-gpu/gltf';
import { enableLighting, spawnReflectionProbe } from 'drawbridge-gpu/lighting';
import { spawnEmitter, spawnTrail } from 'drawbridge-gpu/particles';
import { createSpriteSheet, spawnLabel, spawnSprite } from 'drawbridge-gpu/sprites';
import { spawnTerrain, writeHeights } from 'drawbridge-gpu/terrain';
import { arm, corners, Gltf, turnZ } from '../gltf/build.ts';
import { BLUE, GREEN, RED, WHITE, YELLOW } from '../picture.ts';

export const SIZE = { width: 160, height: 160 };
/** All that the lenses, the monitor and the probe see. Each further thing in them would be one more shader to compile. */
const SEEN_AGAIN = 8;

function gestures() {
  const file = arm();
  file.clip('droop', [file.shoulder, 'rotation', [0, 1], [turnZ(0), turnZ(-1)]]);
  return file;
}

/** Three squares, of which the first has a variant and the second a morph target, and a lamp. */
function shop() {
  const file = new Gltf();
  const VARIANTS = 'KHR_materials_variants';
  const LIGHTS = 'KHR_lights_punctual';
  file.json.extensions = {
    ...file.extension(VARIANTS, { variants: [{ name: 'winter' }] }).extensions,
    ...file.extension(LIGHTS, { lights: [{ type: 'point', intensity: 3, range: 30 }] }).extensions,
  };
  const mapped = file.extension(VARIANTS, { mappings: [{ material: file.unlit(BLUE), variants: [0] }] });
  const targets = [{ POSITION: file.accessor(Array(4).fill([0, 8, 0]), 3) }];
  file.node({ name: 'sign', mesh: file.mesh(file.strip(corners(0, 0, 4, 4), RED, {}, mapped)) });
  file.node({ name: 'blind', mesh: file.mesh(file.strip(corners(4, 0, 8, 4), GREEN, {}, { targets })) });
  file.node({ name: 'door', mesh: file.mesh(file.strip(corners(8, 0, 12, 4), WHITE)) });
  file.node({ name: 'lamp', translation: [0, 0, 3], ...file.extension(LIGHTS, { light: 0 }) });
  return file;
}

/** `arrange` gives the order in which the resources are made, and so their handles. */
export async function makeSchema({ renderer, unlit }, arrange = (list) => list) {
  const texture = (format, ...bytes) =>
    renderer.createTexture({ width: 2, height: 1, format, data: Uint8Array.from(bytes) });
  const makers = {
    square: () => renderer.createMesh(plane()),
    cube: () => renderer.createMesh(box()),
    green: () => unlit(GREEN),
    yellow: () => unlit(YELLOW),
    stone: () => renderer.createMaterial({ color: [0.5, 0.5, 0.5] }),
    wire: () => renderer.createPipeline({ polygonMode: 'line' }),
    twoSided: () => renderer.createPipeline({ cullMode: 'none' }),
    monitor() {
      const target = renderer.createRenderTarget({ width: 16, height: 16 });
      return { target, screen: unlit(WHITE, { colorMap: renderer.getTargetTexture(target) }) };
    },
    splat: () => texture('rgba8unorm', 0, 0, 0, 0, 255, 0, 0, 0),
    stain: () => texture(undefined, 0, 0, 255, 255, 255, 255, 255, 255),
    slimes: () =>
      createSpriteSheet(renderer, { texture: texture(undefined, 255, 0, 255, 255, 0, 255, 255, 255), columns: 2 }),
    never: () => createCondition(renderer, { buffer: renderer.createBuffer({ data: Uint32Array.of(0) }) }),
    hills: () => ({ width: 9, height: 9, heights: Float32Array.from({ length: 81 }, (_, i) => (i % 7) / 4) }),
    arm: () => loadGltf(renderer, arm().glb()),
    gestures: () => loadGltf(renderer, gestures().glb()),
    shop: () => loadGltf(renderer, shop().glb()),
  };
  const made = {};
  for (const name of arrange(Object.keys(makers))) made[name] = await makers[name]();
  // The ids of borrowed clips and blend spaces follow the order of first use.
  const points = [
    { clip: 'bend', at: 0 },
    { clip: 'lift', at: 1 },
  ];
  const uses = [
    () => getClipId(renderer, made.arm, made.gestures.clips[2]),
    () => Object.assign(made, { moves: createBlendSpace(renderer, made.arm, points) }),
  ];
  for (const use of arrange(uses)) use();

  const components = {
    Unit: { health: new Float32Array(4096), name: str([]), home: ref([]), bag: [] },
    Aim: { at: new Uint32Array(4096), shot: new Uint32Array(4096) },
    Hero: {},
    Owes: createRelation({ store: () => ({ gold: [] }) }),
  };
  const { Aim } = components;
  return { resources: made, components, entityFields: [Aim.at], resourceFields: [Aim.shot] };
}

/** Fills the world, and plays it until the time 500. Gives its entities by name. */
export async function populate(stage, { resources, components }) {
  const { renderer, world, Transform, Visibility } = stage;
  const { square, cube, green, yellow, stone, monitor, arm } = resources;
  const card = (position, scale, more) => spawn(renderer, { mesh: square, material: green, position, scale, ...more });
  stage.flatCamera({ layers: 3 });
  enableLighting(renderer);
  spawnLight(renderer, { direction: [0.3, -0.4, -1], shadows: { size: 64, cascades: 1 } });
  spawnReflectionProbe(renderer, { position: [-60, -60, 20], size: [40, 40, 60], resolution: 32, layers: SEEN_AGAIN });
  card([-60, -60, 60], 90, { pipeline: resources.twoSided, layers: SEEN_AGAIN });
  const layers = 1 | SEEN_AGAIN;

  const cart = spawnGroup(renderer, { position: [-70, 70, 0], scale: 2 });
  const wheel = card([1, -1, 0], 2, { parent: cart, material: yellow, tint: [1, 0, 0], static: true, layers });
  setOutline(renderer, card([-50, 70, 0], 8, { pipeline: resources.twoSided, layers }), { color: BLUE, width: 2 });
  Visibility.visible[card([-35, 70, 0], 8)] = 0;
  setCondition(renderer, card([-35, 70, 0], 8), resources.never);
  card([-20, 70, 0], 12, { layers });
  spawnLens(renderer, {
    mesh: square,
    position: [-16, 70, 5],
    scale: 10,
    inside: { material: yellow, layers: SEEN_AGAIN },
  });
  const exit = spawnGroup(renderer, { position: [-50, 70, 9], rotation: [0, 1, 0, 0] });
  spawnPortal(renderer, {
    mesh: square,
    position: [0, 70, 5],
    scale: 12,
    exit,
    inside: { pipeline: resources.wire, layers: SEEN_AGAIN },
  });
  spawn(renderer, { mesh: cube, material: green, position: [20, 70, 0], scale: 10, layers: 2 });
  spawnClipPlane(renderer, { position: [20, 70, 0], normal: [1, 0, -1], layers: 2, cap: yellow });
  const watching = { projection: 'orthographic', height: 16, position: [-70, 70, 9], order: -1 };
  spawnCamera(renderer, { ...watching, target: monitor.target, clearColor: BLUE, layers: SEEN_AGAIN });
  card([40, 70, 0], 12, { material: monitor.screen, layers: 2 });
  const slime = spawnSprite(renderer, { sheet: resources.slimes, frame: 1, position: [60, 70, 0], scale: 8, angle: 1 });
  const style = { size: 1.5, font: { weight: 'bold' }, outline: { color: RED }, align: 'left', color: YELLOW };
  const label = spawnLabel(renderer, { text: 'Zoë\n"7"', units: 'pixels', parent: slime, offset: [0, -3], ...style });

  // The newer decal lies on top, and has the lower id.
  const vacant = addEntity(world);
  card([20, -60, 0], 16);
  spawnDecal(renderer, { position: [18, -60, 0], size: 8, color: RED });
  removeEntity(world, vacant);
  spawnDecal(renderer, { position: [22, -60, 0], size: 8, colorMap: resources.stain });

  const ground = spawnTerrain(renderer, {
    heightmap: resources.hills,
    size: [30, 30],
    heightScale: 3,
    position: [-60, -60, 0],
    rotation: [Math.SQRT1_2, 0, 0, Math.SQRT1_2],
    material: stone,
    splatMap: resources.splat,
    surfaceLayers: [{}, { color: GREEN, height: [2, Infinity] }, { color: RED, splat: 'r' }],
  });
  writeHeights(renderer, ground, { x: 4, y: 4, width: 1, height: 1, heights: [6] });

  const sparks = { rate: 20, speed: [8, 16], size: 3, spread: 1, blend: 'additive', colorMap: resources.stain };
  spawnEmitter(renderer, { ...sparks, position: [55, -70, 9], gravity: [0, -4, 0], collide: { terrain: ground } });
  spawnTrail(renderer, { parent: cart, width: 2, blend: 'additive' });

  const actor = (x, y, more) => spawnModel(renderer, arm, { position: [x, y, 0], ...more });
  const hero = actor(-70, 20, { entity: addEntity(world), animation: 'bend' });
  const elbow = findNode(renderer, hero, 'elbow');
  const torch = card([8, 0, 1], 4, { parent: elbow });
  const fading = actor(-35, 20, { animation: 'lift', tint: [0.5, 1, 1] });
  const layered = actor(0, 20, { animation: { clip: resources.moves, blend: 0.3 } });
  playClip(renderer, layered, resources.gestures.clips[2], { layer: 2, mask: 'shoulder', additive: true, weight: 0.8 });
  const reaching = actor(35, 0, { animation: 'lift' });
  const target = spawnLookAt(renderer, reaching, {
    joint: 'elbow',
    forward: [1, 0, 0],
    position: [50, -40, 0],
    weight: 0.5,
  });
  spawnTwoBoneIk(renderer, actor(-70, -20, { animation: { clip: 'lift', time: 0.4, speed: 0 } }), {
    joint: 'elbow',
    position: [-56, -24, 0],
    pole: [0, 1, 0],
  });
  const walker = actor(-35, -25, { animation: 'lift' });
  setRootMotion(renderer, walker, { vertical: true });
  actor(0, -30, { animation: { clip: 'bend', time: 1 }, static: true });
  const bent = findNode(renderer, actor(40, -30), 'elbow');
  [Transform.qz[bent], Transform.qw[bent]] = turnZ(-0.8).slice(2);

  const shop = spawnModel(renderer, resources.shop, { position: [-44, -60, 4], variant: 'winter' });
  getMorphWeights(renderer, shop, 'blind').set([0.5]);
  removeEntity(world, getModelParts(renderer, shop)[2]);

  const { Unit, Aim, Hero, Owes } = components;
  const bank = addEntity(world);
  for (const component of [Unit, Aim, Hero, Owes(bank)]) addComponent(world, hero, component);
  Unit.health[hero] = 0.1;
  Unit.name[hero] = 'Zoë';
  Unit.home[hero] = cart;
  Unit.bag[hero] = [{ item: 'rope', length: Infinity }];
  Aim.at[hero] = elbow;
  Aim.shot[hero] = cube;
  Owes(bank).gold[hero] = 12;

  await renderer.capture(0);
  playClip(renderer, fading, 'bend', { fade: 1 });
  await renderer.capture(250);
  playClip(renderer, fading, resources.moves, { fade: 1, blend: 0.6 });
  playClip(renderer, layered, 'bend', { layer: 1, mask: { elbow: 0.5 }, fade: 2 });
  await renderer.capture(500);
  return { cart, wheel, label, ground, hero, elbow, torch, layered, target, shop, bank };
}
