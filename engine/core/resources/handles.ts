// A handle is a small integer, so that it fits a component array:
//
//   29 … 27 | 26 … 20    | 19 … 0
//   kind    | generation | slot      slot 0 is never used, so 0 means "none"
//
// The slot indexes GPU tables. The generation tells a stale handle from the one that took its slot, and the kind
// tells a mesh from a material.
import type { Checks } from '../gpu/checks.ts';

declare const brand: unique symbol;
type Handle<Kind> = number & { readonly [brand]: Kind };

/** Names a mesh of the renderer that made it. */
export type MeshHandle = Handle<'mesh'>;
/** Names a material of the renderer that made it. */
export type MaterialHandle = Handle<'material'>;
/** Names a pipeline of the renderer that made it. */
export type PipelineHandle = Handle<'pipeline'>;
/** Names a texture of the renderer that made it. */
export type TextureHandle = Handle<'texture'>;
/** Names a render target of the renderer that made it. */
export type RenderTargetHandle = Handle<'renderTarget'>;
/** Names a buffer of the renderer that made it. */
export type BufferHandle = Handle<'buffer'>;

export const SLOT_MASK = 0xfffff;
const GENERATION_STEP = 1 << 20;
const GENERATION_MASK = 0x7f << 20;
/**
 * A slot that has used all its generations is reused only after this many others have too. Never reusing it would grow
 * the tables without end.
 */
const RESTING = 128;
const KINDS = ['mesh', 'material', 'pipeline', 'texture', 'renderTarget', 'buffer'] as const;
type Kind = (typeof KINDS)[number];

export class Registry<K extends Kind, T extends { readonly handle: number }> {
  /** How many there have ever been. */
  created = 0;
  private readonly kind: K;
  private readonly slots: (T | undefined)[] = [undefined];
  /** The next handle of each free slot. */
  private readonly reusable: number[] = [];
  private readonly resting: number[] = [];

  constructor(kind: K) {
    this.kind = kind;
  }

  /** If `make` throws, the registry is left as it was. */
  add(check: Checks, make: (handle: Handle<K>) => T): Handle<K> {
    if (this.reusable.length === 0 && this.slots.length > SLOT_MASK) {
      check.fail('limit-exceeded', `there are ${SLOT_MASK} of these already. Destroy those that are not in use.`);
    }
    const handle = (this.reusable.at(-1) ?? (KINDS.indexOf(this.kind) << 27) | this.slots.length) as Handle<K>;
    this.slots[handle & SLOT_MASK] = make(handle);
    this.reusable.pop();
    this.created++;
    return handle;
  }

  get(handle: number): T | undefined {
    const record = this.slots[handle & SLOT_MASK];
    return record?.handle === handle ? record : undefined;
  }

  require(check: Checks, field: string, handle: unknown): T {
    const record = typeof handle === 'number' ? this.get(handle) : undefined;
    return record ?? check.reject(field, handle, this.expectation, 'unknown-handle');
  }

  get expectation(): string {
    return `a handle from this renderer's create${this.kind[0].toUpperCase()}${this.kind.slice(1)} that has not been destroyed`;
  }

  remove({ handle }: T): void {
    this.slots[handle & SLOT_MASK] = undefined;
    if ((handle & GENERATION_MASK) !== GENERATION_MASK) this.reusable.push(handle + GENERATION_STEP);
    else if (this.resting.push(handle - GENERATION_MASK) > RESTING) this.reusable.push(this.resting.shift() as number);
  }

  all(): T[] {
    return this.slots.filter((record) => record !== undefined);
  }

  /** The user's label, or the kind and a number. */
  nameOf(check: Checks, handle: number, label: string | undefined): string {
    return label === undefined ? `${this.kind} ${handle & SLOT_MASK}` : check.text('label', label);
  }
}
