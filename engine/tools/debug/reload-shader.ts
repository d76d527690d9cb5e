// Swaps a game's WGSL while it runs. An edit is first compiled on copies of its shaders, for all that is drawn with
// them. Only if that passes do the shaders themselves take it, and their pipelines are then ready.

import { Checks } from '../../core/gpu/checks.ts';
import { DrawbridgeError } from '../../core/gpu/errors.ts';
import { onePer } from '../../core/gpu/one-per.ts';
import { hookTraits } from '../../core/resources/materials.ts';
import { type Attempt, parseCode, type Shader } from '../../core/resources/shaders.ts';
import { sceneOf } from '../../core/scene/spawn-node.ts';
import { type DrawKey, overridden } from '../../core/shading/draw-state.ts';
import type { Frame } from '../../frame/frame.ts';
import type { Renderer } from '../../renderer.ts';

/** The latest version of each text that the game gave. */
type Edits = ReadonlyMap<string, string>;
/** For each shader that changes, a copy with the new code. */
type Copies = ReadonlyMap<Shader, Shader>;

const check = /* @__PURE__ */ new Checks('reloadShader');
const stateOf = onePer((_: Renderer) => ({ edits: new Map() as Edits, queue: Promise.resolve() as Promise<unknown> }));

function applyEdits(edits: Edits, source: string): string {
  let code = source;
  for (const [original, edited] of edits) code = code.replaceAll(original, () => edited);
  return code;
}

const gameShaders = ({ scene }: Frame) => [...scene.resources.shaders.users.keys()].filter(({ trusted }) => !trusted);

/** Throws if one has lost its hook. */
function editedCopies(frame: Frame, edits: Edits): Copies {
  const copies = new Map<Shader, Shader>();
  for (const shader of gameShaders(frame)) {
    const code = applyEdits(edits, shader.source);
    if (code === shader.code) continue;
    const parsed = parseCode(check, shader.owner, code);
    if (shader.hooks.begin) parsed.hooks.begin = shader.hooks.begin;
    copies.set(shader, { ...shader, ...parsed, id: frame.scene.resources.shaders.nextId++, reported: true });
  }
  return copies;
}

/** Undefined if none of its shaders changes. */
function editedKey(key: DrawKey, copies: Copies): DrawKey | undefined {
  const { mesh, material, pipeline } = key;
  const [ofMesh, ofPipeline] = [mesh, pipeline].map(({ shader }) => shader && copies.get(shader));
  if (!ofMesh && !ofPipeline && !material.shaders.some((shader) => copies.has(shader))) return undefined;
  return {
    ...key,
    mesh: ofMesh ? { ...mesh, shader: ofMesh } : mesh,
    material: { ...material, ...hookTraits(material.shaders.map((shader) => copies.get(shader) ?? shader)) },
    pipeline: ofPipeline ? { ...pipeline, shader: ofPipeline } : pipeline,
  };
}

/** Resolves to where the code fails, if it does. */
async function tryCopies(frame: Frame, copies: Copies): Promise<string | undefined> {
  const { bins, packetBuilder } = frame.batching;
  const attempts: (Attempt | undefined)[] = frame.features.list.flatMap(
    (feature) => feature.tryShaders?.(copies) ?? [],
  );
  frame.rehearse(() => {
    for (const { context } of frame.views.active) {
      for (const batch of bins.sorted) {
        const key = editedKey(overridden(batch, context), copies);
        if (key) attempts.push(packetBuilder.build(key, context, 1)?.compiled);
      }
    }
  });
  await Promise.allSettled(frame.gpu.pending);
  return attempts.find((attempt) => attempt?.failure)?.failure;
}

/** Effects and stages see the new ids by themselves. */
function adopt({ scene, batching }: Frame, copies: Copies): void {
  const { materials, shaders } = scene.resources;
  for (const [shader, copy] of copies) {
    Object.assign(shader, copy, { reported: false });
    shaders.mayReadAnyMatrix ||= shader.code.includes('modelMatrix');
  }
  for (const { handle, batchKey } of materials.registry.all())
    if (batchKey.shaders.some((shader) => copies.has(shader))) materials.update(handle, {});
  // A mesh or a pipeline keeps its part of the batch key, so all batches are made anew.
  if ([...copies.keys()].some(({ owner }) => owner === 'mesh' || owner === 'pipeline')) {
    batching.bins.renew();
    for (let eid = 1; eid < scene.rows; eid++) if (scene.hasTransform(eid)) scene.rekey(eid);
  }
}

async function reload(renderer: Renderer, original: string, edited: string): Promise<boolean> {
  const { frame } = renderer;
  const state = stateOf(renderer);
  const edits = new Map(state.edits).set(original, edited);
  const user = gameShaders(frame).find(({ source }) => source.includes(original));
  if (!user) console.warn('reloadShader: no shader holds the original text yet. Give it as the shader first got it.');
  const refuse = (reason: string) => {
    const message = `The edit of ${user?.name} does not compile, so the last version stays. ${reason}`;
    frame.gpu.report(new DrawbridgeError('shader-error', message));
    return false;
  };
  try {
    const failure = await tryCopies(frame, editedCopies(frame, edits));
    if (failure) return refuse(`It fails ${failure}`);
    // Shaders may have come and gone meanwhile.
    adopt(renderer.frame, editedCopies(frame, edits));
  } catch (error) {
    if (!(error instanceof DrawbridgeError && error.code === 'shader-error')) throw error;
    return refuse(`The ${error.message.replace('reloadShader: ', '')}`);
  }
  state.edits = edits;
  frame.scene.resources.shaders.edit = (source) => applyEdits(edits, source);
  return true;
}

/**
 * Puts `edited` in the place of `original` in the code of all materials, meshes, pipelines, effects and stages, those
 * made later too. They keep their parameters' values. `original` is always the text as they were first given it.
 * Resolves to `true` once the next frame will show it. If it does not compile, `onError` is told where, the last version
 * goes on drawing, and it resolves to `false`.
 */
export async function reloadShader(renderer: Renderer, original: string, edited: string): Promise<boolean> {
  sceneOf(check, renderer);
  if (!check.text('original', original).trim()) check.reject('original', original, "a shader's code, or a part of it");
  check.text('edited', edited);
  // One at a time, so that the last save wins.
  const state = stateOf(renderer);
  const done = state.queue.then(() => reload(renderer, original, edited));
  state.queue = done.catch(() => {});
  return done;
}
