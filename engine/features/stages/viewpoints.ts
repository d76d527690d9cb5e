// A stage runs once in a frame, whatever the number of views. It is told where they stand, in the mesh's own space:
// a viewpoint is one view's look at one entity that draws the stage.

import { mat4, vec3, vec4 } from 'gl-matrix';
import { createMatrix } from '../../core/geometry/projection.ts';
import { type Binding, uniformBinding } from '../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { defineStruct } from '../../core/gpu/struct.ts';
import type { ComponentDefinition } from '../../core/scene/components.ts';
import { COLUMN } from '../../core/scene/entity-columns.ts';
import { translationOf, worldMatrix } from '../../core/scene/transforms.ts';
import { COLOR_TECHNIQUE } from '../../core/shading/draw-state.ts';
import { ViewStruct } from '../../core/shading/structs.ts';
import type { Frame } from '../../frame/frame.ts';
import type { View } from '../../frame/view.ts';
import code from './viewpoints.wgsl?raw';

const MAX_VIEWPOINTS = 16;
/** After a pause or a hitch, a simulation should not leap. */
const MAX_DELTA = 0.25;

const StageStruct = defineStruct('Stage', {
  model: 'mat4x4f',
  eye: 'vec3f',
  time: 'f32',
  forward: 'vec3f',
  delta: 'f32',
  /** The main viewpoint's entity, and its Params. */
  params: 'vec4f',
  /** What the input mesh's shader reads of that entity. */
  meshData: 'vec4f',
  entity: 'u32',
  viewpoints: 'u32',
  /** Set if there are too many viewpoints for `planes`, so that everything counts as in view. */
  seesAll: 'u32',
  /** Each with the entity's scale in w. */
  eyes: `array<vec4f, ${MAX_VIEWPOINTS}>`,
  planes: `array<vec4f, ${MAX_VIEWPOINTS * 6}>`,
});

export const VIEWPOINTS_WGSL = code + StageStruct.wgsl + ViewStruct.wgsl;

interface Viewpoint {
  view: View;
  entity: number;
  distance: number;
}

const model = createMatrix();
const inverse = createMatrix();
const transposed = createMatrix();

export class Viewpoints {
  readonly bindings: Binding[];
  private readonly frame: Frame;
  private readonly stage: MirroredBuffer;
  /** A copy, so that the bind group need not change with the main view. */
  private readonly view: MirroredBuffer;
  private lastTime: number | undefined;

  constructor(frame: Frame, name: string) {
    this.frame = frame;
    this.stage = new MirroredBuffer(frame.gpu, `${name} viewpoints`, GPUBufferUsage.UNIFORM, StageStruct.words);
    this.view = new MirroredBuffer(frame.gpu, `${name} view`, GPUBufferUsage.UNIFORM, ViewStruct.words);
    this.bindings = [
      uniformBinding('stage', 'Stage', GPUShaderStage.COMPUTE, () => this.stage.flush()),
      uniformBinding('view', 'View', GPUShaderStage.COMPUTE, () => this.view.flush()),
    ];
  }

  /** Must follow the upload of the views. */
  upload(entities: readonly number[], meshData?: ComponentDefinition): void {
    const { at } = StageStruct;
    const { floats, words } = this.stage;
    const { time } = this.frame.settings;
    const all = this.find(entities);
    const main = all.reduce<Viewpoint | undefined>(
      (best, each) => (best && !isBetter(each, best) ? best : each),
      undefined,
    );
    const nearest = all.sort((a, b) => a.distance - b.distance).slice(0, MAX_VIEWPOINTS);

    this.stage.edit(0, at.planes + nearest.length * 24);
    this.view.edit(0, ViewStruct.words);
    floats[at.time] = this.view.floats[ViewStruct.at.time] = time;
    floats[at.delta] = Math.min(Math.max(time - (this.lastTime ?? time), 0), MAX_DELTA);
    this.lastTime = time;
    words[at.viewpoints] = nearest.length;
    words[at.seesAll] = Number(all.length === 0 || all.length > nearest.length);
    for (const [index, viewpoint] of nearest.entries()) this.write(index, viewpoint);

    this.place(main?.entity ?? 0);
    floats.set(model as Float64Array, at.model);
    if (main) {
      const { eye, forward } = main.view.matrices;
      const [x, y, z] = vec4.transformMat4([0, 0, 0, 0], [forward[0], forward[1], forward[2], 0], inverse);
      floats.set(vec3.transformMat4([0, 0, 0], eye, inverse) as number[], at.eye);
      floats.set(vec3.normalize([0, 0, 0], [x, y, z]) as number[], at.forward);
      floats.set(this.fieldsOf('Params', main.entity), at.params);
      if (meshData) floats.set(this.fieldsOf(meshData.name, main.entity), at.meshData);
      words[at.entity] = main.entity;
      this.view.words.set(main.view.uniforms.words.subarray(0, ViewStruct.words));
    }
    this.stage.flush();
    this.view.flush();
  }

  destroy(): void {
    this.stage.destroy();
    this.view.destroy();
  }

  /** Where no view shows any of the entities, all views look at the world's own space. */
  private find(entities: readonly number[]): Viewpoint[] {
    const { views, scene } = this.frame;
    const looking = views.active.filter(({ setup }) => setup.role === 'scene' && setup.technique === COLOR_TECHNIQUE);
    looking.sort((a, b) => Number(b.setup.exposed) - Number(a.setup.exposed));
    const placed = entities.map((entity) => {
      worldMatrix(model, scene.table, entity);
      return { entity, position: translationOf(model), layers: scene.table.word(COLUMN.layers, entity) };
    });
    const found = looking.flatMap((view) =>
      placed
        .filter(({ layers }) => layers & view.setup.layers)
        .map(({ entity, position }) => ({ view, entity, distance: vec3.distance(position, view.matrices.eye) })),
    );
    return found.length > 0 ? found : looking.map((view) => ({ view, entity: 0, distance: 0 }));
  }

  private fieldsOf(name: string, entity: number): number[] {
    const component = this.frame.scene.optional[name];
    return [0, 1, 2, 3].map((field) => (component?.has(entity) ? (component.table.float(field, entity) ?? 0) : 0));
  }

  /** Fills `model` and `inverse`, and returns the entity's scale. */
  private place(entity: number): number {
    const scale = worldMatrix(mat4.identity(model), this.frame.scene.table, entity);
    if (!mat4.invert(inverse, model)) mat4.identity(inverse);
    return scale;
  }

  private write(index: number, { view, entity }: Viewpoint): void {
    const { at } = StageStruct;
    const { floats } = this.stage;
    const scale = this.place(entity);
    floats.set([...vec3.transformMat4([0, 0, 0], view.matrices.eye, inverse), scale], at.eyes + index * 4);
    mat4.transpose(transposed, model);
    for (let side = 0; side < 24; side += 4) {
      const plane = vec4.transformMat4([0, 0, 0, 0], view.frustum.subarray(side, side + 4), transposed);
      vec4.scale(plane, plane, 1 / (Math.hypot(plane[0], plane[1], plane[2]) || 1));
      floats.set(plane as number[], at.planes + index * 24 + side);
    }
  }
}

/** The main viewpoint is the first view's, at the entity nearest to it. */
const isBetter = (a: Viewpoint, b: Viewpoint) => a.view === b.view && a.distance < b.distance;
