// The bounding box of all shadow receivers, which fits the cascades of an orthographic camera. It is kept as a box for
// each block of entity ids, and only blocks that changed are measured again.

import type { Batching } from '../../../core/draw/batching.ts';
import { emptyBox, widenBox } from '../../../core/geometry/bounds.ts';
import { createMatrix, type Frustum } from '../../../core/geometry/projection.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { worldMatrix } from '../../../core/scene/transforms.ts';
import { worldSphere } from '../../../core/scene/world-sphere.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { Views } from '../../../frame/views.ts';

const BLOCK_ROWS = 256;
/** Entities move little in a frame, so a large world's moved blocks are measured round-robin. */
const MOVED_BLOCKS_A_FRAME = 16;
/** Below this radius a bounding sphere is as good as a box, and cheaper. */
const SMALL = 4;

interface Block {
  /** The least x, y and z, and then the greatest. */
  box: Float64Array;
  state: 'measured' | 'moved' | 'stale';
}

export class ReceiverBounds {
  private readonly batching: Batching;
  private readonly views: Views;
  private readonly blocks: Block[] = [];
  private readonly box = new Float64Array(6);
  private readonly matrix = createMatrix();
  private seenFrame = -1;
  private nextBlock = 0;

  constructor(batching: Batching, views: Views) {
    this.batching = batching;
    this.views = views;
  }

  /** An orthographic view's frustum, cut to the depths that can hold something lit; nothing if none can. */
  fit({ frustum, pose }: ViewSetup): Frustum | undefined {
    this.update();
    const { box } = this;
    const { halfHeight, aspect } = frustum;
    let { near, far } = frustum;
    let [least, most] = [0, 0];
    for (let axis = 0; axis < 3; axis++) {
      const forward = -pose[8 + axis];
      const spread = halfHeight * (aspect * Math.abs(pose[axis]) + Math.abs(pose[4 + axis]));
      const [low, high] = [box[axis] - pose[12 + axis], box[3 + axis] - pose[12 + axis]];
      least += Math.min(low * forward, high * forward);
      most += Math.max(low * forward, high * forward);
      if (Math.abs(forward) < 1e-6) continue;
      const crossings = [(low - spread) / forward, (high + spread) / forward];
      near = Math.max(near, Math.min(...crossings));
      far = Math.min(far, Math.max(...crossings));
    }
    near = Math.max(near, least);
    far = Math.min(far, most);
    if (!(far >= near)) return undefined;
    // In coarse steps, so that the size of the cascades holds still while the scene moves.
    const length = 2 ** Math.ceil(Math.log2(Math.max(1.1 * (far - near), halfHeight)));
    const middle = (near + far) / 2;
    return { ...frustum, near: middle - length / 2, far: middle + length / 2 };
  }

  private update(): void {
    const { blocks, box, views } = this;
    if (this.seenFrame === views.frame) return;
    this.noteChanges();
    emptyBox(box);
    const first = this.nextBlock;
    for (let i = 0, moved = 0; i < blocks.length; i++) {
      const index = (first + i) % blocks.length;
      const block = blocks[index];
      const isDue = block.state === 'moved' && moved++ < MOVED_BLOCKS_A_FRAME;
      if (isDue) this.nextBlock = index + 1;
      if (isDue || block.state === 'stale') this.measure(block, index * BLOCK_ROWS);
      for (let axis = 0; axis < 3; axis++) widenBox(box, axis, block.box[axis], block.box[3 + axis]);
    }
  }

  /** Reads the changes that the entity table is about to upload. */
  private noteChanges(): void {
    const { blocks, views } = this;
    const { table, hierarchy, rows, resources } = this.batching.scene;
    const missedSome = this.seenFrame !== views.frame - 1;
    this.seenFrame = views.frame;
    if (missedSome || !table.listsChanges) blocks.length = 0;
    while (blocks.length * BLOCK_ROWS < rows) blocks.push({ box: new Float64Array(6), state: 'stale' });

    const move = (from: number, to: number) => {
      for (let i = Math.floor(from / BLOCK_ROWS); i * BLOCK_ROWS < Math.min(to, rows); i++) {
        if (blocks[i].state === 'measured') blocks[i].state = 'moved';
      }
    };
    move(table.changedFrom, table.changedTo);
    table.find(COLUMN.mesh, rows, resources.meshes.edited, (row) => {
      blocks[Math.floor(row / BLOCK_ROWS)].state = 'stale';
    });
    let parentsMoved = table.changedTo > 0;
    for (let i = 0; i < table.patches.length; i++) {
      const address = table.patches.ids[i];
      const row = address % table.capacity;
      if (address >= COLUMN.parent * table.capacity) blocks[Math.floor(row / BLOCK_ROWS)].state = 'stale';
      else move(row, row + 1);
      parentsMoved ||= hierarchy.childrenOf(row) !== undefined;
    }
    if (parentsMoved) move(hierarchy.childrenFrom, hierarchy.childrenTo);
  }

  private measure(block: Block, firstRow: number): void {
    const { scene, bins } = this.batching;
    const { table } = scene;
    const { box } = block;
    block.state = 'measured';
    emptyBox(box);
    for (let eid = firstRow; eid < Math.min(firstRow + BLOCK_ROWS, scene.rows); eid++) {
      const batch = bins.batches[table.word(COLUMN.batch, eid)];
      if (!batch || batch.material.unlit) continue;
      const sphere = worldSphere(scene, eid);
      const radius = sphere[3];
      // An entity that is sized in pixels has no bounds in the world.
      if (!(radius < 1e9)) continue;
      const isRigid = !batch.mesh.shader && !batch.material.displaces;
      if (isRigid && radius > SMALL) this.includeMeshBox(box, eid);
      else for (let axis = 0; axis < 3; axis++) widenBox(box, axis, sphere[axis] - radius, sphere[axis] + radius);
    }
  }

  private includeMeshBox(box: Float64Array, eid: number): void {
    const { matrix } = this;
    const { table, resources } = this.batching.scene;
    const mesh = resources.meshes.registry.get(table.word(COLUMN.mesh, eid));
    if (!mesh) return;
    worldMatrix(matrix, table, eid);
    for (let axis = 0; axis < 3; axis++) {
      let [low, high] = [matrix[12 + axis], matrix[12 + axis]];
      for (let k = 0; k < 3; k++) {
        const [a, b] = [matrix[4 * k + axis] * mesh.box.min[k], matrix[4 * k + axis] * mesh.box.max[k]];
        low += Math.min(a, b);
        high += Math.max(a, b);
      }
      widenBox(box, axis, low, high);
    }
  }
}
