import { uniformBinding } from '../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../core/gpu/buffers.ts';
import { Checks } from '../../core/gpu/checks.ts';
import type { MeshHandle } from '../../core/resources/handles.ts';
import type { MeshBatchKey } from '../../core/resources/meshes.ts';
import type { ShaderOptions } from '../../core/resources/shaders.ts';
import type { Renderer } from '../../renderer.ts';
import bezierCode from './bezier.wgsl?raw';
import domainsCode from './domains.wgsl?raw';
import { Input } from './input.ts';
import { LevelRuleStruct, type Levels, MAX_LEVEL, type PatchShape, readLevels } from './levels.ts';
import { type Maker, scheduleOf } from './schedule.ts';
import { hooksOf, STAGE_FIELDS, Stage, type StageOptions } from './stage.ts';
import code from './tessellation.wgsl?raw';

/** Options of `createTessellation`. The default `capacity` is enough for the highest of its `levels`. */
export interface TessellationOptions extends StageOptions {
  /** A `patch-list` mesh. */
  input: MeshHandle;
  /** Default: `'triangle'` for patches of 3, 6 or 10 points, `'isoline'` for 2, and otherwise `'quad'`. */
  domain?: 'triangle' | 'quad' | 'isoline';
  /** Default 8. */
  levels?: Levels;
  /** `'equal'`, the default, rounds levels up. With the others, vertices glide as a level changes. */
  spacing?: 'equal' | 'fractional-even' | 'fractional-odd';
  /** Emits each vertex once, as a point. */
  pointMode?: boolean;
  /**
   * WGSL with `fn evaluate(vertex: Vertex, at: DomainPoint) -> Vertex`, which gets the built-in Bézier surface's
   * vertex, or `fn control(levels: Levels, patchIndex: u32) -> Levels`, or both.
   */
  shader?: ShaderOptions;
}

/** `degrees` gives the degree of the Bézier surface that each patch size stands for. */
const DOMAINS = {
  triangle: { outerLevels: 3, innerLevels: 1, degrees: { 3: 1, 6: 2, 10: 3 } },
  quad: { outerLevels: 4, innerLevels: 2, degrees: { 4: 1, 9: 2, 16: 3 } },
  isoline: { outerLevels: 2, innerLevels: 0, degrees: { 2: 1, 3: 2, 4: 3, 9: 2, 16: 3 } },
} as Record<string, { outerLevels: number; innerLevels: number; degrees: Record<number, number | undefined> }>;

const HOOKS = ['evaluate', 'control'];

/** A lane writes about this many primitives of a patch at its share of the capacity. */
const PRIMITIVES_PER_LANE = 16;

const levelSetters = new WeakMap<Maker, (check: Checks, levels: Levels) => void>();

/** A mesh that divides each patch of a `patch-list` into triangles, lines or points, with no cracks between them. */
export function createTessellation(renderer: Renderer, options: TessellationOptions): MeshHandle {
  const check = new Checks('createTessellation');
  const schedule = scheduleOf(check, renderer);
  check.options(options, ['input', 'domain', 'levels', 'spacing', 'pointMode', ...STAGE_FIELDS]);
  const input = new Input(check, schedule.frame, options.input);
  const { topology, rule, primitives: patches } = input.batchKey.pattern;
  if (rule.class !== 'patch') {
    check.fail('unsupported-combination', `input is a ${topology}. Give a patch-list mesh, with a patchSize.`);
  }
  const usual = DOMAINS.triangle.degrees[rule.size] ? 'triangle' : rule.size === 2 ? 'isoline' : 'quad';
  const domain = check.oneOf('domain', options.domain ?? usual, Object.keys(DOMAINS));
  const spacing = check.oneOf('spacing', options.spacing ?? 'equal', ['equal', 'fractional-even', 'fractional-odd']);
  const pointMode = check.boolean('pointMode', options.pointMode ?? false);
  const hooks = options.shader === undefined ? [] : hooksOf(check, options.shader, HOOKS);
  const { degrees, outerLevels, innerLevels } = DOMAINS[domain];
  const degree = degrees[rule.size];
  if (!degree && !hooks.includes('evaluate')) {
    const cure = `Give a patchSize of ${Object.keys(degrees).join(', ')}, or a shader with fn evaluate.`;
    check.fail('unsupported-combination', `a ${domain} of ${rule.size} points has no built-in surface. ${cure}`);
  }
  const isCurve = domain === 'isoline' && (!degree || rule.size === degree + 1);
  const shape: PatchShape = { outerLevels, innerLevels, isCurve, canMeasure: !!degree || hooks.includes('control') };
  const { words, highest } = readLevels(check, options.levels ?? 8, shape);
  const level = Math.ceil(highest) + Number(spacing !== 'equal');
  const store = new MirroredBuffer(schedule.frame.gpu, 'levels', GPUBufferUsage.UNIFORM, words.length);
  store.words.set(words);

  const stage = new Stage(check, schedule, options, {
    name: 'tessellation',
    topology: pointMode ? 'point-list' : domain === 'isoline' ? 'line-list' : 'triangle-list',
    likely: patches * (pointMode || domain === 'isoline' ? (level + 1) ** 2 : 2 * level ** 2),
    input,
    items: 1,
    workgroupSize: 64,
    lanes: (isWriting, share) => (isWriting ? Math.min(Math.ceil(share / PRIMITIVES_PER_LANE), 256) : 1),
    code: code + domainsCode + bezierCode + LevelRuleStruct.wgsl,
    optionalHooks: HOOKS,
    defines: {
      [`${domain.toUpperCase()}S`]: true,
      FRACTIONAL_EVEN: spacing === 'fractional-even',
      FRACTIONAL_ODD: spacing === 'fractional-odd',
      POINT_MODE: pointMode,
      BEZIER: degree,
      CURVE: isCurve,
      BLENDS_ATTRIBUTES: hasAttributes(input.batchKey),
      CONTROL_HOOK: hooks.includes('control'),
      EVALUATE_HOOK: hooks.includes('evaluate'),
    },
    constants: {
      MAX_LEVEL,
      OUTER_LEVELS: outerLevels,
      DEGREE: degree ?? 0,
      SIDES: isCurve ? 1 : domain === 'triangle' ? 3 : 4,
    },
    uniforms: { store, binding: uniformBinding('levelRule', 'LevelRule', GPUShaderStage.COMPUTE, () => store.flush()) },
  });
  levelSetters.set(stage, (caller, levels) => {
    store.words.set(readLevels(caller, levels, shape).words);
    store.edit(0, words.length);
    store.flush();
  });
  return schedule.add(stage);
}

/** Changes a tessellation's levels. Its capacity stays as it is. */
export function setLevels(renderer: Renderer, tessellation: MeshHandle, levels: Levels): void {
  const check = new Checks('setLevels');
  const maker = scheduleOf(check, renderer).get(tessellation);
  const set = maker && levelSetters.get(maker);
  if (set) set(check, levels);
  else check.reject('tessellation', tessellation, 'a living mesh from createTessellation', 'unknown-handle');
}

const hasAttributes = ({ layout, shader }: MeshBatchKey) =>
  shader !== undefined || layout.attributes.some(({ name }) => ['normals', 'uvs', 'colors'].includes(name));
