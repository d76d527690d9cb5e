// Makes a world's component arrays. Each is allocated when it is first named, so unused ones cost nothing.
import { Prefab, type World } from 'bitecs';
import { DrawbridgeError } from '../gpu/errors.ts';
import type { ComponentName, Components } from './component-types.ts';
import { observeValues } from './component-values.ts';
import { afterReset, internalsOf, watchUnqueried } from './world-hooks.ts';

export type Field = Float32Array | Uint32Array;

export interface FieldSpec {
  Type: Float32ArrayConstructor | Uint32ArrayConstructor;
  initial: number;
  /** Holds an entity, or 0. Serialisers remap it, and it does not pass to whoever reuses the id. */
  isEntity?: boolean;
  /** A model's parts follow what is written on its root. */
  isInherited?: boolean;
}

const float = (initial = 0): FieldSpec => ({ Type: Float32Array, initial });
const word = (initial = 0): FieldSpec => ({ Type: Uint32Array, initial });
const entity: FieldSpec = { ...word(), isEntity: true };
const inherited = (spec: FieldSpec): FieldSpec => ({ ...spec, isInherited: true });
const rgba = (channel: FieldSpec) => ({ r: channel, g: channel, b: channel, a: channel });
const wholeTarget = { x: float(), y: float(), width: float(1), height: float(1) };
const playback = { clip: word(), time: float(), speed: float(1), loop: word(1) };
const clearColor = { clearR: float(), clearG: float(), clearB: float(), clearA: float(1) };

export const ALL_LAYERS = 0xffffffff;

// biome-ignore format: a table
export const SPECS: { [Name in ComponentName]: Record<keyof Components[Name], FieldSpec> } = {
  Transform: {
    x: float(), y: float(), z: float(),
    qx: float(), qy: float(), qz: float(), qw: float(1),
    sx: float(1), sy: float(1), sz: float(1),
  },
  Parent: { id: entity },
  Visibility: { visible: word(1), layers: inherited(word(1)) },
  Mesh: { id: word() },
  Material: { id: word() },
  Pipeline: { id: word() },
  Static: {},
  Tint: rgba(inherited(float(1))),
  Params: { x: float(), y: float(), z: float(), w: float() },
  Bounds: { x: float(), y: float(), z: float(), radius: float() },
  Animation: playback,
  CrossFade: { ...playback, weight: float(), duration: float() },
  Unanimated: {},
  Camera: {
    orthographic: word(), fovY: float(Math.PI / 3), height: float(10), aspect: float(), near: float(0.1), far: float(1000),
    order: float(), layers: word(1), target: word(), clearColor: word(1), clearDepth: word(1), ...clearColor,
  },
  Viewport: { ...wholeTarget, minDepth: float(), maxDepth: float(1) },
  Scissor: wholeTarget,
  Light: {
    type: word(), r: float(1), g: float(1), b: float(1), intensity: float(Math.PI),
    range: float(), innerConeAngle: float(), outerConeAngle: float(Math.PI / 4), shadows: word(),
    shadowSize: word(), shadowDistance: float(100), shadowCascades: word(4), shadowBias: float(1), shadowLayers: word(),
    shadowFit: word(1),
  },
  Shadow: { cast: word(1) },
  Lens: {
    pipeline: word(), material: word(), layers: word(), near: float(), magnification: float(1), ownClear: word(), ...clearColor,
    camera: entity, exit: entity, mirror: word(), recursion: word(3), screen: word(), within: entity, order: float(),
  },
  ClipPlane: { cap: word(), nearPlane: word() },
  Outline: { ...rgba(float(1)), width: float(3) },
  LineWidth: { value: float(1) },
  PointSize: { value: float(1) },
  DepthBias: { constant: float(), slopeScale: float(), clamp: float() },
  DepthBounds: { min: float(), max: float(1) },
  BlendConstant: rgba(float()),
  Stencil: { reference: word(), readMask: word(255), writeMask: word(255) },
  IndirectDraw: { buffer: word(), offset: word(), count: word(1), stride: word() },
  OcclusionQuery: { visible: word() },
};

/**
 * Read for every entity that has a Transform, and so kept at their defaults when not in use. The arrays of the
 * others start as zeros, which the system does not back with memory, and get defaults when the component is added.
 */
const CORE_COMPONENTS = ['Transform', 'Parent', 'Visibility', 'Mesh', 'Material', 'Pipeline'] as const;

export type CoreComponent = (typeof CORE_COMPONENTS)[number];

export const isCore = (name: string): name is CoreComponent => (CORE_COMPONENTS as readonly string[]).includes(name);

/** The bits of a field's default. */
export const initialWord = ({ Type, initial }: FieldSpec): number => new Int32Array(new Type([initial]).buffer)[0];

export interface ComponentField extends FieldSpec {
  name: string;
  array: Field;
}

/** Gives a component its defaults, unless something was written ahead of `addComponent`. */
export function initialise(fields: ComponentField[], eid: number): void {
  if (fields.every(({ array }) => array[eid] === 0)) for (const { array, initial } of fields) array[eid] = initial;
}

/** What `ref` of bitecs/serialization marks an array with. Importing that would put it into every game's bundle. */
const ENTITY_REFERENCE = Symbol.for('bitecs-ref');

export interface StoreListener {
  allocated?(name: ComponentName): void;
  /** bitecs's `set` has written a component. */
  written?(eid: number, name: ComponentName): void;
  becamePrefab?(eid: number): void;
  /** `resetWorld` has ended the entities up to `maxId` and dropped all observers. The arrays are wiped after this. */
  reset?(maxId: number): void;
}

export class ComponentStore {
  readonly components = {} as Components;
  /** The length of every array. */
  readonly capacity: number;
  readonly maxEntities: number;
  readonly listeners = new Set<StoreListener>();
  readonly allocated = new Set<ComponentName>();
  private readonly world: World;
  private readonly names = new Map<object, ComponentName>();
  private readonly fieldLists = new Map<object, ComponentField[]>();

  constructor(world: World, maxEntities: number) {
    this.world = world;
    this.maxEntities = maxEntities;
    // Ids start at 1, and change tracking reads whole blocks of 32.
    this.capacity = Math.ceil((maxEntities + 1) / 32) * 32;
    for (const name of Object.keys(SPECS) as ComponentName[]) {
      Object.defineProperty(this.components, name, {
        enumerable: true,
        configurable: true,
        get: () => this.allocate(name),
      });
    }
    let ids = internalsOf(world).entityIndex;
    afterReset(world, () => {
      const { dense, maxId } = ids;
      ids = internalsOf(world).entityIndex;
      this.watchUnqueried();
      for (const name of this.allocated) this.observeValues(name);
      for (const listener of this.listeners) listener.reset?.(Math.min(maxId, maxEntities));
      this.wipe(dense);
    });
    this.watchUnqueried();
  }

  fields(name: ComponentName): ComponentField[] {
    return this.fieldLists.get(this.components[name]) as ComponentField[];
  }

  /** Wipes the rows of removed entities. One that ended while no renderer watched has left its values behind. */
  wipeRemoved(): void {
    const { dense, aliveCount } = internalsOf(this.world).entityIndex;
    this.wipe(dense.slice(aliveCount));
  }

  private wipe(entities: number[], names: Iterable<ComponentName> = this.allocated): void {
    for (const name of names) {
      for (const { array, initial } of this.fields(name)) {
        const blank = isCore(name) ? initial : 0;
        // Reading does not make the system back a page with memory.
        for (const eid of entities) if (array[eid] !== blank) array[eid] = blank;
      }
    }
  }

  /** Does for prefabs, and for entities without a Transform, what a scene's observers do for the others. */
  private watchUnqueried(): void {
    const { names } = this;
    watchUnqueried(this.world, {
      added: (eid, component) => {
        if (component === Prefab) for (const listener of this.listeners) listener.becamePrefab?.(eid);
        const name = names.get(component);
        if (name && !isCore(name)) initialise(this.fields(name), eid);
      },
      removed: (eid, component) => {
        const name = names.get(component);
        if (name) this.wipe([eid], [name]);
      },
      ended: (eid, components) => {
        if (components.has(this.components.Transform) && !components.has(Prefab)) return;
        if ([...components].some((component) => names.has(component))) this.wipe([eid]);
      },
    });
  }

  private observeValues(name: ComponentName): void {
    observeValues(this.world, name, this.components[name], this.fields(name), (eid) => {
      for (const listener of this.listeners) listener.written?.(eid, name);
    });
  }

  private allocate(name: ComponentName): object {
    const fields = Object.entries<FieldSpec>(SPECS[name]).map(([field, spec]) => {
      const array = new spec.Type(this.capacity);
      if (isCore(name) && spec.initial !== 0) array.fill(spec.initial);
      if (spec.isEntity) Object.defineProperty(array, ENTITY_REFERENCE, { value: true });
      return { ...spec, name: field, array };
    });
    const value = Object.fromEntries(fields.map((field) => [field.name, field.array]));
    Object.defineProperty(this.components, name, { value });
    this.allocated.add(name);
    this.names.set(value, name);
    this.fieldLists.set(value, fields);
    this.observeValues(name);
    for (const listener of this.listeners) listener.allocated?.(name);
    return value;
  }
}

const DEFAULT_MAX_ENTITIES = 2 ** 20;
const stores = new WeakMap<World, ComponentStore>();

/** The world's one set of components, which its first renderer sizes. */
export function storeOf(world: World, maxEntities: number | undefined): ComponentStore {
  const store = stores.get(world) ?? new ComponentStore(world, maxEntities ?? DEFAULT_MAX_ENTITIES);
  if (maxEntities !== undefined && maxEntities > store.maxEntities) {
    throw new DrawbridgeError(
      'too-many-entities',
      `createRenderer: maxEntities is ${maxEntities}, but this world's components were made for ${store.maxEntities}. Give its first renderer the larger number.`,
    );
  }
  stores.set(world, store);
  return store;
}
