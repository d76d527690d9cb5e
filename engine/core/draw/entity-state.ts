// Reads an entity's dynamic-state components, as of the last sync, into the part of its batch key that they make.

import { clamp } from '../geometry/clamp.ts';
import type { ComponentName } from '../scene/component-types.ts';
import type { Scene } from '../scene/scene.ts';
import type { EntityState } from '../shading/draw-state.ts';

type Reader = (float: (field: number) => number, word: (field: number) => number) => EntityState;

/** Rounds a width or size up to a power of 4. That goes into the batch key, and culling allows for it. */
const boundOf = (size: number) => (size > 0 ? 4 ** Math.max(2, Math.floor(Math.log2(size) / 2) + 1) : 0);

// Fields are numbered as in the component.
const READERS = Object.entries({
  LineWidth: (float) => ({ lineWidth: boundOf(float(0)), hasLineWidth: float(0) > 0 }),
  PointSize: (float) => ({ pointSize: boundOf(float(0)), hasPointSize: float(0) > 0 }),
  DepthBias: (float) => ({
    depthBias: Math.round(clamp(float(0), -(2 ** 30), 2 ** 30)),
    depthBiasSlopeScale: float(1),
    depthBiasClamp: float(2),
  }),
  DepthBounds: (float) => ({ depthBounds: [float(0), float(1)] }),
  BlendConstant: (float) => ({ blendConstant: [0, 1, 2, 3].map(float) }),
  Stencil: (_, word) => ({
    stencilReference: word(0) & 255,
    stencilReadMask: word(1) & 255,
    stencilWriteMask: word(2) & 255,
  }),
  IndirectDraw: (_, word) => ({ indirect: { buffer: word(0), offset: word(1), count: word(2), stride: word(3) } }),
  Shadow: (_, word) => (word(0) === 0 ? { castsNoShadow: true } : {}),
  OcclusionQuery: () => ({ queried: true }),
} satisfies Partial<Record<ComponentName, Reader>>) as [ComponentName, Reader][];

/** Hooks by which a feature changes how single entities are batched and sorted. */
export interface EntityHooks {
  /** Adds to an entity's batch key. The feature rekeys the entities for which the answer changes. */
  batchState?(eid: number): EntityState | undefined;
  /** Moves an entity's own Bounds, in its space, to the point that it should be sorted by. */
  sortCentre?(eid: number, sphere: Float64Array): void;
}

export class EntityStates {
  private readonly scene: Scene;
  private readonly features: readonly EntityHooks[];
  private keying: EntityHooks[] = [];
  private inUse: typeof READERS = [];

  constructor(scene: Scene, features: readonly EntityHooks[]) {
    this.features = features;
    this.scene = scene;
  }

  /** Most games use none of these components, and then `read` has nothing to look at. */
  refresh(): void {
    this.keying = this.features.filter(({ batchState }) => batchState);
    this.inUse = READERS.filter(([name]) => this.scene.membersOf(name).size > 0);
  }

  read(eid: number): EntityState | undefined {
    let state = this.ofFeatures(eid, this.keying);
    for (let i = 0; i < this.inUse.length; i++) state = this.readOne(eid, this.inUse[i], state);
    return state;
  }

  ofFeatures(eid: number, features = this.features): EntityState | undefined {
    let state: EntityState | undefined;
    for (let i = 0; i < features.length; i++) {
      const added = features[i].batchState?.(eid);
      if (added) state = { ...state, ...added };
    }
    return state;
  }

  private readOne(eid: number, [name, reader]: (typeof READERS)[number], state: EntityState | undefined) {
    const component = this.scene.optional[name];
    if (!component?.has(eid)) return state;
    const float = (field: number) => {
      const value = component.table.float(field, eid);
      if (Number.isFinite(value)) return value;
      this.scene.problems.entity(eid, name, `has ${value} in its ${name}, which counts as 0. Write finite numbers.`);
      return 0;
    };
    return { ...state, ...reader(float, (field) => component.table.word(field, eid)) };
  }
}
