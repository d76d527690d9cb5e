import { vec3 } from 'gl-matrix';
import type { Vector3 } from '../geometry/bounds.ts';
import type { Rect } from '../geometry/projection.ts';
import { Checks, optional } from '../gpu/checks.ts';
import type { RenderTargetHandle } from '../resources/handles.ts';
import type { Color } from '../resources/material-options.ts';
import { SPECS } from './components.ts';
import { putLabel, readLabel } from './entity-labels.ts';
import { addNode, attach, NODE_FIELDS, type NodeOptions, type SceneOwner, sceneOf } from './spawn-node.ts';
import { lookRotation } from './transforms.ts';

/** Options of `spawnCamera`. A camera looks down its -Z; one that is not `visible` draws nothing. */
export interface CameraOptions extends NodeOptions {
  /** Its name in the profiler. */
  label?: string;
  /** A point to face, in place of `rotation`. */
  lookAt?: Vector3;
  projection?: 'perspective' | 'orthographic';
  /** The vertical angle of a perspective camera. Default π/3. */
  fovY?: number;
  /** The height that an orthographic camera sees. Default 10. */
  height?: number;
  /** Width over height. Default: the viewport's. */
  aspect?: number;
  /** Default 0.1. */
  near?: number;
  /** Default 1000. A perspective camera takes `Infinity`. */
  far?: number;
  /** Default black. `null` draws over what earlier cameras left. */
  clearColor?: Color | null;
  /** `false` keeps the depth and stencil that earlier cameras left. */
  clearDepth?: boolean;
  /** A bit mask of the layers that it draws. Default 1. */
  layers?: number;
  /** Lower orders are drawn first, and equal ones by entity id. */
  order?: number;
  viewport?: Partial<Rect> & { minDepth?: number; maxDepth?: number };
  scissor?: Partial<Rect>;
  /** Default: the canvas. */
  target?: RenderTargetHandle;
}

const CAMERA_FIELDS = [
  ...NODE_FIELDS,
  ...(['label', 'lookAt', 'projection', 'fovY', 'height', 'aspect', 'near', 'far'] as const),
  ...(['clearColor', 'clearDepth', 'layers', 'order', 'viewport', 'scissor', 'target'] as const),
];
const RECT_FIELDS = ['x', 'y', 'width', 'height'] as const;

/** Makes a camera, with a Viewport and a Scissor that can be written in any frame. */
export function spawnCamera(renderer: SceneOwner, options: CameraOptions = {}): number {
  const check = new Checks('spawnCamera');
  const scene = sceneOf(check, renderer);
  const {
    viewport = {},
    scissor = {},
    clearColor,
    lookAt,
    position = [0, 0, 0],
  } = check.options(options, CAMERA_FIELDS);
  const camera = {
    ...readProjection(check, options),
    ...(clearColor === null ? { clearColor: false } : readClearColor(check, 'clearColor', clearColor ?? [0, 0, 0])),
    clearDepth: check.boolean('clearDepth', options.clearDepth ?? true),
    layers: optional(options.layers, (layers) => check.mask('layers', layers)),
    order: optional(options.order, (order) => check.number('order', order)),
    target: optional(
      options.target,
      (target) => scene.resources.targets.registry.require(check, 'target', target).handle,
    ),
  };
  checkRect(check, 'viewport', check.options(viewport, [...RECT_FIELDS, 'minDepth', 'maxDepth'], 'viewport'));
  checkRect(check, 'scissor', check.options(scissor, RECT_FIELDS, 'scissor'));
  check.number(
    'viewport.maxDepth',
    viewport.maxDepth ?? 1,
    check.number('viewport.minDepth', viewport.minDepth ?? 0, 0, 1),
    1,
  );
  const direction = optional(lookAt, (point) => {
    const from = Array.from(check.vector('position', position, 3));
    return vec3.subtract([0, 0, 0], Array.from(check.vector('lookAt', point, 3)), from);
  });
  const label = readLabel(check, options.label);

  const eid = addNode(check, scene, facing(check, options, 'lookAt', direction));
  putLabel(scene, eid, label);
  attach(scene, eid, 'Camera', camera);
  attach(scene, eid, 'Viewport', viewport);
  attach(scene, eid, 'Scissor', scissor);
  return eid;
}

/** The options, turned to face along `direction` if there is one. */
export function facing(
  check: Checks,
  options: NodeOptions,
  field: string,
  direction: Vector3 | undefined,
): NodeOptions {
  if (direction === undefined) return options;
  if (options.rotation !== undefined)
    check.fail('unsupported-combination', `${field} and rotation are both given. Choose one.`);
  if (Array.from(check.vector(field, direction, 3)).every((part) => part === 0)) {
    check.fail('invalid-option', `${field} gives no direction. Make it point somewhere.`);
  }
  return { ...options, rotation: lookRotation(direction) };
}

export function readClearColor(check: Checks, field: string, color: Color) {
  const [clearR, clearG, clearB, clearA] = check.color(field, color);
  return { clearR, clearG, clearB, clearA };
}

function readProjection(check: Checks, options: CameraOptions) {
  const projection = check.oneOf('projection', options.projection ?? 'perspective', ['perspective', 'orthographic']);
  const orthographic = projection === 'orthographic';
  const unused = orthographic ? 'fovY' : 'height';
  if (options[unused] !== undefined) {
    check.fail(
      'unsupported-combination',
      `${unused} has no meaning for projection "${projection}". Change one of them.`,
    );
  }
  const { near = SPECS.Camera.near.initial, far = SPECS.Camera.far.initial } = options;
  if (orthographic) check.number('near', near);
  else check.positive('near', near);
  if (typeof far !== 'number' || !(far > near) || (orthographic && far === Infinity)) {
    check.reject('far', far, `a ${orthographic ? 'finite ' : ''}number above near, which is ${near}`);
  }
  if (options.fovY !== undefined && check.positive('fovY', options.fovY) >= Math.PI) {
    check.reject('fovY', options.fovY, 'radians, below π');
  }
  const height = optional(options.height, (value) => check.positive('height', value));
  const aspect = optional(options.aspect, (value) => check.positive('aspect', value));
  return { orthographic, near, far, fovY: options.fovY, height, aspect };
}

function checkRect(check: Checks, name: string, rect: Partial<Rect>): void {
  for (const field of RECT_FIELDS) {
    check.number(`${name}.${field}`, rect[field] ?? 0, field === 'width' || field === 'height' ? 0 : -Infinity);
  }
}
