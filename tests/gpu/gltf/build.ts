// Writes glTF files by hand, so that a test can say exactly what is in one, faults included.
import { MeshoptEncoder } from 'meshoptimizer';

const COMPONENT_TYPES = {
  Int8Array: 5120,
  Uint8Array: 5121,
  Int16Array: 5122,
  Uint16Array: 5123,
  Uint32Array: 5125,
  Float32Array: 5126,
};
const TYPES = { 1: 'SCALAR', 2: 'VEC2', 3: 'VEC3', 4: 'VEC4', 16: 'MAT4' };

export const bytesOf = (text) => new TextEncoder().encode(text);
const typed = (numbers) => (Array.isArray(numbers) ? new Float32Array(numbers.flat()) : numbers);
const padded = (bytes, filler = 0) => [...bytes, ...Array(-bytes.length & 3).fill(filler)];
const words = (...values) => new Uint8Array(Uint32Array.from(values).buffer);

/** Corners of a rectangle that faces +Z, in the order of a strip. */
export const corners = (left, bottom, right, top) => [
  [left, bottom, 0],
  [right, bottom, 0],
  [left, top, 0],
  [right, top, 0],
];
export const turnZ = (angle) => [0, 0, Math.sin(angle / 2), Math.cos(angle / 2)];
export const moved = (x, y) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, x, y, 0, 1];

export class Gltf {
  json = { asset: { version: '2.0' }, scenes: [{ nodes: [] }] };
  binary = [];
  placeholders = [];

  add(list, item) {
    this.json[list] ??= [];
    return this.json[list].push(item) - 1;
  }

  use(name, isRequired = false) {
    for (const list of isRequired ? ['extensionsUsed', 'extensionsRequired'] : ['extensionsUsed']) {
      if (!this.json[list]?.includes(name)) this.add(list, name);
    }
  }

  /** The member that puts an extension on an object. */
  extension(name, value) {
    this.use(name);
    return { extensions: { [name]: value } };
  }

  view(numbers, more) {
    const { buffer, byteOffset, byteLength } = typed(numbers);
    const view = { buffer: 0, byteOffset: this.binary.length, byteLength, ...more };
    this.binary.push(...padded(new Uint8Array(buffer, byteOffset, byteLength)));
    return this.add('bufferViews', view);
  }

  accessor(numbers, size, more) {
    const array = typed(numbers);
    const componentType = COMPONENT_TYPES[array.constructor.name];
    return this.add('accessors', {
      bufferView: this.view(array),
      componentType,
      type: TYPES[size],
      count: array.length / size,
      ...more,
    });
  }

  /** Positions that only the meshopt decoder can read. */
  async meshopt(points, name = 'EXT_meshopt_compression') {
    await MeshoptEncoder.ready;
    const count = points.length;
    const encoded = MeshoptEncoder.encodeGltfBuffer(
      new Uint8Array(typed(points).buffer),
      count,
      12,
      'ATTRIBUTES',
      Number(name.startsWith('KHR')),
    );
    const packed = { ...this.json.bufferViews[this.view(encoded)], count, byteStride: 12, mode: 'ATTRIBUTES' };
    this.placeholders.push({ byteLength: count * 12 });
    const view = {
      buffer: this.placeholders.length,
      byteLength: count * 12,
      ...this.extension(name, packed),
    };
    return this.add('accessors', {
      bufferView: this.add('bufferViews', view),
      componentType: 5126,
      type: 'VEC3',
      count,
    });
  }

  unlit(color, pbr) {
    const pbrMetallicRoughness = { baseColorFactor: [...color, 1], ...pbr };
    return this.add('materials', { pbrMetallicRoughness, ...this.extension('KHR_materials_unlit', {}) });
  }

  /** An unlit strip. */
  strip(points, color, attributes, more) {
    return {
      mode: 5,
      material: this.unlit(color),
      attributes: { POSITION: this.accessor(points, 3), ...attributes },
      ...more,
    };
  }

  mesh(...primitives) {
    return this.add('meshes', { primitives });
  }

  /** At the top of the first scene, unless it is given a `parent`. */
  node({ parent, ...node }) {
    const index = this.add('nodes', node);
    if (parent === undefined) this.json.scenes[0].nodes.push(index);
    else this.json.nodes[parent].children = [...(this.json.nodes[parent].children ?? []), index];
    return index;
  }

  /** Each channel is `[node, path, times, values, interpolation]`. */
  clip(name, ...channels) {
    const samplers = channels.map(([, path, times, values, interpolation]) => {
      const size = { rotation: 4, weights: 1 }[path] ?? 3;
      return { input: this.accessor(times, 1), output: this.accessor(values, size), interpolation };
    });
    this.add('animations', {
      name,
      samplers,
      channels: channels.map(([node, path], sampler) => ({ sampler, target: { node, path } })),
    });
  }

  /** As a `.gltf` whose buffer is at `uri`; by default, inside it. */
  text(uri = `data:application/octet-stream;base64,${btoa(String.fromCharCode(...this.binary))}`) {
    return JSON.stringify({ buffers: [{ uri, byteLength: this.binary.length }], ...this.json });
  }

  glb() {
    const json = padded(
      bytesOf(JSON.stringify({ buffers: [{ byteLength: this.binary.length }, ...this.placeholders], ...this.json })),
      32,
    );
    const chunks = [
      ...words(json.length, 0x4e4f534a),
      ...json,
      ...words(this.binary.length, 0x004e4942),
      ...this.binary,
    ];
    return Uint8Array.from([...words(0x46546c67, 2, 12 + chunks.length), ...chunks]);
  }
}

/** A square image of sRGB bytes, row by row. */
export async function image(texels, type = 'image/png') {
  const side = Math.sqrt(texels.length);
  const canvas = new OffscreenCanvas(side, side);
  const data = Uint8ClampedArray.from(texels.flatMap((texel) => [...texel, 255]));
  canvas.getContext('2d').putImageData(new ImageData(data, side), 0, 0);
  return new Uint8Array(await (await canvas.convertToBlob({ type, quality: 1 })).arrayBuffer());
}

/** A KTX2 file of 4 × 4 texels and three levels, each a single UASTC block of one colour. */
export function solidKtx2(rgb) {
  // Mode 8 is the five bits 0x17, and then red, green, blue and alpha.
  const bits = [...rgb, 255].reduce((sum, byte, channel) => sum | (BigInt(byte) << BigInt(5 + 8 * channel)), 0x17n);
  const block = new Uint8Array(BigUint64Array.of(bits, 0n).buffer);
  const identifier = [0xab, ...bytesOf('KTX 20'), 0xbb, 13, 10, 26, 10];
  const header = words(0, 1, 4, 4, 0, 0, 1, 3, 0, 152, 44, 0, 0, 0, 0, 0, 0);
  const levels = [240, 224, 208].flatMap((offset) => [...words(offset, 0, 16, 0, 16, 0)]);
  const format = words(44, 0, 0x00280002, 0x000201a6, 0x0303, 16, 0, 0x007f0000, 0, 0, 0xffffffff);
  return Uint8Array.from([
    ...identifier,
    ...header,
    ...levels,
    ...format,
    ...words(0, 0, 0),
    ...block,
    ...block,
    ...block,
  ]);
}

/**
 * A red bar from x = 0 to 24 and y = -2 to 2, in two rigid halves, with a `shoulder` at 0 and an `elbow` at 12.
 * In a second, `bend` turns the elbow a quarter turn to the left, and `lift` raises the shoulder by 20.
 */
export function arm() {
  const file = new Gltf();
  const rig = file.node({ name: 'rig' });
  const shoulder = file.node({ name: 'shoulder', parent: rig });
  const elbow = file.node({ name: 'elbow', parent: shoulder, translation: [12, 0, 0] });
  const skin = file.add('skins', {
    joints: [shoulder, elbow],
    inverseBindMatrices: file.accessor([moved(0, 0), moved(-12, 0)], 16),
  });
  const attributes = {
    JOINTS_0: file.accessor(
      Uint8Array.from({ length: 32 }, (_, i) => Number(i >= 16)),
      4,
    ),
    WEIGHTS_0: file.accessor(Array(8).fill([0, 0, 1, 0]), 4),
  };
  const indices = file.accessor(Uint8Array.of(0, 1, 2, 2, 1, 3, 4, 5, 6, 6, 5, 7), 1);
  const mesh = file.mesh(
    file.strip([...corners(0, -2, 12, 2), ...corners(12, -2, 24, 2)], [1, 0, 0], attributes, { mode: 4, indices }),
  );
  // A skinned mesh is placed by its joints alone, so this translation must not show.
  const body = file.node({ name: 'body', parent: rig, mesh, skin, translation: [9, 9, 0] });
  file.clip('bend', [elbow, 'rotation', [0, 1], [turnZ(0), turnZ(Math.PI / 2)]]);
  file.clip('lift', [
    shoulder,
    'translation',
    [0, 1],
    [
      [0, 0, 0],
      [0, 20, 0],
    ],
  ]);
  return Object.assign(file, { rig, shoulder, elbow, body });
}
