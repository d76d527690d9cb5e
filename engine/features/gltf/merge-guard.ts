// A merge is made of its parts' meshes as they were loaded. Once the game has given one of those other positions, or
// detail levels, the model's copies draw their separate parts again.
import { Checks } from '../../core/gpu/checks.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { Meshes } from '../../core/resources/meshes.ts';
import type { Renderer } from '../../renderer.ts';
import type { Blueprint, Part } from './blueprint.ts';
import { Builder } from './builder.ts';
import { modelsOf } from './models.ts';

function isEdited({ registry }: Meshes, { merges, nodes }: Blueprint): boolean {
  // Whatever changes a mesh in one of those ways measures it again.
  const differs = ({ mesh, box }: Part) => (registry.get(mesh)?.box ?? box) !== box;
  for (const { members } of merges)
    for (const node of members.values()) if (nodes[node].parts.some(differs)) return true;
  return false;
}

const check = new Checks('spawnModel');

export const guardMerges = onePer((renderer: Renderer) => {
  const models = modelsOf(check, renderer);
  const update = () => {
    for (const { model, blueprint } of models.loaded.values()) {
      if (blueprint.merges.length === 0 || !isEdited(renderer.scene.resources.meshes, blueprint)) continue;
      blueprint.merges = [];
      for (const copy of models.copiesOf(model)) new Builder(renderer, models, copy).separate(() => true);
    }
  };
  return renderer.frame.features.add({ name: 'merged parts', update });
});
