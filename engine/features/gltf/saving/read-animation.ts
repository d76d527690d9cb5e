import { optional } from '../../../core/gpu/checks.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Ids, Reading } from '../../saving/section.ts';
import { type Animator, animatorOf } from '../animation/animator.ts';
import type { Clip } from '../animation/clip.ts';
import { isLimb, spawnLookAt, spawnTwoBoneIk } from '../animation/constraints.ts';
import type { Layer } from '../animation/layer.ts';
import { maskOf } from '../animation/mask.ts';
import { PLAIN, Source } from '../animation/mix.ts';
import { LAST_LAYER } from '../animation/play.ts';
import { BoundClip } from '../animation/playable.ts';
import type { Repertoire } from '../animation/repertoire.ts';
import { setRootMotion } from '../animation/root-motion.ts';
import type { Copy } from '../copy.ts';
import { type Loaded, modelsOf } from '../models.ts';
import { getMorphWeights } from '../nodes.ts';
import { findNamed, lacks } from './names.ts';
import { ADDITIVE_KINDS, CONSTRAINT_KINDS } from './write-animation.ts';

const PLAYBACK = ['clip', 'time', 'speed', 'loop', 'blend'] as const;
const BEARING = ['weight', 'mask', 'additive'] as const;

type Members<Names extends readonly string[]> = Record<Names[number], unknown>;

/** The copy that is to be spawned. */
interface Subject {
  loaded: Loaded;
  /** The nodes of its scene. */
  shown: number[];
  isStatic: boolean;
}

export function readAnimation(renderer: Renderer, save: Reading, subject: Subject, field: string, json: unknown) {
  const { check } = save;
  const { model, blueprint } = subject.loaded;
  const animator = animatorOf(modelsOf(save.call, renderer));
  const saved = check.members(field, json, ['layers', 'constraints', 'rootMotion', 'morphWeights']);
  if (subject.isStatic && (saved.constraints ?? saved.rootMotion ?? saved.morphWeights) !== undefined)
    check.fail('invalid-file', `${field} is of a static copy, and has more than layers.`);
  const nodeOf = (name: unknown) => findNamed(check, model, 'node', model.nodes, name);
  const reader = new LayerReader(save, animator.repertoireOf(subject.loaded), nodeOf);
  const layers = check.list(`${field}.layers`, saved.layers, (at, layer) => reader.layer(at, layer));

  const constraints = check.list(`${field}.constraints`, saved.constraints, (at, json) => {
    const { entity, kind, joints, forward } = check.members(at, json, ['entity', 'kind', 'joints', 'forward']);
    const mode = check.oneOf(`${at}.kind`, kind, CONSTRAINT_KINDS);
    const nodes = check.list(`${at}.joints`, joints, (_, name) => nodeOf(name));
    if (mode === 'lookAt' ? nodes.length !== 1 : !isLimb(model, nodes)) lacks(check, model, 'the limb', joints);
    const axis = mode === 'lookAt' ? Array.from(check.vector(`${at}.forward`, forward, 3)) : undefined;
    if (axis && Math.hypot(...axis) < 0.5) check.reject(`${at}.forward`, forward, 'of unit length');
    const [upper, middle, end] = nodes.map((node) => model.nodes[node]);
    const spawn = (root: number) =>
      mode === 'lookAt'
        ? spawnLookAt(renderer, root, { joint: upper, forward: axis })
        : spawnTwoBoneIk(renderer, root, { joint: [upper, middle, end], mode });
    return { id: save.part(`${at}.entity`, entity), spawn };
  });
  const rootMotion = optional(saved.rootMotion, (json) => {
    const at = `${field}.rootMotion`;
    const { joint, ...flags } = check.members(at, json, ['apply', 'joint', 'vertical', 'turn']);
    const [apply, vertical, turn] = [flags.apply, flags.vertical, flags.turn].map((flag) => check.boolean(at, flag));
    return { apply, vertical, turn, joint: optional(joint, (name) => model.nodes[nodeOf(name)]) };
  });
  const morphWeights = check.list(`${field}.morphWeights`, saved.morphWeights, (at, json) => {
    const { node: name, weights } = check.members(at, json, ['node', 'weights']);
    const node = findNamed(check, model, 'node', model.nodes, name, subject.shown);
    const values = check.list(`${at}.weights`, weights, (at, weight) => check.float(at, weight));
    if (values.length === 0 || values.length > blueprint.nodes[node].weightCount)
      lacks(check, model, `${values.length} morph targets at`, name);
    return { node: model.nodes[node], values };
  });

  return {
    build(root: number, ids: Ids): void {
      for (const { id, spawn } of constraints) ids.set(id, spawn(root));
    },
    /** Once the joints have the Transforms that the game gave them. */
    finish(copy: Copy): void {
      if (rootMotion) setRootMotion(renderer, copy.root, rootMotion);
      for (const { node, values } of morphWeights) getMorphWeights(renderer, copy.root, node).set(values);
      const restored = layers.map((layer) => restore(animator, copy, layer));
      animator.start(copy, undefined);
      // A clip that had ended, or stood on a marker, must not tell of that again.
      for (const [index, { clock }] of restored.entries()) clock.isStarting = !layers[index].hasStarted;
    },
  };
}

function restore(animator: Animator, copy: Copy, { index, request, fade }: ReturnType<LayerReader['layer']>): Layer {
  const { root } = copy;
  animator.play(copy, index, request);
  const layer = animator.actorOf(copy).layers.find(({ context }) => context.index === index) as Layer;
  if (!fade) return layer;
  const { blend, loop, left, frozen, ...numbers } = fade;
  const values = { ...numbers, loop: Number(loop), blendX: blend[0], blendY: blend[1] };
  for (const [name, value] of Object.entries(values)) layer.context.leaving[name as keyof typeof values][root] = value;
  layer.left = left;
  layer.frozen = frozen;
  return layer;
}

class LayerReader {
  private readonly save: Reading;
  private readonly repertoire: Repertoire;
  private readonly nodeOf: (name: unknown) => number;

  constructor(save: Reading, repertoire: Repertoire, nodeOf: (name: unknown) => number) {
    this.save = save;
    this.repertoire = repertoire;
    this.nodeOf = nodeOf;
  }

  layer(field: string, json: unknown) {
    const { check } = this.save;
    const saved = check.members(field, json, ['layer', 'started', 'fade', ...PLAYBACK, ...BEARING]);
    return {
      index: check.integer(`${field}.layer`, saved.layer, 0, LAST_LAYER),
      hasStarted: check.boolean(`${field}.started`, saved.started),
      request: { ...this.playback(field, saved), ...this.bearing(field, saved), start: 0, fade: 0 },
      fade: optional(saved.fade, (fade) => this.fade(`${field}.fade`, fade)),
    };
  }

  private fade(field: string, json: unknown) {
    const { check } = this.save;
    const saved = check.members(field, json, ['share', 'duration', 'frozen', ...PLAYBACK, ...BEARING]);
    return {
      ...this.playback(field, saved),
      weight: check.float(`${field}.share`, saved.share),
      duration: check.float(`${field}.duration`, saved.duration),
      left: optional(saved.weight, () => this.bearing(field, saved)),
      frozen: optional(saved.frozen, (list) =>
        check.list(`${field}.frozen`, list, (at, each) => this.source(at, each)),
      ),
    };
  }

  private source(field: string, json: unknown): Source {
    const { check } = this.save;
    const saved = check.members(field, json, ['clip', 'time', 'speed', 'portion', ...BEARING]);
    const clip = this.repertoire.get(this.clip(field, saved.clip));
    if (clip && !(clip instanceof BoundClip)) check.reject(`${field}.clip`, clip.clip.name, 'no blend space');
    const time = check.number(`${field}.time`, saved.time);
    const step = check.number(`${field}.speed`, saved.speed ?? 0);
    const portion = check.number(`${field}.portion`, saved.portion, 0, 1);
    return Object.assign(new Source(), { clip, time, step, portion }, this.bearing(field, saved));
  }

  private clip(field: string, place: unknown): number {
    const { save } = this;
    return place === undefined
      ? 0
      : this.repertoire.idOf(save.call, save.resource<Clip>(`${field}.clip`, place, 'clip'));
  }

  private playback(field: string, { clip, time, speed, loop, blend = [0, 0] }: Members<typeof PLAYBACK>) {
    const { check } = this.save;
    const [x = 0, y = 0] = check.list(`${field}.blend`, blend, (at, value) => check.float(at, value));
    return {
      clip: this.clip(field, clip),
      time: check.float(`${field}.time`, time),
      speed: check.float(`${field}.speed`, speed),
      loop: check.boolean(`${field}.loop`, loop),
      blend: [x, y],
    };
  }

  private bearing(field: string, saved: Members<typeof BEARING>) {
    const { check, call } = this.save;
    const joint = (at: string, pair: unknown): [number, number] =>
      Array.isArray(pair)
        ? [this.nodeOf(pair[0]), check.number(at, pair[1], 0, 1)]
        : check.reject(at, pair, 'a node and a weight');
    const mask = optional(saved.mask, (list) =>
      maskOf(call, this.repertoire, check.list(`${field}.mask`, list, joint)),
    );
    const additive = ADDITIVE_KINDS.indexOf(check.oneOf(`${field}.additive`, saved.additive, ADDITIVE_KINDS));
    return {
      weight: check.float(`${field}.weight`, saved.weight),
      style: mask || additive ? { mask, additive } : PLAIN,
    };
  }
}
