// One terrain. A frame reads as: place ─▶ choose detail ─▶ show chunks ─▶ upload what was edited.

import type { Rect } from '../../core/geometry/projection.ts';
import { gridStrips } from '../../core/geometry/topology.ts';
import { FRAGMENT, VERTEX } from '../../core/gpu/bindings.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../core/gpu/errors.ts';
import type { MaterialHandle, MeshHandle } from '../../core/resources/handles.ts';
import type { Scene } from '../../core/scene/scene.ts';
import type { ViewSetup } from '../../frame/view-setup.ts';
import type { Renderer } from '../../renderer.ts';
import chunkCode from './chunk.wgsl?raw';
import { Chunks } from './chunks.ts';
import { CHUNK } from './components.ts';
import { Detail } from './detail.ts';
import { GroundTextures } from './ground-textures.ts';
import type { HeightGrid } from './height-grid.ts';
import { Placement } from './placement.ts';
import type { Quadtree } from './quadtree.ts';
import type { Paint } from './surface-layers.ts';
import { Viewer } from './viewer.ts';

/** Bounds a frame's work whatever error is asked for. */
export const MAX_CHUNKS = 16384;

export class Terrain {
  readonly eid: number;
  readonly grid: HeightGrid;
  readonly tree: Quadtree;
  readonly placement: Placement;
  readonly textures: GroundTextures;
  readonly chunks: Chunks;
  paint: Paint | undefined;
  /** Its own, which is made of the paint and of the game's `base`. */
  material: MaterialHandle | undefined;
  base: MaterialHandle | undefined;
  pixelError: number;
  private readonly scene: Scene;
  private readonly detail: Detail;
  private readonly mesh: MeshHandle;
  private readonly viewers: Viewer[] = [];
  private seenPlacement = -1;
  /** Whether the chunks must be chosen and placed again although nothing has moved. */
  private isStale = true;

  constructor(renderer: Renderer, eid: number, tree: Quadtree, pixelError: number) {
    const { grid } = tree;
    this.eid = eid;
    this.grid = grid;
    this.tree = tree;
    this.pixelError = pixelError;
    this.scene = renderer.scene;
    this.detail = new Detail(tree);
    this.placement = new Placement(this.scene, eid, grid);
    this.textures = new GroundTextures(renderer.frame.gpu, grid);

    const cells = tree.levels[0].span;
    const shader = { code: chunkCode, constants: { terrainChunkCells: cells }, entityData: CHUNK, trusted: true };
    this.mesh = renderer.createMesh({
      label: 'terrain chunk',
      topology: 'triangle-strip',
      indices: gridStrips(cells + 1, cells + 1),
      vertexCount: (cells + 1) ** 2,
      // Each chunk has Bounds of its own.
      bounds: { min: [0, 0, 0], max: [0, 0, 0] },
      shader: this.textures.lendTo(shader, 'terrainChunk', VERTEX),
    });
    this.chunks = new Chunks(renderer, eid, tree, this.mesh);
  }

  /** Gives the terrain a material of its own: the paint, under the game's material if it gave one. */
  paintWith(check: Checks, paint: Paint, base = this.base): void {
    const { materials } = this.scene.resources;
    const before = this.material;
    const shader = this.textures.lendTo(paint.shader, 'terrainLayer', FRAGMENT);
    const over = base && materials.registry.get(base);
    this.base = base;
    this.material = over ? materials.derive(check, over, shader) : materials.create({ label: 'terrain' }, [shader]);
    this.scene.components.Material.id[this.eid] = this.material;
    this.paint = paint;
    this.destroyMaterial(before);
  }

  setPixelError(pixelError: number): void {
    this.pixelError = pixelError;
    this.isStale = true;
  }

  /** Call after writing these samples of the grid. */
  reshape(region: Rect): void {
    this.tree.measure(region);
    this.textures.invalidate(region);
    this.isStale = true;
  }

  loseChunk(eid: number): void {
    this.chunks.forget(eid);
    this.isStale = true;
  }

  follow(setups: readonly ViewSetup[]): void {
    const { placement, viewers, scene } = this;
    this.textures.upload(placement.refresh());
    this.chunks.inherit();
    if (!placement.isInvertible || scene.drawnAs(this.eid) === 'hidden') return;

    const layers = scene.components.Visibility.layers[this.eid];
    let changed = this.isStale || this.seenPlacement !== placement.version;
    let count = 0;
    for (const setup of setups) {
      if ((setup.layers & layers) === 0) continue;
      viewers[count] ??= new Viewer();
      if (viewers[count++].read(setup, placement)) changed = true;
    }
    if (!changed && count === viewers.length) return;
    viewers.length = count;
    this.refine(MAX_CHUNKS);
    this.seenPlacement = placement.version;
    this.isStale = false;
  }

  destroy(): void {
    const { meshes } = this.scene.resources;
    this.chunks.destroy();
    this.textures.destroy();
    this.destroyMaterial(this.material);
    if (meshes.registry.get(this.mesh)) meshes.destroy(this.mesh);
  }

  private refine(maxChunks: number): void {
    const { chunks, detail } = this;
    detail.choose(this.viewers, this.pixelError, maxChunks);
    try {
      chunks.show(detail, this.isStale);
    } catch (error) {
      if (!(error instanceof DrawbridgeError && error.code === 'too-many-entities')) throw error;
      const cure = 'Remove entities, or give createRenderer a larger maxEntities.';
      const message = `is a terrain drawn with less detail, because the world has no room for its chunks. ${cure}`;
      this.scene.problems.entity(this.eid, 'chunks', message, error.code);
      if (chunks.count > 0) this.refine(chunks.count);
    }
  }

  /** The game can read the handle from the terrain's Material, and may have destroyed it. */
  private destroyMaterial(handle: MaterialHandle | undefined): void {
    const { materials } = this.scene.resources;
    if (handle !== undefined && materials.registry.get(handle)) materials.destroy(handle);
  }
}
