// The meshes and materials that emitters are drawn with. Emitters that look alike share them, and so can share a draw.

import { storageBinding, VERTEX } from '../../core/gpu/bindings.ts';
import { preprocess } from '../../core/gpu/wgsl.ts';
import type { MaterialHandle, MeshHandle, PipelineHandle } from '../../core/resources/handles.ts';
import type { Resources } from '../../core/resources/resources.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import { type ComponentDefinition, float } from '../../core/scene/components.ts';
import { quadIndices } from '../sprites/placement.ts';
import type { Effect } from './effect.ts';
import type { ParticleStore } from './particle-store.ts';
import quadsCode from './quads.wgsl?raw';
import { EFFECT_WGSL } from './structs.ts';
import surfaceCode from './surface.wgsl?raw';

/** An emitter's row in the table of effects. */
export const EFFECT_ROW = { name: 'EffectRow', fields: { row: float() }, isOnGpu: true } satisfies ComponentDefinition;

export interface Look {
  mesh: MeshHandle;
  /** One quad, for while it has no particles. It has the same pipeline, which `compile` therefore finds. */
  idleMesh: MeshHandle;
  material: MaterialHandle;
  pipeline: PipelineHandle | undefined;
}

const CLAMPED = { addressModeU: 'clamp-to-edge', addressModeV: 'clamp-to-edge' } as const;

/** Rounded up by at most a quarter, so that emitters of about one capacity have one mesh. */
export function quadsFor(capacity: number): number {
  const step = Math.max(2 ** (Math.floor(Math.log2(capacity)) - 2), 16);
  return Math.ceil(capacity / step) * step;
}

export class Looks {
  private readonly resources: Resources;
  private readonly shaders: Record<'plain' | 'flipbook' | 'ribbon', ShaderOptions>;
  private readonly meshes = new Map<string, MeshHandle>();
  private readonly materials = new Map<string, MaterialHandle>();
  private additive: PipelineHandle | undefined;

  constructor(resources: Resources, { effects, billboards, orders }: ParticleStore) {
    const bindings = [
      storageBinding('particleEffects', 'array<ParticleEffect>', VERTEX, () => effects.flush()),
      storageBinding('particleBillboards', 'array<ParticleBillboard>', VERTEX, () => billboards.buffer),
      storageBinding('particleOrders', 'array<u32>', VERTEX, () => orders.buffer),
    ];
    const shader = (...defines: string[]): ShaderOptions => ({
      code: 'fn deform(vertex: Vertex) -> Vertex { return vertex; }',
      trusted: true,
      entityData: EFFECT_ROW,
      bindings,
      chunk: {
        key: `particles ${defines}`,
        code: quadsCode + EFFECT_WGSL,
        defines: ['NO_DECALS', ...defines],
        hooks: { place: 'placeParticle', receive: 'faceParticle' },
      },
    });
    this.resources = resources;
    this.shaders = { plain: shader(), flipbook: shader('MESH_TILES'), ribbon: shader('RIBBON') };
  }

  lookOf(effect: Effect): Look {
    const { look, values } = effect;
    const kind = values.isTrail ? 'ribbon' : look.hasFlipbook ? 'flipbook' : 'plain';
    if (look.isAdditive) this.additive ??= this.resources.pipelines.create({ label: 'additive', blend: 'additive' });
    return {
      mesh: this.meshOf(kind, quadsFor(values.capacity)),
      idleMesh: this.meshOf(kind, 1),
      material: this.materialOf(effect),
      pipeline: look.isAdditive ? this.additive : undefined,
    };
  }

  /** Destroys what none of these uses. */
  keepOnly(looks: Look[]): void {
    const used = new Set(looks.flatMap((look) => Object.values(look)));
    const { meshes, materials } = this.resources;
    for (const [key, mesh] of this.meshes)
      if (!used.has(mesh) && this.meshes.delete(key) && meshes.registry.get(mesh)) meshes.destroy(mesh);
    for (const [key, material] of this.materials) {
      if (!used.has(material) && this.materials.delete(key) && materials.registry.get(material))
        materials.destroy(material);
    }
  }

  private meshOf(kind: keyof Looks['shaders'], quads: number): MeshHandle {
    const { meshes } = this.resources;
    const key = `${kind} ${quads}`;
    const known = this.meshes.get(key);
    // The game can read the handle from an emitter, and may have destroyed it.
    if (known && meshes.registry.get(known)) return known;
    const mesh = meshes.create({
      label: `${quads} particles`,
      indices: quadIndices(quads),
      vertexCount: quads * 4,
      // Each emitter has Bounds of its own.
      bounds: { min: [0, 0, 0], max: [0, 0, 0] },
      shader: this.shaders[kind],
    });
    this.meshes.set(key, mesh);
    return mesh;
  }

  private materialOf({ look: { colorMap, isLit }, values: { softness } }: Effect): MaterialHandle {
    const { materials } = this.resources;
    const defines = [...(colorMap ? [] : ['ROUND']), ...(softness > 0 ? ['SOFT'] : [])];
    const key = `${colorMap} ${isLit} ${defines}`;
    const known = this.materials.get(key);
    if (known && materials.registry.get(known)) return known;
    const material = materials.create(
      {
        label: 'particles',
        alphaMode: 'blend',
        doubleSided: true,
        unlit: !isLit,
        roughness: 1,
        metallic: 0,
        colorMap: colorMap && { texture: colorMap, sampler: CLAMPED },
      },
      defines.length > 0 ? [{ code: preprocess(surfaceCode, new Set(defines)), trusted: true }] : [],
    );
    this.materials.set(key, material);
    return material;
  }
}
