// Makes a world's component arrays. Each is allocated when it is first named, so unused ones cost nothing.
import { Prefab, type World } from 'bitecs';
import { DrawbridgeError } from '../gpu/errors.ts';
import type { ComponentField, Field, FieldSpec } from './component-fields.ts';
import type { ComponentName, CoreComponents } from './component-types.ts';
import { observeValues } from './component-values.ts';
import { afterReset, internalsOf, watchUnqueried } from './world-hooks.ts';

export const float = (initial = 0): FieldSpec<Float32Array> => ({ Type: Float32Array, initial });
export const word = (initial = 0): FieldSpec<Uint32Array> => ({ Type: Uint32Array, initial });
export const entity: FieldSpec<Uint32Array> = { ...word(), isEntity: true };
export const handle: FieldSpec<Uint32Array> = { ...word(), isHandle: true };
const inherited = (spec: FieldSpec): FieldSpec => ({ ...spec, isInherited: true });
export const rgba = <Spec>(channel: Spec) => ({ r: channel, g: channel, b: channel, a: channel });
const wholeTarget = { x: float(), y: float(), width: float(1), height: float(1) };
export const clearColor = { clearR: float(), clearG: float(), clearB: float(), clearA: float(1) };

/** A feature's own component. */
export interface ComponentDefinition<Fields extends Record<string, FieldSpec> = Record<string, FieldSpec>> {
  name: string;
  fields: Fields;
  /** Its floats, up to four, are kept on the GPU for a mesh's shader, which reads them with `meshData(entity)`. */
  isOnGpu?: boolean;
}

export type ArraysOf<Definition extends ComponentDefinition> = {
  readonly [Name in keyof Definition['fields']]: Definition['fields'][Name] extends FieldSpec<infer Array>
    ? Array
    : never;
};

export const ALL_LAYERS = 0xffffffff;

// biome-ignore format: a table
export const SPECS: { [Name in ComponentName]: Record<keyof CoreComponents[Name], FieldSpec> } = {
  Transform: {
    x: float(), y: float(), z: float(),
    qx: float(), qy: float(), qz: float(), qw: float(1),
    sx: float(1), sy: float(1), sz: float(1),
  },
  Parent: { id: entity },
  Visibility: { visible: word(1), layers: inherited(word(1)) },
  Mesh: { id: handle },
  Material: { id: handle },
  Pipeline: { id: handle },
  Static: {},
  Tint: rgba(inherited(float(1))),
  Emission: { r: inherited(float()), g: inherited(float()), b: inherited(float()) },
  Params: { x: inherited(float()), y: inherited(float()), z: inherited(float()), w: inherited(float()) },
  Bounds: { x: float(), y: float(), z: float(), radius: float() },
  Camera: {
    orthographic: word(), fovY: float(Math.PI / 3), height: float(10), aspect: float(), near: float(0.1), far: float(1000),
    order: float(), layers: word(1), target: handle, clearColor: word(1), clearDepth: word(1), ...clearColor,
  },
  Viewport: { ...wholeTarget, minDepth: float(), maxDepth: float(1) },
  Scissor: wholeTarget,
  Shadow: { cast: word(1) },
  LineWidth: { value: float(1) },
  PointSize: { value: float(1) },
  DepthBias: { constant: float(), slopeScale: float(), clamp: float() },
  DepthBounds: { min: float(), max: float(1) },
  BlendConstant: rgba(float()),
  Stencil: { reference: word(), readMask: word(255), writeMask: word(255) },
  IndirectDraw: { buffer: handle, offset: word(), count: word(1), stride: word() },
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

/** Gives a component its defaults, unless something was written ahead of `addComponent`. */
export function initialise(fields: ComponentField[], eid: number): void {
  if (fields.every(({ array }) => array[eid] === 0)) for (const { array, initial } of fields) array[eid] = initial;
}

/** What `ref` of bitecs/serialization marks an array with. Importing that would put it into every game's bundle. */
export const ENTITY_REFERENCE = Symbol.for('bitecs-ref');

export interface StoreListener {
  allocated?(name: string): void;
  /** bitecs's `set` has written a component. */
  written?(eid: number, name: string): void;
  becamePrefab?(eid: number): void;
  /** `resetWorld` has ended the entities up to `maxId` and dropped all observers. The arrays are wiped after this. */
  reset?(maxId: number): void;
}

export class ComponentStore {
  readonly components = {} as CoreComponents;
  /** The length of every array. */
  readonly capacity: number;
  readonly maxEntities: number;
  readonly listeners = new Set<StoreListener>();
  readonly allocated = new Set<string>();
  readonly definitions = new Map<string, ComponentDefinition>();
  private readonly world: World;
  private readonly names = new Map<object, string>();
  private readonly fieldLists = new Map<object, ComponentField[]>();

  constructor(world: World, maxEntities: number) {
    this.world = world;
    this.maxEntities = maxEntities;
    // Ids start at 1, and change tracking reads whole blocks of 32.
    this.capacity = Math.ceil((maxEntities + 1) / 32) * 32;
    for (const [name, fields] of Object.entries(SPECS)) this.define({ name, fields }, true);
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

  /** Does nothing the second time. One that is not public is left out where a game lists all components. */
  define(definition: ComponentDefinition, isPublic = false): void {
    const { name } = definition;
    if (this.definitions.has(name)) return;
    this.definitions.set(name, definition);
    Object.defineProperty(this.components, name, {
      enumerable: isPublic,
      configurable: true,
      get: () => this.allocate(definition),
    });
  }

  arraysOf(name: string): Record<string, Field> {
    return this.components[name as ComponentName];
  }

  fields(name: string): ComponentField[] {
    return this.fieldLists.get(this.arraysOf(name)) as ComponentField[];
  }

  /** Wipes the rows of removed entities. One that ended while no renderer watched has left its values behind. */
  wipeRemoved(): void {
    const { dense, aliveCount } = internalsOf(this.world).entityIndex;
    this.wipe(dense.slice(aliveCount));
  }

  private wipe(entities: number[], names: Iterable<string> = this.allocated): void {
    for (const name of names) {
      for (const { array, initial } of this.fields(name)) {
        const blank = isCore(name) ? initial : 0;
        // Writes only where needed: reading an untouched page costs no memory, but writing a zero to it would.
        for (const eid of entities) if (array[eid] !== blank) array[eid] = blank;
      }
    }
  }

  /** Sets defaults and wipes rows for prefabs and entities without a Transform, which a scene's observers never see. */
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

  private observeValues(name: string): void {
    observeValues(this.world, name, this.arraysOf(name), this.fields(name), (eid) => {
      for (const listener of this.listeners) listener.written?.(eid, name);
    });
  }

  private allocate({ name, fields: specs }: ComponentDefinition): object {
    const fields = Object.entries(specs).map(([field, spec]) => {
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
