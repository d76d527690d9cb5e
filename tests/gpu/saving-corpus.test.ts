// Public sample models, played and edited at random, come back with each part where it was and as it looked.
import { addComponent, getAllEntities, query, removeEntity } from 'bitecs';
import { getWorldMatrix, spawnCamera } from 'drawbridge-gpu';
import { findNode, getModelParts, loadGltf, spawnModel, unloadModel } from 'drawbridge-gpu/gltf';
import { loadWorld, saveWorld } from 'drawbridge-gpu/saving';
import { expect, inject, test } from 'vitest';
import { seeded } from '../random.ts';
import { createStage } from './stage.ts';

const corpus = inject('corpus');
const CHOSEN = /Instancing|AnimatedMorph|MultipleScenes|Interpolation|Fox|Knight|Rigged|Lights/;
const files = (inject('corpusFiles') ?? []).filter((path) => /^gltf.*\.(glb|gltf)$/.test(path) && CHOSEN.test(path));

test.skipIf(files.length === 0)('models of many kinds come back part for part', async () => {
  const { renderer, world, components } = await createStage({ maxEntities: 2 ** 15 });
  const { Transform, Mesh, Material, Visibility, Tint, Light } = components;
  const { materials } = renderer.scene.resources;
  const random = seeded(8);
  // It sees no layer, so no pipeline is compiled.
  const permanent = { camera: spawnCamera(renderer, { layers: 2 }) };
  const describe = (eid) => [
    Mesh.id[eid],
    materials.registry.get(Material.id[eid])?.values.color,
    Tint.r[eid] || 1,
    Light.intensity[eid],
    renderer.scene.drawnAs(eid),
    Array.from(getWorldMatrix(renderer, eid), (value) => Math.round(value * 100) || 0),
  ];
  function state() {
    renderer.render(0);
    return [...query(world, [Mesh]), ...query(world, [Light])].map((eid) => JSON.stringify(describe(eid))).sort();
  }

  for (const path of files) {
    const model = await loadGltf(renderer, `/@fs${corpus}/${path}`, { onWarning() {} });
    const schema = { resources: { model }, permanent };
    for (let copy = 0; copy < 4; copy++) {
      const clip = random.pick(model.clips);
      const animation = clip && { clip, time: random.range(0, clip.duration) };
      const root = spawnModel(renderer, model, { animation, scene: random.pick(model.scenes), static: copy === 0 });
      if (copy < 2) continue;
      const parts = getModelParts(renderer, root);
      const part = random.pick(parts);
      addComponent(world, part, Tint);
      Tint.r[part] = 0.5;
      Visibility.visible[random.pick(parts)] = 0;
      if (model.scenes.length === 1) Transform.x[findNode(renderer, root, random.pick(model.nodes))] += 1;
      if (copy === 3) removeEntity(world, random.pick(parts));
    }
    const before = state();
    await loadWorld(renderer, saveWorld(renderer, schema), schema, { replace: true });
    expect(state(), path).toEqual(before);
    unloadModel(renderer, model);
    expect(getAllEntities(world), path).toEqual([permanent.camera]);
  }
});
