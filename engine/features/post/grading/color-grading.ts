// Colour grading, in the draw that presents the picture. A table comes after tone mapping, and the rest before it.

import { FRAGMENT, storageBinding } from '../../../core/gpu/bindings.ts';
import { MirroredBuffer } from '../../../core/gpu/buffers.ts';
import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { Gpu } from '../../../core/gpu/gpu.ts';
import { Uniforms } from '../../../core/gpu/uniforms.ts';
import type { ShaderChunk } from '../../../core/shading/chunk.ts';
import { POST_ORDER } from '../../../frame/compositing/post-order.ts';
import type { Feature, Pass, ScreenPass } from '../../../frame/feature.ts';
import type { Renderer } from '../../../renderer.ts';
import { noteSetting } from '../../saving/settings/given.ts';
import type { Setting } from '../post-feature.ts';
import { CameraSettings, postFeature, requireWith } from '../post-feature.ts';
import code from './color-grading.wgsl?raw';
import type { ColorTable } from './color-table.ts';
import { isColorTable } from './color-table.ts';
import { whiteBalance } from './white-balance.ts';

/** Options of `setColorGrading`. */
export interface ColorGradingOptions {
  /** White balance, from -1 (cool) to 1 (warm). Default 0. */
  temperature?: number;
  /** White balance, from -1 (green) to 1 (magenta). Default 0. */
  tint?: number;
  /** Multiplies the stops between each colour and middle grey. Default 1. */
  contrast?: number;
  /** 0 is grey. Default 1. */
  saturation?: number;
  /** The share of the light that the corners lose, from 0 to 1. Default 0. */
  vignette?: number;
  /** From `loadColorTable`. It takes and gives sRGB values, as a screenshot has them. */
  table?: ColorTable;
  /** How much of the table's change shows, from 0 to 1. Default 1. */
  tableStrength?: number;
  /** The one camera that these options are for. Default: those of the canvas that have none of their own. */
  camera?: number;
}

// biome-ignore format: grouped by step
const FIELDS = {
  balance: 'mat3x4f', contrast: 'f32', saturation: 'f32', vignette: 'f32',
  tableStrength: 'f32', curveMin: 'vec3f', curveSize: 'f32', curveMax: 'vec3f', cubeSize: 'f32', cubeMin: 'vec3f', cubeMax: 'vec3f',
} as const;

class Grade implements Setting {
  readonly uniforms: Uniforms<keyof typeof FIELDS>;
  chunk!: ShaderChunk;
  private readonly gpu: Gpu;
  private table: { of: ColorTable; store: MirroredBuffer } | undefined;

  constructor(gpu: Gpu) {
    this.gpu = gpu;
    this.uniforms = new Uniforms(gpu, 'grade', FIELDS);
    this.useTable(undefined);
  }

  setTable(table: ColorTable | undefined): void {
    if (table !== this.table?.of) this.useTable(table);
  }

  release(): void {
    this.uniforms.release();
    this.table?.store.destroy();
  }

  private useTable(table: ColorTable | undefined): void {
    const chunk = { key: 'grade', ...this.uniforms.with(code), hooks: { light: 'gradeLight', display: 'lookUpTable' } };
    this.table?.store.destroy();
    this.table = undefined;
    this.chunk = chunk;
    if (!table) return;

    const { curve, cube } = table;
    const curveLength = curve?.values.length ?? 0;
    const store = new MirroredBuffer(
      this.gpu,
      'colour table',
      GPUBufferUsage.STORAGE,
      curveLength + (cube?.values.length ?? 0),
    );
    store.floats.set(curve?.values ?? []);
    store.floats.set(cube?.values ?? [], curveLength);
    this.table = { of: table, store };
    this.uniforms.set({
      curveSize: curve?.size ?? 0,
      curveMin: curve?.min,
      curveMax: curve?.max,
      cubeSize: cube?.size ?? 0,
      cubeMin: cube?.min,
      cubeMax: cube?.max,
    });
    const values = storageBinding('colorTable', 'array<f32>', FRAGMENT, () => store.flush());
    this.chunk = {
      ...chunk,
      key: 'grade with a table',
      defines: ['COLOR_TABLE'],
      bindings: [...chunk.bindings, values],
    };
  }
}

class ColorGrading implements Feature {
  readonly name = 'colour grading';
  readonly settings = new CameraSettings<Grade>();
  private readonly pass: ScreenPass = {
    slot: 'post',
    order: POST_ORDER.grading,
    reads: ['color'],
    includesOverlays: true,
    appliesTo: (camera) => this.settings.of(camera) !== undefined,
    encode: (context) => context.finish((this.settings.of(context.view.setup) as Grade).chunk),
  };

  get passes(): Pass[] {
    return this.settings.isEmpty ? [] : [this.pass];
  }

  entityRemoved(eid: number): void {
    this.settings.remove(eid);
  }
}

const gradingOf = postFeature(() => new ColorGrading());

/** Grades the picture. Replaces the last options for the same `camera`; `null` ends it for all. */
export function setColorGrading(renderer: Renderer, options: ColorGradingOptions | null = {}): void {
  const check: Checks = new Checks('setColorGrading');
  const { settings } = gradingOf(check, renderer);
  if (options === null) {
    settings.clear();
    noteSetting(renderer, 'colorGrading', setColorGrading, null);
    return;
  }
  const { table } = check.options(options, [
    'temperature',
    'tint',
    'contrast',
    'saturation',
    'vignette',
    'table',
    'tableStrength',
    'camera',
  ]);
  const camera = optional(options.camera, (eid) => requireWith(check, renderer.scene, 'Camera', eid));
  if (camera !== undefined && renderer.components.Camera.clearColor[camera] === 0) {
    check.fail(
      'unsupported-combination',
      `camera ${camera} does not clear, and is graded with the picture under it. Give that one's camera.`,
    );
  }
  if (table !== undefined && !isColorTable(table)) check.reject('table', table, 'what loadColorTable resolved to');
  if (!table && options.tableStrength !== undefined)
    check.fail('unsupported-combination', 'tableStrength needs a table.');
  const values = {
    balance: whiteBalance(
      check.number('temperature', options.temperature ?? 0, -1, 1),
      check.number('tint', options.tint ?? 0, -1, 1),
    ),
    contrast: check.number('contrast', options.contrast ?? 1, 0, 10),
    saturation: check.number('saturation', options.saturation ?? 1, 0, 10),
    vignette: check.number('vignette', options.vignette ?? 0, 0, 1),
    tableStrength: check.number('tableStrength', options.tableStrength ?? 1, 0, 1),
  };
  const grade = settings.at(camera, () => new Grade(renderer.frame.gpu));
  grade.uniforms.set(values);
  grade.setTable(table);
  noteSetting(renderer, 'colorGrading', setColorGrading, options);
}
