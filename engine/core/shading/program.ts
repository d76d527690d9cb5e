// Joins a game's WGSL and the built-in shader into one module. The game's code goes ahead of it, unchanged, so that
// a compiler message can be traced to its own line.

import type { BindingSet } from '../gpu/bindings.ts';
import { declaredNames, preprocess, rename } from '../gpu/wgsl.ts';
import { MaterialStruct } from '../resources/materials.ts';
import type { VertexLayout } from '../resources/meshes.ts';
import type { Shader } from '../resources/shaders.ts';
import { COLUMNS_WGSL } from '../scene/entity-columns.ts';
import type { Hooks, ShaderChunk } from './chunk.ts';
import { expandChains, hooksIn } from './chunk.ts';
import fetchCode from './fetch.wgsl?raw';
import fragmentCode from './fragment.wgsl?raw';
import mapsCode from './maps.wgsl?raw';
import { InstanceStruct, REMAINDERS_WGSL, ViewStruct } from './structs.ts';
import surfaceCode from './surface.wgsl?raw';
import toneMappingCode from './tone-mapping.wgsl?raw';
import type { Variant } from './variant.ts';
import varyingsCode from './varyings.wgsl?raw';
import vertexCode from './vertex.wgsl?raw';
import vertexDataCode from './vertex-data.wgsl?raw';

export interface ProgramParts {
  variant: Variant;
  layout: VertexLayout;
  shaders: readonly Shader[];
  chunks: readonly ShaderChunk[];
  groups: BindingSet[];
}

/** Built-in names that a game's code may use. Any other built-in is renamed if the game declares the same name. */
const PUBLIC_NAMES = ['view', 'View', 'Vertex', 'Surface', 'DrawInput', 'Varyings', 'fetchVertex', 'modelMatrix'];
const READERS = ['', 'geometryFloat', 'geometryVec2', 'geometryVec3', 'geometryVec4'];

const SOURCES = [fetchCode, varyingsCode, vertexCode, mapsCode, surfaceCode, fragmentCode, toneMappingCode].join('\n');

export function assembleProgram({ variant, layout, shaders, chunks, groups }: ProgramParts): string {
  const { defines } = variant;
  const smooth = defines.has('SAMPLE_SHADING') ? '@interpolate(perspective, sample)' : '';
  const varyings = chunks.map((chunk) => chunk.varyings ?? '').join('\n');
  const source = [SOURCES.replace('#varyings', varyings), ...chunks.map(({ code }) => code)].join('\n');
  let location = 0;
  let code = preprocess(source, defines)
    .replaceAll('@next', () => `@location(${location++})`)
    .replaceAll('@smooth', smooth)
    .replaceAll('@shaded', defines.has('FLAT_SHADING') ? '@interpolate(flat)' : smooth);
  let viewStruct = ViewStruct.wgsl;
  for (const { uniforms } of chunks) {
    if (!uniforms) continue;
    viewStruct = viewStruct.replace('}', `, @align(16) ${uniforms.name}: ${uniforms.type} }`);
    code = rename(code, uniforms.name, `view.${uniforms.name}`);
  }
  const ownHooks = keepApart(shaders).map(({ hooks }) =>
    defines.has('SURFACE_HOOK') ? hooks : { ...hooks, surface: undefined },
  );
  const [viewGroup, ...otherGroups] = groups.map((group, index) => group.wgsl(index));

  const builtIn = [
    viewStruct + InstanceStruct.wgsl + MaterialStruct.wgsl + COLUMNS_WGSL + REMAINDERS_WGSL + viewGroup,
    vertexReader(variant, layout),
    expandChains(code, [...ownHooks, ...hooksIn(code, chunks)]),
  ].join('\n');
  return link(shaders, otherGroups, builtIn, PUBLIC_NAMES);
}

/** A variant's constants, `Vertex`, and the functions that read one from `geometryWords`. */
export function vertexReader({ defines, constants }: Variant, layout: VertexLayout): string {
  return [
    ...Object.entries(constants).map(([name, value]) => `const ${name} = ${value}u;`),
    ...attributeReaders(layout),
    preprocess(vertexDataCode, defines),
  ].join('\n');
}

/** `otherGroups` declares the shaders' bindings. */
export function link(
  shaders: readonly Shader[],
  otherGroups: string[],
  code: string,
  publicNames: readonly string[],
): string {
  let builtIn = code;
  let groups = otherGroups.join('\n');
  const own = keepApart(shaders).map(({ code }) => code);
  if (shaders.length > 0) {
    const bound = shaders.flatMap(({ bindings }) => bindings.flatMap((b) => declaredNames(b.declaration)));
    const taken = [...bound, ...shaders.flatMap(({ names }) => names)];
    // The renderer has bindings of its own among the shaders', such as the copies of the scene.
    const beside = declaredNames(groups).filter((name) => !bound.includes(name));
    for (const name of [...declaredNames(builtIn), ...beside]) {
      if (!taken.includes(name) || publicNames.includes(name)) continue;
      builtIn = rename(builtIn, name, `builtIn_${name}`);
      if (beside.includes(name)) groups = rename(groups, name, `builtIn_${name}`);
      // A feature's shader that uses the name means the built-in one, so it is renamed there too.
      for (const [index, { trusted, names }] of shaders.entries()) {
        if (trusted && !names.includes(name)) own[index] = rename(own[index], name, `builtIn_${name}`);
      }
    }
  }
  const declarations = shaders.map((shader) => shader.declarations);
  return [directivesOf(shaders), ...own, ...declarations, groups, builtIn].join('\n');
}

/**
 * One line, even if empty. It silences the uniformity analysis, which cannot know that parameters are constant over a
 * primitive.
 */
const directivesOf = (shaders: readonly Shader[]) =>
  shaders.some(({ hooks }) => hooks.begin) && !shaders.some(({ code }) => code.includes('derivative_uniformity'))
    ? 'diagnostic(off, derivative_uniformity);'
    : '';

function attributeReaders({ attributes }: VertexLayout): string[] {
  return attributes
    .filter(({ name }) => name.startsWith('attribute_'))
    .map(({ name, size, offset }) => {
      const type = size === 1 ? 'f32' : `vec${size}f`;
      return `fn ${name}(vertex: Vertex) -> ${type} { return ${READERS[size]}(vertex.address + ${offset}u); }`;
    });
}

/** Renames declarations that two shaders of one draw both make. A feature's give way to a game's. */
function keepApart(shaders: readonly Shader[]): { code: string; hooks: Hooks }[] {
  return shaders.map(({ code, names, hooks, constants, trusted }, index) => {
    const prior = shaders.filter((other, at) => (other.trusted === trusted ? at < index : trusted));
    const taken = prior.flatMap((other) => other.names);
    const clashes = names.filter((name) => taken.includes(name) && !(name in constants));
    const apart = (text = '') => clashes.reduce((renamed, name) => rename(renamed, name, `${name}_${index}`), text);
    return {
      code: apart(code),
      hooks: Object.fromEntries(Object.entries(hooks).map(([chain, name]) => [chain, apart(name)])),
    };
  });
}

/**
 * Firefox puts a source excerpt into its message, and only the excerpt has the right line. This reads it and cuts it
 * off.
 */
function plainly({ lineNum, linePos, message }: GPUCompilationMessage): [number, number, string] {
  const [, line = lineNum, column = linePos] = /┌─ wgsl:(\d+):(\d+)/.exec(message) ?? [];
  const words = message.replace(/^Shader '.*?' |^ *(┌|\d+ │).*/gm, '').replace(/\s*│[\s│^]*/g, '; ');
  return [Number(line), Number(column), words.trim()];
}

/** The one to blame where a message names no line. */
export const culpritOf = (shaders: readonly Shader[]): Shader => shaders.find(({ trusted }) => !trusted) ?? shaders[0];

/** Says where in the game's own code a compiler message points, and returns the shader at fault. */
export function explainError(shaders: readonly Shader[], error: GPUCompilationMessage): [Shader, string] {
  const [lineNum, linePos, message] = plainly(error);
  // The first line holds the directives.
  let line = lineNum - 1;
  for (const shader of shaders) {
    const lines = shader.code.split(/\r\n?|\n/);
    if (line >= 1 && line <= lines.length) {
      return [
        shader,
        `at line ${line}, column ${linePos}: ${message}\n${lines[line - 1]}\n${' '.repeat(Math.max(0, linePos - 1))}^`,
      ];
    }
    line -= lines.length;
  }
  const hint =
    "Check that its braces are closed, its hooks' signatures, and that its names differ from the built-in ones.";
  return [culpritOf(shaders), `where it joins the built-in shader: ${message}. ${hint}`];
}
