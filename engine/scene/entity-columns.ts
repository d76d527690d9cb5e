import type { ComponentStore } from './components.ts';
import type { Column, ColumnRole } from './mirror.ts';

/** The entity table's columns. Position, rotation and scale take three, four and three. */
export const COLUMN = {
  position: 0,
  rotation: 3,
  scale: 7,
  parent: 10,
  mesh: 11,
  material: 12,
  layers: 13,
  /** Written by the bins, and not a copy of a field. 0 for an entity that is not drawn. */
  batch: 14,
  pipeline: 15,
  visible: 16,
} as const;

export const GPU_COLUMNS = 15;
export const ALL_COLUMNS = 17;

export const COLUMNS_WGSL = Object.entries({ ...COLUMN, count: GPU_COLUMNS })
  .map(([name, index]) => `const COLUMN_${name.toUpperCase()} = ${index}u;\n`)
  .join('');

export function entityColumns(store: ComponentStore): Column[] {
  const [visible, layers] = store.fields('Visibility');
  const key = (name: 'Parent' | 'Mesh' | 'Material' | 'Pipeline', index: number): Column => ({
    field: store.fields(name)[0],
    role: 'key',
    index,
  });
  return [
    ...store.fields('Transform').map((field, index) => {
      const role: ColumnRole = index >= COLUMN.scale ? 'scale' : 'number';
      return { field, role, index };
    }),
    key('Parent', COLUMN.parent),
    key('Mesh', COLUMN.mesh),
    key('Material', COLUMN.material),
    key('Pipeline', COLUMN.pipeline),
    { field: layers, role: 'mask', index: COLUMN.layers },
    { field: visible, role: 'key', index: COLUMN.visible },
  ];
}
