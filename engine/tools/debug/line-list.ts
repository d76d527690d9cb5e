// A frame's debug lines as one entity. Its mesh only grows, and the lines not in use are transparent, so a count that
// changes from frame to frame costs neither a new batch nor a new bundle.

import { observe, onRemove, removeEntity } from 'bitecs';
import type { Vector3 } from '../../core/geometry/bounds.ts';
import type { Checks } from '../../core/gpu/checks.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import { spawn } from '../../core/scene/spawn.ts';
import type { Feature, Pass } from '../../frame/feature.ts';
import type { Renderer } from '../../renderer.ts';

export interface LineSettings {
  layers: number;
  lineWidth: number;
  depthTest: boolean;
  autoClear: boolean;
}

const MAX_LINES = 2 ** 19;
const FIRST_CAPACITY = 64;
/** After all that a game is likely to order. */
const DRAW_ORDER = 1000;

export class LineList implements Feature {
  readonly name = 'debug lines';
  readonly passes: Pass[] = [{ slot: 'resolve', encode: () => this.autoClear && this.clear() }];
  count = 0;
  /** 0 from a `resetWorld` until the next line. */
  private entity = 0;
  private positions = new Float32Array(FIRST_CAPACITY * 6);
  private colors = new Float32Array(FIRST_CAPACITY * 8);
  /** How many lines the mesh shows. */
  private shown = 0;
  private change: 'none' | 'lines' | 'capacity' = 'none';
  private readonly renderer: Renderer;
  private readonly autoClear: boolean;
  private readonly mesh: MeshHandle;
  private readonly spawn: () => void;
  private release: (() => void) | undefined;

  constructor(renderer: Renderer, { layers, lineWidth, depthTest, autoClear }: LineSettings) {
    const { world, components } = renderer;
    const label = 'debug lines';
    const pipeline = renderer.createPipeline({ label, lineWidth, depthTest, order: DRAW_ORDER });
    const material = renderer.createMaterial({ label, unlit: true, alphaMode: 'blend' });
    this.renderer = renderer;
    this.autoClear = autoClear;
    this.mesh = renderer.createMesh(this.geometry());
    const { features, scene } = renderer.frame;
    let stopObserving: () => void;
    this.spawn = () => {
      this.entity = spawn(renderer, { mesh: this.mesh, material, pipeline, layers, visible: false });
      // A part of itself, so that it is neither saved nor replaced with the game's entities.
      scene.owners.set(this.entity, this.entity);
      stopObserving = observe(world, onRemove(components.Transform), (eid: number) => {
        if (eid === this.entity) this.destroy();
      });
    };
    this.spawn();
    const listener = {
      reset: () => {
        scene.owners.delete(this.entity);
        this.entity = 0;
        this.clear();
      },
    };
    scene.store.listeners.add(listener);
    features.add(this);
    this.release = () => {
      stopObserving();
      scene.owners.delete(this.entity);
      scene.store.listeners.delete(listener);
      features.remove(this);
      scene.resources.meshes.destroy(this.mesh);
      scene.resources.materials.destroy(material);
      scene.resources.pipelines.destroy(pipeline);
    };
  }

  /** Makes room for a whole figure, so that a refusal leaves none of it behind. */
  reserve(check: Checks, lines: number): void {
    if (!this.release) check.fail('invalid-entity', 'these lines were destroyed. Make others with createDebugLines.');
    if (this.entity === 0) this.spawn();
    const needed = this.count + lines;
    if (needed > MAX_LINES)
      check.fail('limit-exceeded', `that makes ${needed} lines, and ${MAX_LINES} fit. Draw fewer, or call clear().`);
    if (needed * 6 <= this.positions.length) return;
    const capacity = 2 ** Math.ceil(Math.log2(needed));
    const { positions, colors } = this;
    this.positions = new Float32Array(capacity * 6);
    this.colors = new Float32Array(capacity * 8);
    this.positions.set(positions);
    this.colors.set(colors);
    this.change = 'capacity';
  }

  add(from: Vector3, to: Vector3, color: readonly number[]): void {
    const line = this.count++;
    this.positions.set(from, line * 6);
    this.positions.set(to, line * 6 + 3);
    this.colors.set(color, line * 8);
    this.colors.set(color, line * 8 + 4);
    if (this.change === 'none') this.change = 'lines';
  }

  clear(): void {
    if (this.count > 0 && this.change === 'none') this.change = 'lines';
    this.count = 0;
  }

  update(): void {
    if (this.change === 'none' || this.entity === 0) return;
    const { renderer, count, positions, colors } = this;
    positions.fill(0, count * 6);
    colors.fill(0, count * 8);
    const stale = Math.max(count, this.shown);
    if (this.change === 'capacity') renderer.updateMesh(this.mesh, this.geometry());
    else if (stale > 0) {
      const vertices = { positions: positions.subarray(0, stale * 6), colors: colors.subarray(0, stale * 8) };
      renderer.updateMeshVertices(this.mesh, vertices);
    }
    renderer.components.Visibility.visible[this.entity] = count > 0 ? 1 : 0;
    this.shown = count;
    this.change = 'none';
  }

  destroy(): void {
    const { release } = this;
    this.release = undefined;
    release?.();
  }

  remove(): void {
    if (this.release) removeEntity(this.renderer.world, this.entity);
    this.destroy();
  }

  private geometry() {
    return { label: 'debug lines', topology: 'line-list', positions: this.positions, colors: this.colors } as const;
  }
}
