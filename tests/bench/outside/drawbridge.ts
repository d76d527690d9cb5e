// The scenes from outside in Drawbridge.
import { box, plane, setTransform, spawn, spawnGroup } from 'drawbridge-gpu';
import { loadGltf, spawnModel } from 'drawbridge-gpu/gltf';
import { createSpriteSheet, spawnSprite } from 'drawbridge-gpu/sprites';
import type { Stage, Step } from '../contract.ts';
import { FOX } from '../corpus.ts';
import { startInDaylight } from '../daylight/drawbridge.ts';
import { compiledLoop } from '../start-drawbridge.ts';
import { bouncingSprites, cubes, foxRings, materialGrid, ROUGHNESS, type TreeParams, tree } from './layouts.ts';

export async function manyCubes(stage: Stage, { count }: { count: number }): Promise<Step> {
  const { renderer, camera } = await startInDaylight(stage, cubes.daylight, { maxEntities: count + 100 });
  const mesh = renderer.createMesh(box());
  const material = renderer.createMaterial({ roughness: ROUGHNESS });
  cubes.forEach(count, (position, rotation) => spawn(renderer, { mesh, material, position, rotation, static: true }));
  const inside = renderer.createMaterial({ color: cubes.room.color, roughness: ROUGHNESS, doubleSided: true });
  spawn(renderer, { mesh, material: inside, scale: cubes.room.size, static: true });
  return compiledLoop(renderer, (time) => setTransform(renderer, camera, { rotation: cubes.cameraRotationAt(time) }));
}

export async function manyFoxes(stage: Stage, { count }: { count: number }): Promise<Step> {
  const { rings, daylight, clip, scale, ground } = foxRings(count);
  const { renderer } = await startInDaylight(stage, daylight);
  spawn(renderer, {
    mesh: renderer.createMesh(plane({ size: [ground.size, ground.size], facing: 'y' })),
    material: renderer.createMaterial({ color: ground.color, roughness: ROUGHNESS }),
    castShadows: false,
    static: true,
  });
  const fox = await loadGltf(renderer, stage.corpus + FOX);
  const groups = rings.map(({ foxes }) => {
    const parent = spawnGroup(renderer, {});
    for (const { position, rotation, time } of foxes) {
      spawnModel(renderer, fox, { parent, position, rotation, scale, animation: { clip, time } });
    }
    return parent;
  });
  return compiledLoop(renderer, (time) => {
    for (const [i, group] of groups.entries()) setTransform(renderer, group, { rotation: rings[i].rotationAt(time) });
  });
}

export async function transformHierarchy(stage: Stage, params: TreeParams): Promise<Step> {
  const { nodes, daylight, reach, markerSize, hasMarker, turnAt } = tree(params);
  const { renderer } = await startInDaylight(stage, daylight);
  const mesh = renderer.createMesh(plane({ size: [markerSize, markerSize] }));
  const material = renderer.createMaterial({ unlit: true });
  const entities: number[] = [];
  for (const [i, { parent, angle, moves }] of nodes.entries()) {
    const position = [reach * Math.cos(angle), reach * Math.sin(angle), 0];
    const node = { parent: entities[parent], position, static: !moves };
    entities.push(hasMarker(i) ? spawn(renderer, { ...node, mesh, material }) : spawnGroup(renderer, node));
  }
  const movers = entities.filter((_, i) => nodes[i].moves);
  const angles = nodes.filter(({ moves }) => moves).map(({ angle }) => angle);
  const { x, y } = renderer.components.Transform;
  return compiledLoop(renderer, (time) => {
    const turn = turnAt(time);
    for (let i = 0; i < movers.length; i++) {
      x[movers[i]] = reach * Math.cos(angles[i] + turn);
      y[movers[i]] = reach * Math.sin(angles[i] + turn);
    }
  });
}

export async function manyMaterials(stage: Stage, { side }: { side: number }): Promise<Step> {
  const { daylight, positions, colorAt } = materialGrid(side);
  const { renderer } = await startInDaylight(stage, daylight);
  const mesh = renderer.createMesh(box());
  const materials = positions.map((position) => {
    const material = renderer.createMaterial({ roughness: ROUGHNESS });
    spawn(renderer, { mesh, material, position, static: true });
    return material;
  });
  return compiledLoop(renderer, (time) => {
    for (const [i, material] of materials.entries()) renderer.updateMaterial(material, { color: colorAt(i, time) });
  });
}

export async function sprites(stage: Stage, { count }: { count: number }): Promise<Step> {
  const { x, y, side, texels, daylight, advance } = bouncingSprites(count, stage.canvas);
  const { renderer } = await startInDaylight(stage, daylight);
  const sheet = createSpriteSheet(renderer, { texture: renderer.createTexture(texels) });
  const entities = Array.from(x, () => spawnSprite(renderer, { sheet, scale: side }));
  const { Transform } = renderer.components;
  return compiledLoop(renderer, () => {
    advance();
    for (let i = 0; i < count; i++) {
      Transform.x[entities[i]] = x[i];
      Transform.y[entities[i]] = y[i];
    }
  });
}
