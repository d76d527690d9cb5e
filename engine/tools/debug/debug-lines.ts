import { vec3 } from 'gl-matrix';
import type { Box, Vector3 } from '../../core/geometry/bounds.ts';
import { createMatrix } from '../../core/geometry/projection.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { Color } from '../../core/resources/material-options.ts';
import { getWorldMatrix, requireNode, sceneOf } from '../../core/scene/spawn-node.ts';
import { cornersOf } from '../../features/lenses/screen-bounds.ts';
import type { Renderer } from '../../renderer.ts';
import { arrowSegments, edgesOf, gridSegments, type Segment, sphereSegments } from './figures.ts';
import { LineList } from './line-list.ts';

/** Options of `createDebugLines`. */
export interface DebugLinesOptions {
  /** A bit mask. Default 1. */
  layers?: number;
  /** In pixels. Default 1. */
  lineWidth?: number;
  /** `false` shows the lines through everything. Default `true`. */
  depthTest?: boolean;
  /** Whether each frame forgets the lines that it drew. With `false` they stay until `clear`. Default `true`. */
  autoClear?: boolean;
}

/** Lines in world space for the next frame, all in one draw. Colours are linear, may have alpha, and default to white. */
export interface DebugLines {
  /** How many lines are waiting to be drawn. */
  readonly count: number;
  line(from: Vector3, to: Vector3, color?: Color): void;
  arrow(from: Vector3, to: Vector3, color?: Color): void;
  box(box: Box, color?: Color): void;
  sphere(center: Vector3, radius: number, color?: Color): void;
  /** A square about the origin in the plane y = 0, with `cells` along each side. */
  grid(size: number, cells: number, color?: Color): void;
  /** An entity's X, Y and Z axes in red, green and blue. `length` is in its own units, and defaults to 1. */
  axes(entity: number, length?: number): void;
  /** The box around an entity's mesh, turned and scaled with it. */
  bounds(entity: number, color?: Color): void;
  clear(): void;
  /** Removes the entity that draws the lines, and frees its mesh, material and pipeline. */
  destroy(): void;
}

const WHITE = [1, 1, 1];
const MAX_GRID_CELLS = 4096;

/** Makes a set of lines that a game fills anew for each frame, to see what it cannot see: rays, bounds, paths. */
export function createDebugLines(renderer: Renderer, options: DebugLinesOptions = {}): DebugLines {
  const check = new Checks('createDebugLines');
  const scene = sceneOf(check, renderer);
  check.options(options, ['layers', 'lineWidth', 'depthTest', 'autoClear']);
  const list = new LineList(renderer, {
    layers: check.mask('layers', options.layers ?? 1),
    lineWidth: check.positive('lineWidth', options.lineWidth ?? 1),
    depthTest: check.boolean('depthTest', options.depthTest ?? true),
    autoClear: check.boolean('autoClear', options.autoClear ?? true),
  });

  function draw(name: string, color: Color | undefined, figure: (check: Checks) => Segment[]): void {
    const check = new Checks(`lines.${name}`);
    const rgba = check.color('color', color ?? WHITE);
    const segments = figure(check);
    list.reserve(check, segments.length);
    for (const [from, to] of segments) list.add(from, to, rgba);
  }
  const point = (check: Checks, field: string, value: Vector3) => Array.from(check.vector(field, value, 3));
  const matrixOf = (check: Checks, entity: number) =>
    getWorldMatrix(renderer, requireNode(check, scene, 'entity', entity), createMatrix());

  return {
    get count() {
      return list.count;
    },
    line: (from, to, color) =>
      draw('line', color, (check) => [[check.vector('from', from, 3), check.vector('to', to, 3)]]),
    arrow: (from, to, color) =>
      draw('arrow', color, (check) => arrowSegments(point(check, 'from', from), point(check, 'to', to))),
    box: (box, color) =>
      draw('box', color, (check) => {
        const [min, max] = [point(check, 'box.min', box?.min), point(check, 'box.max', box?.max)];
        return edgesOf(cornersOf({ min, max }, createMatrix()));
      }),
    sphere: (center, radius, color) =>
      draw('sphere', color, (check) =>
        sphereSegments(point(check, 'center', center), check.number('radius', radius, 0)),
      ),
    grid: (size, cells, color) =>
      draw('grid', color, (check) =>
        gridSegments(check.positive('size', size), check.integer('cells', cells, 1, MAX_GRID_CELLS)),
      ),
    axes(entity, length = 1) {
      for (const axis of [0, 1, 2]) {
        const unit = [0, 1, 2].map((other) => Number(other === axis));
        draw('axes', unit, (check) => {
          const matrix = matrixOf(check, entity);
          const tip = vec3.scale([0, 0, 0], unit, check.positive('length', length));
          return [[vec3.transformMat4([0, 0, 0], [0, 0, 0], matrix), vec3.transformMat4(tip, tip, matrix)]];
        });
      }
    },
    bounds: (entity, color) =>
      draw('bounds', color, (check: Checks) => {
        const matrix = matrixOf(check, entity);
        const mesh = scene.resources.meshes.registry.get(scene.components.Mesh.id[entity]);
        if (!mesh) check.reject('entity', entity, 'an entity with a mesh', 'invalid-entity');
        return edgesOf(cornersOf(mesh.box, matrix));
      }),
    clear: () => list.clear(),
    destroy: () => list.remove(),
  };
}
