// A copy of a model is saved as what spawns it again, and what the game has changed in it since.

import { isObject } from '../../../core/files/json.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import { onePer } from '../../../core/gpu/one-per.ts';
import type { Renderer } from '../../../renderer.ts';
import {
  type Belonging,
  type Description,
  featureNamed,
  type Section,
  type SectionWriter,
  type Writing,
} from '../../saving/section.ts';
import { ANIMATION, CROSS_FADE } from '../components.ts';
import type { Copy } from '../copy.ts';
import type { Model } from '../model.ts';
import type { Models } from '../models.ts';
import { isAsSpawned, type Member, membersOf, originalMaterial, removedFrom } from './members.ts';
import { namesOf } from './names.ts';
import { targetsOf, writeAnimation } from './write-animation.ts';

export const MODELS: Section = {
  name: 'models',
  components: ['Ik', 'RootMotion'],
  // A clip's id depends on the order in which the game has used them.
  replaces: [ANIMATION.name, CROSS_FADE.name],
  describe,
  writer(renderer) {
    const models = featureNamed<Models>(renderer, 'models');
    return models && new ModelWriter(models);
  },
  reader: async () => (await import('./read.ts')).readModels,
};

function describe(check: Checks, renderer: Renderer, field: string, value: unknown): Description | undefined {
  if (!isObject(value)) return undefined;
  if (typeof value.name === 'string' && 'duration' in value) return { kind: 'clip' };
  if (!('defaultScene' in value)) return undefined;
  const loaded = featureNamed<Models>(renderer, 'models')?.loaded.get(value as unknown as Model);
  if (!loaded) check.reject(field, value, 'a model that is loaded in this renderer', 'unknown-handle');
  const { clips, materials, nodes } = loaded.model;
  const contents = [
    ...namesOf(clips).map((name, index) => [`clips/${name}`, clips[index]]),
    ...namesOf(materials).map((name, index) => [`materials/${name}`, materials[index].handle]),
    ...namesOf(nodes).flatMap((name, index) =>
      nodes[index].parts.flatMap(({ mesh, material }, part) => [
        [`nodes/${name}/${part}/mesh`, mesh],
        [`nodes/${name}/${part}/material`, material],
      ]),
    ),
  ];
  return { kind: 'model', contents: contents as [string, unknown][] };
}

class ModelWriter implements SectionWriter {
  private readonly models: Models;
  private readonly membersOf = onePer(membersOf);
  private readonly copies: Copy[];

  constructor(models: Models) {
    this.models = models;
    this.copies = models.copies;
    // A part that has yet to follow its root would pass for one with values of its own.
    for (const copy of this.copies) copy.inheritance?.update();
  }

  belonging(eid: number): Belonging | undefined {
    const copy = this.models.copyOf(eid);
    if (!copy || copy.root === eid) return undefined;
    const isPart = this.membersOf(copy).has(eid) || targetsOf(this.models, copy).some((target) => target.eid === eid);
    return { owner: copy.root, role: isPart ? 'part' : this.isFixture(copy, eid) ? 'plain' : 'hidden' };
  }

  implies(eid: number, component: string): boolean {
    const copy = this.models.copyOf(eid);
    if (!copy || !this.membersOf(copy).has(eid)) return false;
    return isAsSpawned(this.models.frame.scene, copy, this.membersOf(copy), eid, component);
  }

  originalOf(eid: number, handle: number): number | undefined {
    const copy = this.models.copyOf(eid);
    return copy && originalMaterial(copy, handle);
  }

  write(save: Writing): unknown[] {
    const saved = this.copies.filter(({ root }) => save.use(root)).sort((a, b) => a.root - b.root);
    return saved.map((copy) => this.recordOf(save, copy));
  }

  /** A light or a camera, which is saved as any other is and only ends with the copy. */
  private isFixture(copy: Copy, eid: number): boolean {
    const { scene } = this.models.frame;
    const isMade = this.membersOf(copy).has(eid) || scene.membersOf('Ik').has(eid) || eid === copy.root;
    return !isMade && (scene.membersOf('Light').has(eid) || scene.membersOf('Camera').has(eid));
  }

  private recordOf(save: Writing, copy: Copy) {
    const { model, blueprint, root } = copy;
    const { owners } = this.models.frame.scene;
    const place = ({ node, part, instance }: Member) => ({
      node: namesOf(model.nodes)[node],
      part,
      instance: instance || undefined,
    });
    const members = [...this.membersOf(copy)].flatMap(([entity, member]) => {
      const link = copy.linked.find(({ eid }) => eid === entity);
      const found = link?.isNamed || undefined;
      return found || save.needs(entity) ? { entity, ...place(member), found } : [];
    });
    const some = <T>(list: T[]) => (list.length > 0 ? list : undefined);
    const fixtures = [...copy.entities].filter((eid) => this.isFixture(copy, eid));
    const scene = blueprint.scenes.indexOf(copy.members);
    return {
      entity: root,
      model: save.resource(model, `the model of entity ${root}`),
      entityCount: copy.entities.size - fixtures.length - 1,
      scene: scene === model.defaultScene ? undefined : namesOf(model.scenes)[scene],
      static: copy.isStatic || undefined,
      guest: copy.isGuest || undefined,
      castShadows: copy.castShadows,
      pick: [...copy.parts.keys()].some((eid) => owners.get(eid) !== root) ? 'node' : undefined,
      members: some(members),
      removed: some(removedFrom(copy).map(place)),
      fixtures: some(fixtures),
      animation: writeAnimation(save, this.models, copy),
    };
  }
}
