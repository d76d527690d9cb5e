// The scenes of the switches that ask the device for something optional. Their load is the canvas's pixels.
import { spawn, spawnCamera } from '../../../index.ts';
import { type Area, BLUE, GREEN, painted, RED, type Rgb, WHITE } from './rules.ts';
import { type FastPath, SIZE, WHOLE } from './stage.ts';

const load = { unit: 'pixels', least: 256 ** 2, most: 1024 ** 2 };

export const floatDepth: FastPath = {
  title: 'Far surfaces that nearly touch',
  load,
  keptFor: 'finer depth',
  isOffered: ({ features }) => features.has('depth32float-stencil8'),
  build({ renderer, over, unlit }) {
    spawnCamera(renderer, { near: 0.1, far: 10_000 });
    // At this distance 24 bits are 0.6 units apart, and a float 0.0001.
    const gap = renderer.device.features.has('depth32float-stencil8') ? 0.01 : 10;
    // The nearer comes first, because the later would win a tie.
    for (const [i, color] of [GREEN, RED].entries())
      spawn(renderer, { ...over(WHOLE, -1000 - i * gap), scale: [2000, 2000, 1], material: unlit(color) });
    return { rule: () => GREEN };
  },
};

export const depthClipControl: FastPath = {
  title: 'Shapes past the near and far planes, with unclipped depth',
  load,
  isOffered: ({ features }) => features.has('depth-clip-control'),
  build({ renderer, camera, rect }) {
    camera();
    const pipeline = renderer.createPipeline({ unclippedDepth: true, depthCompare: 'less-equal' });
    rect([8, 8, 32, 32], GREEN, 70, { pipeline });
    rect([24, 24, 32, 32], BLUE, -70, { pipeline });
    rect(WHOLE, RED, 70);
    return { rule: painted([[24, 24, 32, 32], BLUE], [[8, 8, 32, 32], GREEN]) };
  },
};

/** The bytes of fields that are given as `[value, bits]`, from the lowest bit up. */
function packBits(length: number, fields: number[][]): number[] {
  const bits = fields.reduceRight((higher, [value, width]) => (higher << BigInt(width)) | BigInt(value), 0n);
  return Array.from({ length }, (_, i) => Number((bits >> BigInt(8 * i)) & 255n));
}

/** For each family, the format that KTX2 images become, and a block of one colour whose parts are 0 or 1. */
const FAMILIES: { feature: GPUFeatureName; format: GPUTextureFormat; block(color: Rgb): number[] }[] = [
  {
    feature: 'texture-compression-bc',
    format: 'bc7-rgba-unorm-srgb',
    // Mode 6: two equal endpoints of 7 bits a channel, and a low bit for each.
    block: (color) => packBits(16, [[64, 7], ...[...color, 1].map((part) => [part * 0x3fff, 14]), [3, 2]]),
  },
  {
    feature: 'texture-compression-etc2',
    format: 'etc2-rgb8unorm-srgb',
    // Individual mode: two equal base colours of 4 bits a channel, to which every texel adds 2.
    block: (color) => [...color.map((part) => 255 * part), 0, 0, 0, 0, 0],
  },
  {
    feature: 'texture-compression-astc',
    format: 'astc-4x4-unorm-srgb',
    // A void-extent block: a header, and one colour of 16 bits a channel.
    block: (color) => [
      0xfc,
      0xfd,
      ...Array(6).fill(0xff),
      ...[...color, 1].flatMap((part) => [255 * part, 255 * part]),
    ],
  },
];

export const compressedTextures: FastPath = {
  title: 'BC7, ETC2 and ASTC textures, in bands',
  load,
  tolerance: 3,
  keptFor: 'smaller textures',
  isOffered: ({ features }) => FAMILIES.some(({ feature }) => features.has(feature)),
  build({ renderer, camera, over, unlit }) {
    camera();
    const colors = [RED, GREEN, BLUE, WHITE];
    const [width, height] = [4 * colors.length, 4];
    const plain = Array.from({ length: width * height }, (_, i) =>
      [...colors[(i % width) >> 2], 1].map((part) => 255 * part),
    );
    const areas = FAMILIES.flatMap(({ feature, format, block }, band) => {
      const texels = renderer.device.features.has(feature)
        ? { format, data: new Uint8Array(colors.flatMap(block)) }
        : { data: new Uint8Array(plain.flat()) };
      const colorMap = renderer.createTexture({
        ...texels,
        width,
        height,
        mipmaps: false,
        sampler: { magFilter: 'nearest' },
      });
      spawn(renderer, { ...over([0, 4 + 20 * band, SIZE, 16]), material: unlit(WHITE, { colorMap }) });
      return colors.map((color, i): [Area, Rgb] => [[16 * i, 4 + 20 * band, 16, 16], color]);
    });
    return { rule: painted(...areas) };
  },
};

const DEFAULT_TEXTURE_SIDE = 8192;
const DEFAULT_BINDING_BYTES = 2 ** 27;

export const raisedLimits: FastPath = {
  title: "The far ends of a texture and a buffer beyond WebGPU's default sizes",
  load,
  keptFor: 'larger scenes',
  isOffered: ({ limits }) =>
    limits.maxTextureDimension2D > DEFAULT_TEXTURE_SIDE || limits.maxStorageBufferBindingSize > DEFAULT_BINDING_BYTES,
  build({ renderer, camera, over, unlit }) {
    camera();
    const { maxTextureDimension2D, maxStorageBufferBindingSize } = renderer.device.limits;
    const width = Math.min(maxTextureDimension2D, 2 * DEFAULT_TEXTURE_SIDE);
    const data = new Uint8Array(4 * width);
    data.set([255, 0, 0, 255], data.length - 4);
    const wide = renderer.createTexture({ data, width, height: 1, mipmaps: false });
    const size = maxStorageBufferBindingSize >= DEFAULT_BINDING_BYTES + 16 ? DEFAULT_BINDING_BYTES + 16 : 16;
    const buffer = renderer.createBuffer({ size });
    renderer.updateBuffer(buffer, new Float32Array([0, 1, 0, 0]), size - 16);
    const code = `fn surface(point: Surface) -> Surface {
      var lit = point;
      lit.color = textureLoad(wide, textureDimensions(wide) - 1, 0) + long[arrayLength(&long) - 1];
      return lit;
    }`;
    const shader = { code, textures: { wide }, buffers: { long: { buffer, type: 'array<vec4f>' } } };
    spawn(renderer, { ...over(WHOLE), material: unlit(WHITE, { shader }) });
    return { rule: () => [1, 1, 0] };
  },
};

export const transientAttachments: FastPath = {
  title: 'Depth and 4 samples that nothing reads',
  samples: 4,
  load,
  keptFor: 'smaller attachments',
  isOffered: () => 'TRANSIENT_ATTACHMENT' in GPUTextureUsage,
  build({ camera, rect }) {
    camera({ clearColor: BLUE });
    rect([8, 8, 32, 32], GREEN, 10);
    rect([24, 24, 32, 32], RED);
    return { rule: painted([WHOLE, BLUE], [[24, 24, 32, 32], RED], [[8, 8, 32, 32], GREEN]) };
  },
};
