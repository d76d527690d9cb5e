// Makes a world's component arrays. Each is allocated when it is first named, so unused ones cost nothing.
import { $internal, type InternalWorld, type World } from 'bitecs';
import { DrawbridgeError } from '../gpu/errors.ts';
import type { ComponentName, Components } from './component-types.ts';

export type Field = Float32Array | Uint32Array;

export interface FieldSpec {
  Type: Float32ArrayConstructor | Uint32ArrayConstructor;
  initial: number;
}

const float = (initial = 0): FieldSpec => ({ Type: Float32Array, initial });
const word = (initial = 0): FieldSpec => ({ Type: Uint32Array, initial });
const rgba = (initial: number) => ({ r: float(initial), g: float(initial), b: float(initial), a: float(initial) });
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
  Parent: { id: word() },
  Visibility: { visible: word(1), layers: word(1) },
  Mesh: { id: word() },
  Material: { id: word() },
  Pipeline: { id: word() },
  Static: {},
  Tint: rgba(1),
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
  },
  Shadow: { cast: word(1) },
  Lens: {
    pipeline: word(), material: word(), layers: word(), near: float(), magnification: float(1), ownClear: word(), ...clearColor,
    camera: word(), exit: word(), mirror: word(), recursion: word(3), screen: word(), within: word(), order: float(),
  },
  ClipPlane: { cap: word(), nearPlane: word() },
  Outline: { ...rgba(1), width: float(3) },
  LineWidth: { value: float(1) },
  PointSize: { value: float(1) },
  DepthBias: { constant: float(), slopeScale: float(), clamp: float() },
  DepthBounds: { min: float(), max: float(1) },
  BlendConstant: rgba(0),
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

export class ComponentStore {
  readonly components = {} as Components;
  /** The length of every array. */
  readonly capacity: number;
  readonly maxEntities: number;
  /** Called with each component as it is allocated. */
  readonly listeners = new Set<(name: ComponentName) => void>();
  readonly allocated = new Set<ComponentName>();

  constructor(maxEntities: number) {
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
  }

  fields(name: ComponentName): ComponentField[] {
    const arrays = this.components[name] as Record<string, Field>;
    return Object.entries<FieldSpec>(SPECS[name]).map(([field, spec]) => ({
      ...spec,
      name: field,
      array: arrays[field],
    }));
  }

  /** Wipes the rows of removed entities. One that ended while no renderer watched has left its values behind. */
  wipeRemoved(world: World): void {
    const { dense, aliveCount } = (world as InternalWorld)[$internal].entityIndex;
    const removed = dense.slice(aliveCount);
    for (const name of this.allocated) {
      for (const { array, initial } of this.fields(name)) {
        const blank = isCore(name) ? initial : 0;
        // Reading does not make the system back a page with memory.
        for (const eid of removed) if (array[eid] !== blank) array[eid] = blank;
      }
    }
  }

  private allocate(name: ComponentName): object {
    const arrays = Object.entries<FieldSpec>(SPECS[name]).map(([field, { Type, initial }]) => {
      const array = new Type(this.capacity);
      return [field, isCore(name) && initial !== 0 ? array.fill(initial) : array];
    });
    const value = Object.fromEntries(arrays);
    Object.defineProperty(this.components, name, { value });
    this.allocated.add(name);
    for (const listener of this.listeners) listener(name);
    return value;
  }
}

const DEFAULT_MAX_ENTITIES = 2 ** 20;
const stores = new WeakMap<World, ComponentStore>();

/** The world's one set of components, which its first renderer sizes. */
export function storeOf(world: World, maxEntities: number | undefined): ComponentStore {
  const store = stores.get(world) ?? new ComponentStore(maxEntities ?? DEFAULT_MAX_ENTITIES);
  if (maxEntities !== undefined && maxEntities > store.maxEntities) {
    throw new DrawbridgeError(
      'too-many-entities',
      `createRenderer: maxEntities is ${maxEntities}, but this world's components were made for ${store.maxEntities}. Give its first renderer the larger number.`,
    );
  }
  stores.set(world, store);
  return store;
}
