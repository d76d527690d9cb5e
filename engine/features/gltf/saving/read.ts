import { removeEntity } from 'bitecs';
import { optional } from '../../../core/gpu/checks.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Ids, Reading, SectionReader } from '../../saving/section.ts';
import { getIk } from '../animation/constraints.ts';
import { getRootMotion } from '../animation/root-motion.ts';
import { Builder } from '../builder.ts';
import type { Copy } from '../copy.ts';
import type { Model } from '../model.ts';
import { type Loaded, type Models, modelsOf } from '../models.ts';
import { findNode } from '../nodes.ts';
import { spawnModel } from '../spawn-model.ts';
import { instanceCount, type Member, membersOf } from './members.ts';
import { findNamed, lacks } from './names.ts';
import { readAnimation } from './read-animation.ts';

// biome-ignore format: a list
const MEMBERS = [
  'entity', 'model', 'entityCount', 'scene', 'static', 'guest', 'castShadows', 'pick', 'members', 'removed', 'fixtures',
  'animation',
] as const;

type Plan = ReturnType<typeof plan>;

export const readModels: SectionReader = (renderer, save, records) => {
  const models = modelsOf(save.call, renderer);
  // These define their components.
  getIk(renderer);
  getRootMotion(renderer);
  const plans = records.map(([field, record]) => plan(renderer, models, save, field, record));
  const doomed: number[] = [];
  return {
    // Spawning takes two more for a moment: one to try its options on, and a merge that is about to be separated.
    entityCount: plans.reduce((sum, { entityCount }) => sum + entityCount, 2),
    build(ids) {
      for (const each of plans) for (const eid of spawnCopy(renderer, models, save, each, ids)) doomed.push(eid);
    },
    finish(ids) {
      // Only now, because the game may have moved what hung from one of these elsewhere.
      for (const eid of doomed) removeEntity(renderer.world, eid);
      for (const { id, animation } of plans) animation?.finish(models.requireCopy(save.call, ids.get(id)));
    },
  };
};

function plan(renderer: Renderer, models: Models, save: Reading, field: string, record: unknown) {
  const { check } = save;
  const saved = check.members(field, record, MEMBERS);
  const loaded = models.requireModel(save.call, save.resource<Model>(`${field}.model`, saved.model, 'model'));
  const { model, blueprint } = loaded;
  const scene = optional(saved.scene, (name) => findNamed(check, model, 'scene', model.scenes, name));
  const shown = blueprint.scenes[scene ?? model.defaultScene];
  const options = {
    scene: optional(scene, (index) => model.scenes[index]),
    static: check.boolean(`${field}.static`, saved.static ?? false),
    castShadows: optional(saved.castShadows, (value) => check.boolean(`${field}.castShadows`, value)),
    pick: check.oneOf(`${field}.pick`, saved.pick ?? 'root', ['root', 'node']),
  };
  const removed = check.list(`${field}.removed`, saved.removed, (at, json) =>
    readMember(save, loaded, shown, at, check.members(at, json, ['node', 'part', 'instance'])),
  );
  return {
    id: save.entity(`${field}.entity`, saved.entity),
    model,
    options,
    entityCount: check.integer(`${field}.entityCount`, saved.entityCount, 0) + removed.length,
    isGuest: check.boolean(`${field}.guest`, saved.guest ?? false),
    members: check.list(`${field}.members`, saved.members, (at, json) => {
      const {
        entity,
        found = false,
        ...place
      } = check.members(at, json, ['entity', 'found', 'node', 'part', 'instance']);
      const member = readMember(save, loaded, shown, at, place);
      return { id: save.part(`${at}.entity`, entity), isFound: check.boolean(`${at}.found`, found), ...member };
    }),
    removed,
    fixtures: check.list(`${field}.fixtures`, saved.fixtures, (at, id) => save.entity(at, id)),
    animation: optional(saved.animation, (json) =>
      readAnimation(renderer, save, { loaded, shown, isStatic: options.static }, `${field}.animation`, json),
    ),
  };
}

function readMember(
  { check }: Reading,
  { model, blueprint }: Loaded,
  shown: number[],
  field: string,
  saved: Record<'node' | 'part' | 'instance', unknown>,
): Member {
  const node = findNamed(check, model, 'node', model.nodes, saved.node, shown);
  if (saved.part === undefined) return { node };
  const part = check.integer(`${field}.part`, saved.part, 0);
  const instance = check.integer(`${field}.instance`, saved.instance ?? 0, 0);
  if (part < blueprint.nodes[node].parts.length && instance < instanceCount(blueprint, node))
    return { node, part, instance };
  return lacks(check, model, `${instance > 0 ? `instance ${instance} of ` : ''}part ${part} of the node`, saved.node);
}

/** Gives the entities that the game had removed. */
function spawnCopy(renderer: Renderer, models: Models, { call }: Reading, plan: Plan, ids: Ids): number[] {
  const { model, members, removed } = plan;
  const root = spawnModel(renderer, model, { ...plan.options, entity: ids.get(plan.id), lights: false });
  const copy = models.requireCopy(call, root);
  copy.isGuest = plan.isGuest;
  for (const id of plan.fixtures) models.adopt(copy, ids.get(id));
  const entityOf = members.length + removed.length > 0 ? openUp(renderer, models, copy, plan) : () => 0;
  for (const member of members) ids.set(member.id, entityOf(member));
  models.animator?.refresh(copy);
  plan.animation?.build(root, ids);
  return removed.map(entityOf);
}

/** Has the copy make the entities that the save names, and gives a way to find each. */
function openUp(renderer: Renderer, models: Models, copy: Copy, { model, members, removed }: Plan) {
  const { nodes } = copy.blueprint;
  const builder = new Builder(renderer, models, copy);
  const isMerged = ({ node, part }: Member) =>
    copy.merges.some(({ merge }) => part !== undefined && merge.members.has(nodes[node].firstPart + part));
  const apart = new Set([...members, ...removed].filter(isMerged).map(({ node }) => node));
  builder.separate((node) => apart.has(node));
  for (const { node, part, isFound } of members)
    if (isFound || (part === undefined && nodes[node].isLoose)) findNode(renderer, copy.root, model.nodes[node]);
  const keyOf = ({ node, part, instance }: Member) => `${node} ${part} ${instance}`;
  const parts = new Map(Array.from(membersOf(copy), ([eid, member]) => [keyOf(member), eid]));
  return (member: Member) => parts.get(keyOf(member)) ?? builder.entityOf(member.node);
}
