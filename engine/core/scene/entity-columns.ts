import type { Column, ColumnRole } from './change-tracker.ts';
import type { FieldSpec } from './component-fields.ts';
import { type CoreComponent, initialWord, SPECS } from './components.ts';

/** The entity table's columns. Position, rotation and scale take three, four and three. */
export const COLUMN = {
  position: 0,
  rotation: 3,
  scale: 7,
  parent: 10,
  mesh: 11,
  material: 12,
  layers: 13,
  /** The slot of the entity's batch, or 0 if it is not drawn. `Bins` writes it; it is no component's field. */
  batch: 14,
  pipeline: 15,
  visible: 16,
} as const;

export const GPU_COLUMNS = 15;
const ALL_COLUMNS = 17;

export const COLUMNS_WGSL = Object.entries({ ...COLUMN, count: GPU_COLUMNS })
  .map(([name, index]) => `const COLUMN_${name.toUpperCase()} = ${index}u;\n`)
  .join('');

const run = (role: ColumnRole, first: number, count = 1): Column[] =>
  Array.from({ length: count }, (_, i) => ({ role, index: first + i }));

/** For each field of each core component, in order. */
export const CORE_COLUMNS: Record<CoreComponent, Column[]> = {
  Transform: [...run('number', COLUMN.position, 7), ...run('scale', COLUMN.scale, 3)],
  Parent: run('key', COLUMN.parent),
  Visibility: [...run('key', COLUMN.visible), ...run('mask', COLUMN.layers)],
  Mesh: run('key', COLUMN.mesh),
  Material: run('key', COLUMN.material),
  Pipeline: run('key', COLUMN.pipeline),
};

export function defaultRow(): Int32Array {
  const row = new Int32Array(ALL_COLUMNS);
  for (const [name, columns] of Object.entries(CORE_COLUMNS)) {
    const fields = Object.values<FieldSpec>(SPECS[name as CoreComponent]);
    for (const [i, { index }] of columns.entries()) row[index] = initialWord(fields[i]);
  }
  return row;
}
