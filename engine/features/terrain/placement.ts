// Where a terrain's grid lies in the world, by the components as they are now.
import { mat3, mat4 } from 'gl-matrix';
import { createMatrix } from '../../core/geometry/projection.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { MAX_DEPTH } from '../../core/scene/hierarchy.ts';
import type { Scene } from '../../core/scene/scene.ts';
import { worldMatrix } from '../../core/scene/transforms.ts';
import type { HeightGrid } from './height-grid.ts';

export class Placement {
  readonly gridToWorld = createMatrix();
  readonly worldToGrid = createMatrix();
  /** From the terrain's own space. */
  readonly normalToWorld: mat3 = new Float64Array(9);
  /** The length in the world of each of grid space's axes. */
  readonly stretch = new Float64Array(3);
  /** False if a scale is 0 or a number is not finite. */
  isInvertible = false;
  /** Whether its Y axis is the world's, so that each x and z has one height. */
  isUpright = false;
  /** Rises whenever it moves. */
  version = 0;
  private readonly scene: Scene;
  private readonly eid: number;
  private readonly grid: HeightGrid;
  private readonly fields: ArrayLike<number>[];
  /** The fields of the terrain and its ancestors as last read. Comparing them is far cheaper than the matrices. */
  private readonly seen: number[] = [];

  constructor(scene: Scene, eid: number, grid: HeightGrid) {
    this.scene = scene;
    this.eid = eid;
    this.grid = grid;
    this.fields = [...scene.store.fields('Transform'), ...scene.store.fields('Parent')].map(({ array }) => array);
  }

  refresh(): this {
    const { fields, seen } = this;
    let moved = false;
    for (let at = this.eid, depth = 0, i = 0; at > 0 && depth < MAX_DEPTH; depth++, at = fields[COLUMN.parent][at]) {
      for (let field = 0; field < fields.length; field++, i++) {
        if (seen[i] === fields[field][at]) continue;
        seen[i] = fields[field][at];
        moved = true;
      }
    }
    if (moved) this.measure();
    return this;
  }

  private measure(): void {
    const { gridToWorld: matrix, stretch } = this;
    const { spacingX, spacingZ, lastX, lastZ } = this.grid;
    worldMatrix(matrix, this.scene.live, this.eid);
    mat3.normalFromMat4(this.normalToWorld, matrix);
    mat4.scale(matrix, matrix, [spacingX, 1, spacingZ]);
    mat4.translate(matrix, matrix, [-lastX / 2, 0, -lastZ / 2]);
    this.isInvertible = mat4.invert(this.worldToGrid, matrix) !== null;
    mat4.getScaling(stretch, matrix);
    this.isUpright = Math.abs(matrix[4]) + Math.abs(matrix[6]) < 1e-7 * stretch[1];
    this.version++;
  }
}
