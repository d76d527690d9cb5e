// One texture holds the distance fields of all fonts, in shelves of equal heights. When it is full, what no label
// uses is dropped, and only then does it grow.
import { Arena, type Span } from '../../../core/gpu/arena.ts';
import type { Checks } from '../../../core/gpu/checks.ts';
import { show } from '../../../core/gpu/errors.ts';
import type { TextureHandle } from '../../../core/resources/handles.ts';
import type { Renderer } from '../../../renderer.ts';
import type { Font, Run, RunBox, Typesetter } from './font.ts';

const SIDE = 4096;
const FIRST_HEIGHT = 128;
const SHELF_STEP = 16;

interface Shelf {
  rows: Span;
  columns: Arena;
}

export interface Glyph extends RunBox {
  shelf: Shelf;
  columns: Span;
  users: number;
}

export class GlyphAtlas {
  readonly texture: TextureHandle;
  private readonly renderer: Renderer;
  private readonly glyphs = new Map<string, Glyph>();
  private readonly shelves = new Set<Shelf>();
  private readonly rows = new Arena();
  private height = FIRST_HEIGHT;

  constructor(renderer: Renderer) {
    this.renderer = renderer;
    this.texture = renderer.createTexture({
      label: 'glyphs',
      format: 'r8unorm',
      mipmaps: false,
      sampler: { addressModeU: 'clamp-to-edge', addressModeV: 'clamp-to-edge' },
      ...this.blank(),
    });
  }

  /** The caller lowers the glyph's `users` when it is done with it. */
  acquire(check: Checks, typesetter: Typesetter, font: Font, run: Run): Glyph {
    const key = `${typesetter.id} ${font.css}\n${run.direction}${run.text}`;
    const glyph = this.glyphs.get(key) ?? this.draw(check, typesetter, font, run);
    this.glyphs.set(key, glyph);
    glyph.users++;
    return glyph;
  }

  private draw(check: Checks, typesetter: Typesetter, font: Font, run: Run): Glyph {
    const box = typesetter.box(font, run);
    const { width, height } = box;
    if (width > SIDE || height > SIDE / 4) {
      const cause = `${show(run.text)} is shaped as one piece of ${width} × ${height} texels, and the limit is ${SIDE} × ${SIDE / 4}`;
      check.fail('limit-exceeded', `${cause}. Wrap it with maxWidth, or lower font.resolution.`);
    }
    let place = this.place(box);
    if (!place) this.evict();
    for (place ??= this.place(box); !place; place = this.place(box)) this.grow(check);
    const region = { x: place.columns.start, y: place.shelf.rows.start, width, height };
    this.renderer.updateTextureRegion(this.texture, { ...region, data: typesetter.field(font, run, box) });
    return { ...box, ...place, users: 0 };
  }

  private place({ width, height }: RunBox): Pick<Glyph, 'shelf' | 'columns'> | undefined {
    const shelfHeight = Math.ceil(height / SHELF_STEP) * SHELF_STEP;
    for (const shelf of this.shelves) {
      const columns = shelf.rows.length === shelfHeight && allocateWithin(shelf.columns, width, SIDE);
      if (columns) return { shelf, columns };
    }
    const rows = allocateWithin(this.rows, shelfHeight, this.height);
    if (!rows) return undefined;
    const shelf = { rows, columns: new Arena() };
    this.shelves.add(shelf);
    return { shelf, columns: shelf.columns.allocate(width) };
  }

  private evict(): void {
    for (const [key, { shelf, columns, users }] of this.glyphs) {
      if (users > 0) continue;
      this.glyphs.delete(key);
      shelf.columns.free(columns);
      if (shelf.columns.end === 0 && this.shelves.delete(shelf)) this.rows.free(shelf.rows);
    }
  }

  private grow(check: Checks): void {
    if (this.height === SIDE) {
      const cure = 'Remove labels, use fewer fonts, or lower font.resolution.';
      check.fail('limit-exceeded', `the living labels' glyphs fill the atlas of ${SIDE} × ${SIDE} texels. ${cure}`);
    }
    const { renderer, texture } = this;
    const [kept] = renderer.scene.resources.textures.registry.get(texture)?.contents.data ?? [];
    this.height *= 2;
    const larger = this.blank();
    larger.data.set(kept);
    renderer.updateTexture(texture, larger);
  }

  private blank() {
    return { width: SIDE, height: this.height, data: new Uint8Array(SIDE * this.height) };
  }
}

function allocateWithin(arena: Arena, length: number, limit: number): Span | undefined {
  const span = arena.allocate(length);
  if (span.start + length <= limit) return span;
  arena.free(span);
  return undefined;
}
