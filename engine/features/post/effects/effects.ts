// A game's own full-screen effects.

import { Checks, optional } from '../../../core/gpu/checks.ts';
import type { ParameterValue } from '../../../core/resources/parameters.ts';
import type { Attempt, Shader, ShaderOptions } from '../../../core/resources/shaders.ts';
import { COLUMN } from '../../../core/scene/entity-columns.ts';
import { POST_ORDER } from '../../../frame/compositing/post-order.ts';
import type { Feature, Pass, ScreenPass } from '../../../frame/feature.ts';
import type { Frame } from '../../../frame/frame.ts';
import type { ViewSetup } from '../../../frame/view-setup.ts';
import type { Renderer } from '../../../renderer.ts';
import { postFeature, requireWith } from '../post-feature.ts';
import { EffectProgram } from './effect-program.ts';

/** Options of `addEffect`. The renderer declares the bindings, as for a material's shader. */
export interface EffectOptions
  extends Pick<ShaderOptions, 'code' | 'parameters' | 'textures' | 'buffers' | 'constants'> {
  label?: string;
  /** Lower orders run first, and equal ones in the order in which they were added. Default 0. */
  order?: number;
  /** The one camera that it is for. Default: all, those with a render target too. */
  camera?: number;
  /** A lens, portal or mirror. The effect then shows inside it only. */
  lens?: number;
}

/** What `addEffect` returns. */
export interface Effect {
  /** Changes some of the parameters that it declared. It compiles nothing. */
  setParameters(values: Record<string, ParameterValue>): void;
  /** Takes it out and frees what it holds. Removing its camera or lens does the same. */
  remove(): void;
}

interface Added {
  order: number;
  owners: (number | undefined)[];
  shader: Shader;
  program: EffectProgram;
  /** Of the latest edit, which takes over if the shader adopts it. */
  tried?: EffectProgram;
  pass: ScreenPass;
}

class Effects implements Feature {
  readonly name = 'effects';
  private readonly frame: Frame;
  private added: Added[] = [];

  constructor(frame: Frame) {
    this.frame = frame;
  }

  /** One that is compiling counts already, so that the scene's pipelines are built once. */
  get passes(): Pass[] {
    return this.added.filter(({ program }) => !program.failed).map(({ pass }) => pass);
  }

  add(check: Checks, options: EffectOptions): Effect {
    const { frame } = this;
    const { scene } = frame;
    const { label, order, camera, lens, ...source } = check.options(options, [
      'code',
      'parameters',
      'textures',
      'buffers',
      'constants',
      'label',
      'order',
      'camera',
      'lens',
    ]);
    optional(camera, (eid) => requireWith(check, scene, 'Camera', eid));
    optional(lens, (eid) => requireWith(check, scene, 'Lens', eid));
    const place = check.number('order', order ?? 0);
    const shader = scene.resources.shaders.acquire(
      check,
      'effect',
      check.text('label', label ?? 'an effect'),
      source,
    ) as Shader;
    const pass: ScreenPass = {
      slot: 'post',
      order: POST_ORDER.effects,
      get reads() {
        return added.program.reads;
      },
      inside: lens,
      includesOverlays: camera === undefined,
      appliesTo: (setup) =>
        (camera ?? setup.camera) === setup.camera && (lens === undefined || this.canSee(setup, lens)),
      encode: (context) => added.program.draw(context),
    };
    const program = new EffectProgram(frame, shader);
    const added: Added = { order: place, owners: [camera, lens], shader, program, pass };
    this.added = [...this.added, added].sort((a, b) => a.order - b.order);
    return {
      setParameters: (values) => {
        const check = new Checks('setParameters');
        if (!this.added.includes(added)) check.fail('unknown-handle', `${shader.name} was removed. Add it again.`);
        scene.resources.shaders.setParameters(check, shader, values);
      },
      remove: () => this.remove(added),
    };
  }

  update(): void {
    for (const added of this.added) {
      const { shader, program, tried } = added;
      if (program.code !== shader.code)
        added.program = tried?.code === shader.code ? tried : new EffectProgram(this.frame, shader);
      added.program.compile();
    }
  }

  tryShaders(copies: ReadonlyMap<Shader, Shader>): Attempt[] {
    // An edit that was adopted since the last frame must not lose its program to this one.
    this.update();
    return this.added.flatMap((added) => {
      const copy = copies.get(added.shader);
      added.tried = copy && new EffectProgram(this.frame, copy);
      return added.tried ?? [];
    });
  }

  entityRemoved(eid: number): void {
    for (const added of this.added) if (added.owners.includes(eid)) this.remove(added);
  }

  private remove(added: Added): void {
    if (!this.added.includes(added)) return;
    this.added = this.added.filter((other) => other !== added);
    this.frame.scene.resources.shaders.release(added.shader);
  }

  /** It may show inside another lens whatever its layers, so only a camera that sees no lens at all is ruled out. */
  private canSee({ layers, lenses }: ViewSetup, lens: number): boolean {
    const { scene } = this.frame;
    const isOnLayers = (eid: number) =>
      scene.hasTransform(eid) && (scene.table.word(COLUMN.layers, eid) & layers) !== 0;
    return lenses.includes(lens) || [...scene.membersOf('Lens')].some(isOnLayers);
  }
}

const effectsOf = postFeature((frame) => new Effects(frame));

/** Runs `fn effect(pixel: Pixel) -> vec4f` for each pixel of the picture, before tone mapping. */
export function addEffect(renderer: Renderer, options: EffectOptions): Effect {
  const check = new Checks('addEffect');
  return effectsOf(check, renderer).add(check, options);
}
