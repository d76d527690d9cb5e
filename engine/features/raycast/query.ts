// What rays and overlaps share: which entities count.
import { type Checks, optional } from '../../core/gpu/checks.ts';
import { ALL_LAYERS } from '../../core/scene/components.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { MAX_DEPTH } from '../../core/scene/hierarchy.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import type { Renderer } from '../../renderer.ts';
import { readCamera } from '../picking/rays.ts';
import { type EntityIndex, indexOf } from './entity-index.ts';
import type { Viewer } from './shapes/flat-vertices.ts';

/** Which entities a ray or an overlap looks at. */
export interface QueryOptions {
  /** A bit mask. Default: all layers. */
  layers?: number;
  /** Entities to leave out, with all that hangs from them: the one who shoots, say. */
  ignore?: number | ArrayLike<number>;
  /** The camera that sprites and labels face. Default: the first on the canvas that sees them. */
  camera?: number;
}

export const QUERY_FIELDS = ['layers', 'ignore', 'camera'] as const;

export class Query {
  readonly index: EntityIndex;
  readonly viewer: Viewer | undefined;
  private readonly layers: number;
  private readonly ignored: Set<number> | undefined;

  constructor(check: Checks, renderer: Renderer, { layers, ignore, camera }: QueryOptions) {
    sceneOf(check, renderer);
    this.layers = layers === undefined ? ALL_LAYERS : check.mask('layers', layers);
    this.viewer = optional(camera, (eid) => readCamera(check, renderer, eid));
    this.ignored = optional(ignore, (given) => {
      const entities = typeof given === 'object' && given?.length >= 0 ? Array.from(given) : [given];
      return new Set(entities.map((eid) => check.integer('ignore', eid, 0)));
    });
    this.index = indexOf(renderer).catchUp();
  }

  admits(eid: number): boolean {
    const { ignored } = this;
    const { table } = this.index.scene;
    if (eid >= table.capacity || (table.word(COLUMN.layers, eid) & this.layers) === 0) return false;
    for (let at = eid, depth = 0; ignored && at !== 0 && depth < MAX_DEPTH; depth++) {
      if (ignored.has(at)) return false;
      at = table.word(COLUMN.parent, at);
    }
    return true;
  }

  /** The entity that a part stands for, as in a pick. */
  ownerOf(eid: number): number {
    return this.index.scene.owners.get(eid) ?? eid;
  }
}
