// Joins a game's WGSL and the built-in shader into one module. The game's code goes first and unchanged, so that
// a compiler message can be traced to its own line.
import type { BindingSet } from '../gpu/bindings.ts';
import { declaredNames, preprocess, rename } from '../gpu/wgsl.ts';
import { MaterialStruct } from '../resources/materials.ts';
import type { VertexLayout } from '../resources/meshes.ts';
import type { Shader } from '../resources/shaders.ts';
import { COLUMNS_WGSL } from '../scene/entity-columns.ts';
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
  shaders: Shader[];
  groups: BindingSet[];
  illumination: string;
}

/** The game's code may use these; any other built-in name gives way to one of its own. */
const PUBLIC_NAMES = ['view', 'View', 'Vertex', 'Surface', 'DrawInput', 'Varyings', 'fetchVertex', 'modelMatrix'];
const READERS = ['', 'geometryFloat', 'geometryVec2', 'geometryVec3', 'geometryVec4'];

export function assembleProgram({ variant, layout, shaders, groups, illumination }: ProgramParts): string {
  const { defines } = variant;
  const smooth = defines.has('SAMPLE_SHADING') ? '@interpolate(perspective, sample)' : '';
  const sources = [
    fetchCode,
    varyingsCode,
    vertexCode,
    mapsCode,
    surfaceCode,
    fragmentCode,
    toneMappingCode,
    illumination,
  ];
  const [viewGroup, ...otherGroups] = groups.map((group, index) => group.wgsl(index));

  const builtIn = [
    ViewStruct.wgsl + InstanceStruct.wgsl + MaterialStruct.wgsl + COLUMNS_WGSL + REMAINDERS_WGSL + viewGroup,
    vertexReader(variant, layout),
    preprocess(sources.join('\n'), defines)
      .replaceAll('@smooth', smooth)
      .replaceAll('@shaded', defines.has('FLAT_SHADING') ? '@interpolate(flat)' : smooth),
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
export function link(shaders: Shader[], otherGroups: string[], code: string, publicNames: readonly string[]): string {
  let builtIn = code;
  if (shaders.length > 0) {
    const taken = shaders.flatMap(({ names, bindings }) => [
      ...names,
      ...bindings.flatMap((b) => declaredNames(b.declaration)),
    ]);
    for (const name of declaredNames(builtIn)) {
      if (taken.includes(name) && !publicNames.includes(name)) builtIn = rename(builtIn, name, `builtIn_${name}`);
    }
  }
  const parameterStructs = shaders.map(({ parameters }) => parameters?.struct.wgsl ?? '');
  return [...keepApart(shaders), ...parameterStructs, ...otherGroups, builtIn].join('\n');
}

function attributeReaders({ attributes }: VertexLayout): string[] {
  return attributes
    .filter(({ name }) => name.startsWith('attribute_'))
    .map(({ name, size, offset }) => {
      const type = size === 1 ? 'f32' : `vec${size}f`;
      return `fn ${name}(vertex: Vertex) -> ${type} { return ${READERS[size]}(vertex.address + ${offset}u); }`;
    });
}

/** A material's, a pipeline's and a mesh's code know nothing of each other, and may use one name for two things. */
function keepApart(shaders: Shader[]): string[] {
  return shaders.map(({ code, names, constants }, index) => {
    const earlier = shaders.slice(0, index).flatMap((shader) => shader.names);
    const clashes = names.filter((name) => earlier.includes(name) && !(name in constants));
    return clashes.reduce((renamed, name) => rename(renamed, name, `${name}_${index}`), code);
  });
}

/** Firefox draws an excerpt into its message, with the joined module's line numbers, and only that has the right place. */
function plainly({ lineNum, linePos, message }: GPUCompilationMessage): [number, number, string] {
  const [, line = lineNum, column = linePos] = /┌─ wgsl:(\d+):(\d+)/.exec(message) ?? [];
  const words = message.replace(/^Shader '.*?' |^ *(┌|\d+ │).*/gm, '').replace(/\s*│[\s│^]*/g, '; ');
  return [Number(line), Number(column), words.trim()];
}

/** Says where in the game's own code a compiler message points, and returns the shader at fault. */
export function explainError(shaders: Shader[], error: GPUCompilationMessage): [Shader, string] {
  const [lineNum, linePos, message] = plainly(error);
  let line = lineNum;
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
  return [shaders[0], `where it joins the built-in shader: ${message}. ${hint}`];
}
