// Draws materials that have layers. The renderer fetches this when a material first has an option of one, and this
// fetches each layer's own code when a material first switches it on. Until that is there, the material is drawn plain.

import { DrawbridgeError } from '../../core/gpu/errors.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import type { MaterialHandle } from '../../core/resources/handles.ts';
import type { LayerKey, LayerMap, LayerValues } from '../../core/resources/material-layers.ts';
import { isMoved } from '../../core/resources/material-maps.ts';
import { alphaModeOf, MAPS, type MaterialValues } from '../../core/resources/material-options.ts';
import type { Layering, Material, Materials } from '../../core/resources/materials.ts';
import type { Shader } from '../../core/resources/shaders.ts';
import type { ShaderChunk } from '../../core/shading/chunk.ts';
import { upperSnake } from '../../core/shading/variant.ts';
import type { Feature } from '../../frame/feature.ts';
import { fetchPart } from '../../frame/fetch-part.ts';
import type { Frame } from '../../frame/frame.ts';
import { LayerTable } from './layer-table.ts';
import layeredCode from './layered.wgsl?raw';
import { LAYERS, type Layer, LIGHT_MAP, TRANSMISSION } from './layers.ts';
import { type FittedMap, fitMaps, samplerKey } from './map-bindings.ts';
import type { Transmission } from './transmission/transmission.ts';

interface OwnKey extends LayerKey {
  table: LayerTable;
  dropped: LayerMap[];
}

/** Last among a material's chunks, so that layers can prepare for all lights in their own `light` hooks. */
const LAYERED: ShaderChunk = {
  key: 'layered',
  code: layeredCode,
  defines: ['LAYERED'],
  hooks: {
    mapTransform: 'layerMapTransform',
    receive: 'readCurvature',
    surface: 'roughenCurves',
    light: 'addSurroundings',
  },
};

class MaterialLayers implements Feature, Layering {
  readonly name = 'material layers';
  private readonly frame: Frame;
  private readonly materials: Materials;
  private readonly chunks = new Map<Layer, ShaderChunk>();
  private readonly fetches = new Map<Layer, Promise<void>>();
  /** By their layers and maps. */
  private readonly tables = new Map<string, LayerTable>();
  private readonly places = new Map<Material, { table: LayerTable; row: number }>();
  private readonly glass = new Set<Material>();
  /** Materials that lack some of their maps, and whether the game has yet to be told. */
  private readonly overfull = new Map<Material, boolean>();
  private transmission: Transmission | undefined;
  private generation: number;

  constructor(frame: Frame) {
    this.frame = frame;
    this.materials = frame.scene.resources.materials;
    this.generation = frame.gpu.generation;
    this.materials.layering = this;
    this.refresh();
  }

  keyOf(values: MaterialValues, shaders: readonly Shader[]): OwnKey | undefined {
    const { gpu, scene } = this.frame;
    const given = values.layers;
    const layers = given ? (values.unlit ? [LIGHT_MAP] : LAYERS).filter((layer) => layer.isOn(given)) : [];
    const missing = layers.filter((layer) => !this.chunks.has(layer));
    for (const layer of missing) this.fetch(layer);
    if (layers.length === 0 || missing.length > 0) return undefined;

    const refracts = layers.includes(TRANSMISSION);
    const backdrop = (refracts && this.transmission?.backdrop.bindings) || [];
    const fields = layers.flatMap(({ maps }) => maps);
    const others = [...backdrop, ...shaders.flatMap(({ bindings }) => bindings)];
    const { fitted, dropped, bindings } = fitMaps(gpu, scene.resources.textures, values, fields, others);
    const maps = fitted.map(({ field }) => field);
    const shape = `${layers.map(({ name }) => name)} ${maps}`;
    const table = this.tables.get(shape) ?? new LayerTable(gpu, layers, maps);
    this.tables.set(shape, table);
    const own = declarationsOf(table, fields, fitted, refracts && alphaModeOf(values) === 'mask');
    return {
      key: `${shape} ${dropped} ${fitted.map(({ map }) => `${map.texture.handle} ${samplerKey(map)}`)}`,
      chunks: [...layers.map((layer) => this.chunks.get(layer) as ShaderChunk), own, LAYERED],
      bindings: [table.binding, ...bindings, ...backdrop],
      textures: fitted.map(({ map }) => map.texture),
      movesMaps: fitted.some(({ map }) => isMoved(map)),
      refracts,
      table,
      dropped,
    };
  }

  write(material: Material): number {
    const key = material.batchKey.layers as OwnKey | undefined;
    if (this.places.get(material)?.table !== key?.table) this.leaveTable(material);
    if (key?.refracts) this.glass.add(material);
    else this.glass.delete(material);
    if (!key) return 0;
    if (key.dropped.length > 0 && !this.overfull.has(material)) this.overfull.set(material, true);
    const place = this.places.get(material) ?? { table: key.table, row: key.table.addRow() };
    this.places.set(material, place);
    place.table.write(place.row, material.values.layers as LayerValues);
    return place.row;
  }

  release(material: Material): void {
    this.leaveTable(material);
    this.glass.delete(material);
    this.overfull.delete(material);
  }

  /** Fetches the layers that these values switch on, so that a material made of them is whole from its first frame. */
  async fetchFor(values: LayerValues): Promise<void> {
    await Promise.all(LAYERS.filter((layer) => layer.isOn(values)).map((layer) => this.fetch(layer)));
  }

  /** Says once which of a material's maps are left out, if any are. */
  takeWarning(handle: MaterialHandle): string | undefined {
    const material = this.materials.registry.get(handle) as Material;
    const dropped = (material.batchKey.layers as OwnKey | undefined)?.dropped;
    if (!dropped?.length || !this.overfull.get(material)) return undefined;
    this.overfull.set(material, false);
    const cure = 'Pack several maps into the channels of one texture.';
    return `${material.name} has more maps than this device can bind, and is drawn without ${dropped.join(', ')}. ${cure}`;
  }

  update(): void {
    const { gpu } = this.frame;
    // Another device may bind fewer textures.
    if (this.generation !== gpu.generation) this.refresh();
    this.generation = gpu.generation;
    for (const material of this.overfull.keys()) {
      const warning = this.takeWarning(material.handle);
      if (warning) gpu.report(new DrawbridgeError('limit-exceeded', warning));
    }
  }

  prepare(): void {
    for (const table of this.tables.values()) table.store.flush();
  }

  private leaveTable(material: Material): void {
    const place = this.places.get(material);
    if (!place) return;
    this.places.delete(material);
    place.table.removeRow(place.row);
    if (!place.table.isEmpty) return;
    place.table.store.destroy();
    for (const [shape, table] of this.tables) if (table === place.table) this.tables.delete(shape);
  }

  private fetch(layer: Layer): Promise<void> {
    const { frame, fetches } = this;
    const { name, defines, varyings, hooks } = layer;
    const use = (module: Awaited<ReturnType<Layer['load']>>) => {
      if (layer === TRANSMISSION) {
        const { Transmission } = module as Awaited<ReturnType<typeof TRANSMISSION.load>>;
        this.transmission = frame.features.add(new Transmission(frame, () => this.glass.size > 0));
      }
      this.chunks.set(layer, { key: name, code: module.default, defines, varyings, hooks });
      this.refresh();
    };
    if (!fetches.has(layer)) fetches.set(layer, fetchPart(frame, layer.load(), use));
    return fetches.get(layer) as Promise<void>;
  }

  private refresh(): void {
    const { materials } = this;
    for (const { handle, values } of materials.registry.all()) if (values.layers) materials.update(handle, {});
  }
}

/** The struct of a material's numbers, and a function that reads each of its layers' maps. */
function declarationsOf(
  table: LayerTable,
  fields: LayerMap[],
  fitted: FittedMap[],
  isMaskedGlass: boolean,
): ShaderChunk {
  const readers = fields.map((field) => {
    const index = fitted.findIndex((each) => each.field === field);
    const start = `fn ${field.replace(/Map$/, 'Texel')}(in: Varyings) -> vec4f`;
    if (index < 0) return `${start} { return vec4f(1.0); }`;
    const at = `${upperSnake(field)}_AT`;
    const sampled = `sampleMap(${fitted[index].texture}, ${fitted[index].sampler}, in, ${at})`;
    return `#if PASS_UV\nconst ${at} = ${MAPS.length + index}u; ${start} { return ${sampled}; }\n#endif`;
  });
  const code = [`${table.struct.wgsl}const FIRST_LAYER_MAP = ${MAPS.length}u;`, ...readers].join('\n');
  const defines = fitted.flatMap(({ field }) => [upperSnake(field), 'NEEDS_UV']);
  if (defines.includes('CLEARCOAT_NORMAL_MAP')) defines.push('NEEDS_TANGENT');
  if (isMaskedGlass) defines.push('MASKED_GLASS');
  return { key: code + defines, code, defines };
}

export const materialLayersOf = onePer((frame: Frame) => frame.features.add(new MaterialLayers(frame)));
