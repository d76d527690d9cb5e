// The scenes from outside in three.js, with an object for each thing. Only what moves has its matrix updated.
import { GLTFLoader } from 'three/addons/loaders/GLTFLoader.js';
import * as three from 'three/webgpu';
import type { Stage, Step } from '../contract.ts';
import { FOX } from '../corpus.ts';
import { settle, startInDaylight } from '../daylight/three.ts';
import { cloneCharacter } from '../daylight/three-characters.ts';
import type { ThreeParams } from '../peers/three.ts';
import { bouncingSprites, cubes, foxRings, materialGrid, ROUGHNESS, type TreeParams, tree } from './layouts.ts';

export type Counted = ThreeParams & { count: number };

const createMaterial = (options?: three.MeshStandardMaterialParameters) =>
  new three.MeshStandardMaterial({ roughness: ROUGHNESS, ...options });

export async function manyCubes(stage: Stage, params: Counted): Promise<Step> {
  const { scene, camera, loop } = await startInDaylight(stage, params, cubes.daylight);
  const [geometry, material] = [new three.BoxGeometry(), createMaterial()];
  cubes.forEach(params.count, (position, rotation) => {
    const cube = new three.Mesh(geometry, material);
    cube.position.fromArray(position);
    cube.quaternion.fromArray(rotation);
    scene.add(cube);
  });
  const room = new three.Mesh(
    geometry,
    createMaterial({ color: new three.Color(...cubes.room.color), side: three.BackSide }),
  );
  room.scale.setScalar(cubes.room.size);
  scene.add(room).updateMatrixWorld();
  scene.matrixWorldAutoUpdate = false;
  return loop((time) => camera.quaternion.fromArray(cubes.cameraRotationAt(time)));
}

/** All of `many_foxes` but the foxes: a group for each ring. */
export async function setUpRings(stage: Stage, params: Counted) {
  const layout = foxRings(params.count);
  const { scene, loop } = await startInDaylight(stage, params, layout.daylight);
  const { size, color } = layout.ground;
  const geometry = new three.PlaneGeometry(size, size).rotateX(-Math.PI / 2);
  const ground = new three.Mesh(geometry, createMaterial({ color: new three.Color(...color) }));
  // Last, so that what the foxes hide of it is not shaded.
  Object.assign(ground, { receiveShadow: true, renderOrder: 1 });
  const groups = layout.rings.map(() => new three.Group());
  scene.add(ground, ...groups);
  const stepWith = (animate: (seconds: number) => void) =>
    loop((time, seconds) => {
      for (const [i, group] of groups.entries()) group.quaternion.fromArray(layout.rings[i].rotationAt(time));
      animate(seconds);
    });
  return { ...layout, groups, stepWith, fox: await new GLTFLoader().loadAsync(stage.corpus + FOX) };
}

export async function manyFoxes(stage: Stage, params: Counted): Promise<Step> {
  const { rings, clip, scale, groups, stepWith, fox } = await setUpRings(stage, params);
  const mixers = rings.flatMap(({ foxes }, ring) =>
    foxes.map(({ position, rotation, time }) => {
      const { root, mixer, actions } = cloneCharacter(fox, [clip]);
      root.position.fromArray(position);
      root.quaternion.fromArray(rotation);
      root.scale.setScalar(scale);
      groups[ring].add(settle(root));
      actions[0].play().time = time;
      return mixer;
    }),
  );
  return stepWith((seconds) => {
    for (const mixer of mixers) mixer.update(seconds);
  });
}

export async function transformHierarchy(stage: Stage, params: ThreeParams & TreeParams): Promise<Step> {
  const { nodes, daylight, reach, markerSize, hasMarker, turnAt } = tree(params);
  const { scene, loop } = await startInDaylight(stage, params, daylight);
  const [geometry, material] = [new three.PlaneGeometry(markerSize, markerSize), new three.MeshBasicMaterial()];
  const objects: three.Object3D[] = [];
  for (const [i, { parent, angle }] of nodes.entries()) {
    const object = hasMarker(i) ? new three.Mesh(geometry, material) : new three.Object3D();
    object.matrixAutoUpdate = false;
    object.matrix.setPosition(reach * Math.cos(angle), reach * Math.sin(angle), 0);
    (objects[parent] ?? scene).add(object);
    objects.push(object);
  }
  const movers = objects.filter((_, i) => nodes[i].moves);
  const angles = nodes.filter(({ moves }) => moves).map(({ angle }) => angle);
  return loop((time) => {
    const turn = turnAt(time);
    for (let i = 0; i < movers.length; i++) {
      movers[i].matrix.setPosition(reach * Math.cos(angles[i] + turn), reach * Math.sin(angles[i] + turn), 0);
    }
    objects[0].matrixWorldNeedsUpdate = true;
  });
}

export async function manyMaterials(stage: Stage, params: ThreeParams & { side: number }): Promise<Step> {
  const { daylight, positions, colorAt } = materialGrid(params.side);
  const { scene, sun, loop } = await startInDaylight(stage, params, daylight);
  // Nothing moves, so one shadow map serves all frames.
  Object.assign(sun.shadow, { autoUpdate: false, needsUpdate: true });
  const geometry = new three.BoxGeometry();
  const materials = positions.map((position) => {
    const cube = new three.Mesh(geometry, createMaterial());
    cube.position.fromArray(position);
    scene.add(settle(cube));
    return cube.material;
  });
  return loop((time) => {
    for (const [i, material] of materials.entries()) material.color.setRGB(...colorAt(i, time));
  });
}

export async function sprites(stage: Stage, params: Counted): Promise<Step> {
  const { x, y, side, texels, daylight, advance } = bouncingSprites(params.count, stage.canvas);
  const { renderer, scene, loop } = await startInDaylight(stage, params, daylight);
  // As in the original: all lie at one depth.
  renderer.sortObjects = false;
  const map = new three.DataTexture(texels.data, side, side);
  const filters = { magFilter: three.LinearFilter, minFilter: three.LinearMipmapLinearFilter, generateMipmaps: true };
  Object.assign(map, filters, { colorSpace: three.SRGBColorSpace, needsUpdate: true });
  const material = new three.SpriteMaterial({ map, depthTest: false });
  const objects = Array.from(x, () => new three.Sprite(material));
  for (const sprite of objects) {
    sprite.scale.setScalar(side);
    scene.add(sprite);
  }
  return loop(() => {
    advance();
    for (let i = 0; i < objects.length; i++) objects[i].position.set(x[i], y[i], 0);
  });
}
