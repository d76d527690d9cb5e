// Checks an emitter's or a trail's options, and fills in their defaults.

import { type Checks, optional } from '../../core/gpu/checks.ts';
import { copyOptions } from '../../core/gpu/copy-options.ts';
import type { TextureHandle } from '../../core/resources/handles.ts';
import { NODE_FIELDS } from '../../core/scene/spawn-node.ts';
import type { Burst, CollisionOptions, EmitterOptions, EmitterShape, Spread, TrailOptions } from './options.ts';
import { FACINGS, MAX_KEYS, SHAPES } from './structs.ts';

export const MAX_CAPACITY = 2 ** 20;
const MIN_DEFAULT_CAPACITY = 256;
const MAX_LIFETIME = 3600;
const MAX_BURSTS = 64;

// biome-ignore format: a list
const SHARED_FIELDS = [
  ...NODE_FIELDS, 'layers', 'emitting', 'rate', 'duration', 'removeWhenDone', 'lifetime', 'gravity', 'drag', 'noise',
  'color', 'colorOverLife', 'colorMap', 'blend', 'lit', 'softness',
] as const;
// biome-ignore format: a list
const EMITTER_FIELDS = [
  ...SHARED_FIELDS, 'bursts', 'capacity', 'shape', 'direction', 'spread', 'speed', 'radialSpeed', 'inheritVelocity', 'space',
  'collide', 'size', 'sizeOverLife', 'angle', 'spin', 'facing', 'stretch', 'flipbook', 'seed', 'time',
] as const;

/** `options` are what the game gave, which a save holds. */
export type Effect = ReturnType<typeof readEffect> & { options: EmitterOptions };

export function readEmitter(check: Checks, options: EmitterOptions): Effect {
  return { ...readEffect(check, check.options(options, EMITTER_FIELDS), false), options: copyOptions(options) };
}

/** A trail is an emitter of points that stay where they are born. */
export function readTrail(check: Checks, options: TrailOptions): Effect {
  const {
    width = 0.1,
    widthOverLife,
    ...shared
  } = check.options(options, [...SHARED_FIELDS, 'width', 'widthOverLife']);
  const rate = check.number('rate', options.rate ?? 60, 1, 1000);
  const lifetime = check.number('lifetime', options.lifetime ?? 1, 1e-3, 600);
  const size = check.number('width', width, 0);
  const sizeOverLife = readFactors(check, 'widthOverLife', widthOverLife);
  // One point past its life gives the tail its direction.
  const capacity = Math.ceil(rate * lifetime) + 2;
  const effect = readEffect(check, { ...shared, rate, size, sizeOverLife, capacity, speed: 0 }, true);
  return { ...effect, options: copyOptions(options) };
}

function readEffect(check: Checks, options: EmitterOptions, isTrail: boolean) {
  const { colorMap, stretch = 0 } = options;
  const lifetime = readSpread(check, 'lifetime', options.lifetime ?? 1, 1e-3, MAX_LIFETIME);
  const rate = check.number('rate', options.rate ?? (options.bursts ? 0 : 10), 0);
  const duration = optional(options.duration, (seconds) => check.number('duration', seconds, 0)) ?? Infinity;
  const bursts = readList(check, 'bursts', options.bursts ?? [], 0, MAX_BURSTS).map((each) => readBurst(check, each));
  const isLocal = check.oneOf('space', options.space ?? 'world', ['world', 'local']) === 'local';
  const isAdditive = check.oneOf('blend', options.blend ?? 'alpha', ['alpha', 'additive']) === 'additive';
  const refuse = (message: string) => check.fail('unsupported-combination', message);
  if (isLocal && (options.collide || options.inheritVelocity))
    refuse('collide and inheritVelocity need particles that stay in the world. Leave out space.');
  if (stretch !== 0 && (options.angle || options.spin || (options.facing ?? 'camera') !== 'camera'))
    refuse('stretch turns a particle along its way. Leave out angle, spin and facing.');
  if (options.flipbook && colorMap === undefined) refuse('flipbook has nothing to cut up. Give a colorMap.');

  const { strength = 0, size = 1, speed = 1 } = check.options(options.noise ?? { strength: 0 }, NOISE_FIELDS, 'noise');
  const colors = readList(check, 'colorOverLife', options.colorOverLife ?? [[1, 1, 1]], 1, MAX_KEYS);
  const sizes = readFactors(check, 'sizeOverLife', options.sizeOverLife);
  const { terrain, collidesWithDepth, ...collision } = readCollision(check, options.collide);
  return {
    rate,
    duration,
    bursts,
    terrain,
    collidesWithDepth,
    removeWhenDone: check.boolean('removeWhenDone', options.removeWhenDone ?? false),
    look: {
      colorMap: colorMap as TextureHandle | undefined,
      isAdditive,
      isLit: check.boolean('lit', options.lit ?? false),
      hasFlipbook: options.flipbook !== undefined,
    },
    /** The fields of `EffectStruct`. */
    values: {
      ...{ lifetime, isLocal, isTrail, isSorted: !isAdditive && !isTrail },
      ...readShape(check, options.shape ?? { type: 'point' }),
      ...collision,
      ...readFlipbook(check, options.flipbook ?? { columns: 1 }),
      capacity: readCapacity(check, options.capacity, rate, bursts, Math.min(lifetime[1], duration)),
      direction: readDirection(check, options.direction ?? [0, 1, 0]),
      leastCosine: Math.cos(check.number('spread', options.spread ?? Math.PI / 8, 0, Math.PI)),
      speed: readSpread(check, 'speed', options.speed ?? 1),
      radialSpeed: check.number('radialSpeed', options.radialSpeed ?? 0),
      inheritVelocity: check.number('inheritVelocity', options.inheritVelocity ?? 0),
      drag: check.number('drag', options.drag ?? 0, 0),
      noise: [
        check.number('noise.strength', strength, 0),
        Math.PI / check.number('noise.size', size, 1e-6),
        check.number('noise.speed', speed),
      ],
      size: readSpread(check, 'size', options.size ?? 0.1, 0),
      angle: readSpread(check, 'angle', options.angle ?? 0),
      spin: readSpread(check, 'spin', options.spin ?? 0),
      facing: FACINGS.indexOf(check.oneOf('facing', options.facing ?? 'camera', FACINGS)),
      stretch: check.number('stretch', stretch, 0),
      softness: check.number('softness', options.softness ?? 0, 0),
      colorCount: colors.length,
      colors: colors.flatMap((color, index) => check.color(`colorOverLife[${index}]`, color)),
      sizeCount: sizes.length,
      sizes,
    },
  };
}

const NOISE_FIELDS = ['strength', 'size', 'speed'] as const;

function readSpread(check: Checks, field: string, value: Spread, min?: number, max?: number): number[] {
  const ends = typeof value === 'number' ? [value, value] : Array.from(check.vector(field, value, 2));
  if (ends[0] > ends[1]) check.reject(field, value, 'the least and then the greatest');
  return ends.map((end) => check.number(field, end, min, max));
}

function readList<T>(check: Checks, field: string, list: ArrayLike<T>, least: number, most: number): T[] {
  const isList = Array.isArray(list) || ArrayBuffer.isView(list);
  if (!isList || !(list.length >= least && list.length <= most))
    check.reject(field, list, `a list of ${least} to ${most}`);
  return Array.from(list);
}

const readFactors = (check: Checks, field: string, factors: ArrayLike<number> = [1]) =>
  readList(check, field, factors, 1, MAX_KEYS).map((factor) => check.number(field, factor, 0));

function readDirection(check: Checks, given: ArrayLike<number>): number[] {
  const direction = Array.from(check.vector('direction', given, 3));
  const length = Math.hypot(...direction);
  if (length === 0) check.reject('direction', given, 'a vector that is not zero');
  return direction.map((part) => part / length);
}

function readBurst(check: Checks, burst: Burst): Required<Burst> {
  const {
    count,
    time = 0,
    interval,
    cycles,
  } = check.options(burst, ['count', 'time', 'interval', 'cycles'], 'a burst');
  if (cycles !== undefined && interval === undefined)
    check.fail('unsupported-combination', 'a burst has cycles but no interval. Give it one.');
  return {
    count: check.integer("a burst's count", count, 1, MAX_CAPACITY),
    time: check.number("a burst's time", time, 0),
    interval: check.number("a burst's interval", interval ?? 1, 0.01),
    cycles: optional(cycles, (times) => check.integer("a burst's cycles", times, 1)) ?? (interval ? Infinity : 1),
  };
}

/** `seconds` is the longest time over which particles can gather. */
function readCapacity(check: Checks, given: unknown, rate: number, bursts: Required<Burst>[], seconds: number): number {
  if (given !== undefined) return check.integer('capacity', given, 1, MAX_CAPACITY);
  let needed = Math.ceil(rate * seconds);
  for (const { count, interval, cycles } of bursts)
    needed += count * Math.min(cycles, Math.floor(seconds / interval) + 1);
  if (needed <= MAX_CAPACITY) return Math.max(needed, MIN_DEFAULT_CAPACITY);
  const cause = `rate, bursts and lifetime make ${needed} particles at once, and an emitter keeps ${MAX_CAPACITY}`;
  return check.fail('limit-exceeded', `${cause}. Lower them, or give a capacity.`);
}

function readShape(check: Checks, shape: EmitterShape) {
  const type = check.oneOf('shape.type', shape?.type, SHAPES);
  const point = { shape: SHAPES.indexOf(type), extent: [0, 0, 0], isHollow: false };
  if (shape.type === 'point') return check.options(shape, ['type'], 'shape') && point;
  if (shape.type === 'box') {
    const size = check.vector('shape.size', check.options(shape, ['type', 'size'], 'shape').size, 3);
    return { ...point, extent: Array.from(size, (side) => check.number('shape.size', side, 0) / 2) };
  }
  const { radius, hollow = false } = check.options(shape, ['type', 'radius', 'hollow'], 'shape');
  const extent = point.extent.map(() => check.number('shape.radius', radius, 0));
  return { ...point, extent, isHollow: check.boolean('shape.hollow', hollow) };
}

function readCollision(check: Checks, collide: CollisionOptions | undefined) {
  const fields = ['floor', 'terrain', 'depth', 'bounce', 'friction', 'dies'] as const;
  const { floor, terrain, depth = false, ...response } = check.options(collide ?? {}, fields, 'collide');
  if (collide && floor === undefined && terrain === undefined && !depth)
    check.fail('invalid-option', 'collide has nothing to hit. Give it floor, terrain or depth.');
  return {
    terrain,
    collidesWithDepth: check.boolean('collide.depth', depth),
    hasFloor: floor !== undefined,
    floor: check.number('collide.floor', floor ?? 0),
    bounce: check.number('collide.bounce', response.bounce ?? 0.5, 0, 1),
    friction: check.number('collide.friction', response.friction ?? 0.1, 0, 1),
    dies: check.boolean('collide.dies', response.dies ?? false),
  };
}

function readFlipbook(check: Checks, given: NonNullable<EmitterOptions['flipbook']>) {
  check.options(given, ['columns', 'rows', 'frames', 'fps', 'randomStart'], 'flipbook');
  const columns = check.integer('flipbook.columns', given.columns, 1, 256);
  const rows = check.integer('flipbook.rows', given.rows ?? 1, 1, 256);
  const frames = check.integer('flipbook.frames', given.frames ?? columns * rows, 1, columns * rows);
  const fps = optional(given.fps, (rate) => check.number('flipbook.fps', rate, 0)) ?? -1;
  const randomStart = check.boolean('flipbook.randomStart', given.randomStart ?? false);
  return { flipbook: [columns, rows, frames, fps], randomStart };
}
