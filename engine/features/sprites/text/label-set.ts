// One renderer's labels. Each owns a mesh and holds its glyphs, until its entity is removed. All share one material.
import { Checks } from '../../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../../core/gpu/errors.ts';
import type { MaterialHandle, MeshHandle } from '../../../core/resources/handles.ts';
import type { ShaderOptions } from '../../../core/resources/shaders.ts';
import type { Feature } from '../../../frame/feature.ts';
import type { Renderer } from '../../../renderer.ts';
import { createFlatShader, quadIndices, setReach } from '../placement.ts';
import { FIELD_PER_TEXEL } from './distance-field.ts';
import { Typesetter } from './font.ts';
import { type Glyph, GlyphAtlas } from './glyph-atlas.ts';
import code from './label.wgsl?raw';
import { labelGeometry } from './label-geometry.ts';
import deform from './label-mesh.wgsl?raw';
import type { Style } from './label-style.ts';
import { layOut } from './layout.ts';

export interface Label {
  style: Style;
  glyphs: Glyph[];
  mesh: MeshHandle;
  capacity: number;
  reach: number;
}

/** Culling goes by each entity's Bounds. The mesh's stay fixed, because changing them would update all instances. */
const UNUSED_BOUNDS = { min: [0, 0, 0], max: [0, 0, 0] };

export class LabelSet implements Feature {
  readonly name = 'labels';
  readonly byEntity = new Map<number, Label>();
  readonly material: MaterialHandle;
  typesetter = new Typesetter();
  private readonly renderer: Renderer;
  private readonly atlas: GlyphAtlas;
  private readonly meshShader: ShaderOptions;
  /** A worker has its fonts on the global object. */
  private readonly fonts = (globalThis.document ?? (globalThis as { fonts?: FontFaceSet })).fonts;

  constructor(renderer: Renderer) {
    this.renderer = renderer;
    this.atlas = new GlyphAtlas(renderer);
    this.meshShader = createFlatShader(renderer, deform);
    const glyphShader = {
      code: `${code}const FIELD_PER_TEXEL = ${FIELD_PER_TEXEL};`,
      textures: { labelGlyphs: this.atlas.texture },
      trusted: true,
    };
    const look = { label: 'labels', unlit: true, alphaMode: 'blend', doubleSided: true } as const;
    this.material = renderer.scene.resources.materials.create(look, [glyphShader]);
    this.fonts?.addEventListener('loadingdone', this.setAllAgain);
  }

  entityRemoved(eid: number): void {
    const label = this.byEntity.get(eid);
    if (this.byEntity.delete(eid) && label) this.discard(label);
  }

  destroy(): void {
    this.fonts?.removeEventListener('loadingdone', this.setAllAgain);
  }

  /** Sets the text, in the mesh of the label that it replaces if there is one. A refusal leaves that as it was. */
  set(check: Checks, style: Style, before?: Label): Label {
    const { renderer, typesetter, meshShader: shader } = this;
    const { font } = style;
    const maxWidth = (style.maxWidth / style.size) * font.resolution;
    const block = layOut({ ...style, maxWidth }, (text) => typesetter.width(font, text));
    const glyphs: Glyph[] = [];
    try {
      for (const run of block.runs) glyphs.push(this.atlas.acquire(check, typesetter, font, run));
      const { capacity, reach, attributes } = labelGeometry(style, block, glyphs, typesetter.metrics(font));
      const whole = () => {
        const indices = quadIndices(capacity);
        return { label: 'label', attributes, indices, shader, vertexCount: capacity * 4, bounds: UNUSED_BOUNDS };
      };
      if (before?.capacity === capacity) renderer.updateMeshVertices(before.mesh, { attributes });
      else if (before) renderer.updateMesh(before.mesh, whole());
      const mesh = before?.mesh ?? renderer.createMesh(whole());
      release(before?.glyphs ?? []);
      return { style, glyphs, mesh, capacity, reach };
    } catch (error) {
      release(glyphs);
      throw error;
    }
  }

  give(eid: number, label: Label): void {
    this.byEntity.set(eid, label);
    setReach(this.renderer, eid, label.reach);
  }

  discard({ glyphs, mesh }: Label): void {
    release(glyphs);
    // The game may have destroyed it, and its removeEntity must not throw.
    if (this.renderer.scene.resources.meshes.registry.get(mesh)) this.renderer.destroyMesh(mesh);
  }

  /** A web font has arrived, and some labels may have been set in its stand-in. */
  private readonly setAllAgain = (): void => {
    const check = new Checks('Setting labels in a font that has loaded');
    this.typesetter = new Typesetter();
    try {
      for (const [eid, label] of this.byEntity) this.give(eid, this.set(check, label.style, label));
    } catch (error) {
      if (!(error instanceof DrawbridgeError)) throw error;
      this.renderer.frame.gpu.report(error);
    }
  };
}

function release(glyphs: Glyph[]): void {
  for (const glyph of glyphs) glyph.users--;
}
