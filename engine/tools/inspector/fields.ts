// One entity's value in one field: how it reads as text, which texts it takes, and what writing it involves.
import { entityExists } from 'bitecs';
import type { Resources } from '../../core/resources/resources.ts';
import type { ComponentField } from '../../core/scene/component-fields.ts';
import { MAX_DEPTH, REMOVED_ENTITY } from '../../core/scene/hierarchy.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { LIGHT_TYPES } from '../../features/lights/spawn-light.ts';
import type { Field as GameField } from '../../features/saving/layout.ts';

export interface Field {
  name: string;
  read(): string;
  /** Returns why the text is refused, if it is. Unset for a field that cannot be edited. */
  write?(text: string): string | undefined;
  /** What an arrow key adds to a number. */
  step?: number;
  /** The text and the label of each value that it may take, for a field that is chosen from a list. */
  choices?(): [text: string, label: string][];
  /** The label of its value among those. */
  label?(): string;
  holdsEntity?: boolean;
}

/** What a value must be, if it is not. */
type Rule = (value: number) => string | false;

const FLOAT_STEP = 0.1;
/** Of an object that a game keeps for an entity. */
const MAX_MEMBERS = 32;

/** The shortest text that gives the same 32-bit float. */
function floatText(value: number): string {
  // In a narrow field, more digits would push the exponent out of sight.
  if (Math.abs(value) < 1e-6) return String(Number(value.toPrecision(1)));
  for (let digits = 1; digits < 9; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return String(short);
  }
  return String(Number(value.toPrecision(9)));
}

function numberField(name: string, values: unknown[], at: number | string, rule?: Rule): Field {
  const cells = values as unknown as Record<string, number>;
  const Type = ArrayBuffer.isView(values) ? (values.constructor as new (values: number[]) => number[]) : undefined;
  const stored = (value: number) => (Type ? new Type([value])[0] : value);
  const isWhole = stored(0.5) !== 0.5;
  const isMask = isWhole && /layers$/i.test(name);
  const fits: Rule = (value) =>
    isWhole
      ? stored(value) !== value && `a whole number that fits a ${Type?.name}`
      : !Number.isFinite(stored(value)) && 'a finite number';
  return {
    name,
    step: isMask ? undefined : isWhole || !Type ? 1 : FLOAT_STEP,
    read() {
      const value = cells[at];
      // The entity's id lies past the end of the array.
      if (value === undefined) return '';
      if (isMask) return value > 255 ? `0x${value.toString(16)}` : `0b${value.toString(2)}`;
      return values instanceof Float32Array ? floatText(value) : String(value);
    },
    write(text) {
      const value = text.trim() === '' ? Number.NaN : Number(text);
      const mayBeEndless = value === Infinity && name === 'far';
      const expected = (!mayBeEndless && fits(value)) || rule?.(stored(value));
      if (expected) return `Give ${expected}.`;
      cells[at] = value;
      return undefined;
    },
  };
}

const REGISTRIES: [RegExp, Exclude<keyof Resources, 'shaders'>][] = [
  [/^Mesh\./, 'meshes'],
  [/material/i, 'materials'],
  [/pipeline/i, 'pipelines'],
  [/target$/, 'targets'],
  [/buffer$/, 'buffers'],
  [/Map$/, 'textures'],
];

function handleField(scene: Scene, eid: number, path: string, { name, array }: ComponentField): Field {
  const kind = REGISTRIES.find(([pattern]) => pattern.test(path))?.[1] ?? 'textures';
  const { registry } = scene.resources[kind];
  const labelOf = (handle: number) => {
    const record = registry.get(handle) as { name?: string; target?: { name: string } } | undefined;
    if (handle === 0)
      return /^(Material|Pipeline)\./.test(path) ? 'default' : path === 'Camera.target' ? 'canvas' : 'none';
    return record?.name ?? record?.target?.name ?? `destroyed (${handle})`;
  };
  const rule: Rule = (handle) => handle !== 0 && !registry.get(handle) && registry.expectation;
  return {
    ...numberField(name, array as unknown as unknown[], eid, rule),
    label: () => labelOf(array[eid]),
    choices: () => [0, ...registry.all().map(({ handle }) => handle)].map((handle) => [`${handle}`, labelOf(handle)]),
  };
}

function parentRule(scene: Scene, eid: number): Rule {
  return (parent) => {
    const { id } = scene.components.Parent;
    for (let at = parent, depth = 0; at > 0 && depth < MAX_DEPTH; at = id[at], depth++)
      if (at === eid) return `an entity that does not hang from ${eid}`;
    return false;
  };
}

/** For values that the renderer would only report, and draw nothing with. */
function ruleFor(scene: Scene, eid: number, path: string): Rule | undefined {
  const camera = () => scene.components.Camera;
  const rules: Record<string, Rule> = {
    'Parent.id': parentRule(scene, eid),
    'Visibility.visible': (value) => value > 1 && '0 or 1',
    'Camera.near': (near) =>
      (near >= camera().far[eid] && 'less than far') || (near <= 0 && !camera().orthographic[eid] && 'more than 0'),
    'Camera.far': (far) =>
      (far <= camera().near[eid] && 'more than near') ||
      (far === Infinity && !!camera().orthographic[eid] && 'a finite number'),
    'Camera.fovY': (angle) => !(angle > 0 && angle < Math.PI) && 'an angle between 0 and π',
    'Camera.height': (height) => height <= 0 && 'more than 0',
    'Camera.aspect': (aspect) => aspect < 0 && '0 or more',
  };
  return rules[path];
}

export function engineField(scene: Scene, eid: number, component: string, spec: ComponentField): Field {
  const path = `${component}.${spec.name}`;
  if (spec.isHandle) return handleField(scene, eid, path, spec);
  const own = ruleFor(scene, eid, path);
  const rule: Rule = (value) =>
    (spec.isEntity && value !== 0 && !scene.hasTransform(value) && '0, or a living entity with a Transform') ||
    (own?.(value) ?? false);
  const field = numberField(spec.name, spec.array as unknown as unknown[], eid, rule);
  if (path === 'Light.type') {
    const choices = () => LIGHT_TYPES.map((type, index): [string, string] => [`${index}`, type]);
    return { ...field, choices, label: () => LIGHT_TYPES[spec.array[eid]] ?? field.read() };
  }
  if (spec.isEntity) {
    const read = () => (spec.array[eid] === REMOVED_ENTITY ? 'removed' : field.read());
    return { ...field, read, step: undefined, holdsEntity: true };
  }
  // A component that is not public and feeds a shader holds the renderer's own addresses.
  const isPublic = Object.getOwnPropertyDescriptor(scene.components, component)?.enumerable;
  return !isPublic && scene.store.definitions.get(component)?.isOnGpu ? { name: field.name, read: field.read } : field;
}

/** One field, or where an array holds an object for each entity, one for each of that object's members. */
export function gameFields(scene: Scene, eid: number, { name, array, role }: GameField): Field[] {
  const value = array[eid];
  if (role === 'entityFields' && typeof value === 'number') {
    const rule: Rule = (other) => other !== 0 && !entityExists(scene.world, other) && '0, or a living entity';
    return [{ ...numberField(name, array, eid, rule), step: undefined, holdsEntity: true }];
  }
  if (typeof value !== 'object' || value === null) return [plainField(name, array, eid)];
  const prefix = name === 'value' ? '' : `${name}.`;
  return Object.keys(value)
    .slice(0, MAX_MEMBERS)
    .map((key) => plainField(prefix + key, value as unknown[], key));
}

function plainField(name: string, values: unknown[], at: number | string): Field {
  const cells = values as unknown as Record<string, unknown>;
  const type = typeof cells[at];
  if (type === 'number') return numberField(name, values, at);
  const read = () => (typeof cells[at] === 'object' && cells[at] ? '{…}' : String(cells[at]));
  if (type !== 'string' && type !== 'boolean') return { name, read };
  return {
    name,
    read,
    write(text) {
      if (type === 'boolean' && !/^(true|false)$/.test(text.trim())) return 'Give true or false.';
      cells[at] = type === 'string' ? text : text.trim() === 'true';
      return undefined;
    },
  };
}
