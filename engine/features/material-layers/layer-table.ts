// The numbers of all materials that have the same layers and maps, a row for each. They split no batch.

import { Arena } from '../../core/gpu/arena.ts';
import { type Binding, FRAGMENT, storageBinding } from '../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import type { Gpu } from '../../core/gpu/gpu.ts';
import { defineStruct, type FieldType, type Struct } from '../../core/gpu/struct.ts';
import type { LayerMap, LayerValues } from '../../core/resources/material-layers.ts';
import { packSampler } from '../../core/resources/samplers.ts';
import type { Layer, LayerFactor } from './layers.ts';

/** Stands for an endless distance: WGSL may assume that no number is infinite. */
const LARGEST = 1e30;

export class LayerTable {
  readonly struct: Struct<string>;
  readonly binding: Binding;
  readonly store: MirroredBuffer;
  private readonly rows = new Arena();
  private readonly factors: [LayerFactor, number | number[]][];
  private readonly maps: readonly LayerMap[];

  constructor(gpu: Gpu, layers: readonly Layer[], maps: readonly LayerMap[]) {
    this.maps = maps;
    this.factors = Object.entries(Object.assign({}, ...layers.map(({ factors }) => factors))) as typeof this.factors;
    const fields: Record<string, FieldType> = {};
    for (const [field, value] of this.factors) fields[field] = typeof value === 'number' ? 'f32' : 'vec3f';
    fields.mapTransforms = `array<vec4f, ${2 * Math.max(maps.length, 1)}>`;
    this.struct = defineStruct('MaterialLayers', fields);
    this.store = new MirroredBuffer(gpu, 'material layers', GPUBufferUsage.STORAGE, this.struct.words * 4);
    this.binding = {
      ...storageBinding('materialLayerTable', 'array<MaterialLayers>', FRAGMENT, () => this.store.flush()),
      revision: () => this.store.revision,
    };
  }

  get isEmpty(): boolean {
    return this.rows.used === 0;
  }

  addRow(): number {
    return this.rows.allocate(1).start;
  }

  removeRow(row: number): void {
    this.rows.free({ start: row, length: 1 });
  }

  write(row: number, values: LayerValues): void {
    const { at, words } = this.struct;
    const start = row * words;
    this.store.edit(start, words);
    const { floats } = this.store;
    for (const [field, byDefault] of this.factors) {
      const value = values[field] ?? byDefault;
      if (typeof value === 'number') floats[start + at[field]] = Math.min(value, LARGEST);
      else floats.set(value, start + at[field]);
    }
    for (const [index, field] of this.maps.entries()) {
      const map = values[field];
      if (map) floats.set([...map.transform, packSampler(map.sampler)], start + at.mapTransforms + index * 8);
    }
  }
}
