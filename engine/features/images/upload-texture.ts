import type { Gpu } from '../../core/gpu/gpu.ts';
import { copyImage } from '../../core/resources/images.ts';
import { blocksInLevel, type Texture } from '../../core/resources/texture.ts';
import type { Frame } from '../../frame/frame.ts';
import { FRAME_BYTES, pacerOf } from './upload-pacer.ts';

/** Rows of one level of one layer, in blocks. */
interface Band {
  mipLevel: number;
  layer: number;
  first: number;
  rows: number;
  bytes: number;
}

/** Uploads a texture that a loader has just made, band by band, in place of all at once in the next frame. */
export async function uploadTexture(frame: Frame, texture: Texture): Promise<void> {
  const { gpu } = frame;
  const { textures } = frame.scene.resources;
  const { generation } = gpu;
  const allocation = textures.takeUpload(texture);
  for (const band of bandsOf(texture)) {
    await pacerOf(frame).admit(band.bytes);
    // The first frame on a new device uploads every texture.
    if (gpu.generation !== generation || texture.failed || texture.isGpuOnly) return;
    copyBand(gpu, texture, allocation, band);
    gpu.bytesUploaded += band.bytes;
  }
  textures.markStale(texture);
}

function* bandsOf({ shape, block, contents }: Texture): Generator<Band> {
  for (let mipLevel = 0; mipLevel < (contents.data?.length ?? 1); mipLevel++) {
    const [columns, height] = blocksInLevel(shape, block, mipLevel);
    const step = Math.ceil(FRAME_BYTES / (columns * block.bytes));
    for (let layer = 0; layer < shape.layers; layer++) {
      for (let first = 0; first < height; first += step) {
        const rows = Math.min(step, height - first);
        yield { mipLevel, layer, first, rows, bytes: rows * columns * block.bytes };
      }
    }
  }
}

function copyBand(gpu: Gpu, { shape, block, contents }: Texture, texture: GPUTexture, band: Band): void {
  const { mipLevel, layer, first, rows } = band;
  const { images, data = [], flipY } = contents;
  if (images?.[layer]) {
    copyImage(gpu, images[layer], texture, layer, flipY, [first, rows]);
    return;
  }
  const [columns, height] = blocksInLevel(shape, block, mipLevel);
  const bytesPerRow = columns * block.bytes;
  const offset = (layer * height + first) * bytesPerRow;
  gpu.device.queue.writeTexture(
    { texture, mipLevel, origin: [0, first * block.side, layer] },
    data[mipLevel].subarray(offset, offset + band.bytes),
    { bytesPerRow },
    [columns * block.side, rows * block.side],
  );
}
