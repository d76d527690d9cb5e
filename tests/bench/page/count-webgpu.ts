// Counts the work of WebGPU frames from outside, by watching the calls.
import type { FrameCounts } from '../contract.ts';
import { observe } from './observe.ts';
import { describeAttachment, texelBytes } from './resources.ts';

type Totals = Required<FrameCounts>;

/** The draws of a pass or a bundle. */
interface DrawList {
  direct: number;
  vertices: number;
  indirect: [buffer: GPUBuffer, offset: number][];
}

const lists = new WeakMap<object, DrawList>();

function listOf(owner: object): DrawList {
  let list = lists.get(owner);
  if (!list) {
    list = { direct: 0, vertices: 0, indirect: [] };
    lists.set(owner, list);
  }
  return list;
}

function watchDraws(encoder: GPURenderCommandsMixin): void {
  const direct = (self: object, [count, instances = 1]: [number, number?, ...unknown[]]) => {
    const list = listOf(self);
    list.direct++;
    list.vertices += count * instances;
  };
  const indirect = (self: object, args: [GPUBuffer, number]) => listOf(self).indirect.push(args);
  observe(encoder, 'draw', direct);
  observe(encoder, 'drawIndexed', direct);
  observe(encoder, 'drawIndirect', indirect);
  observe(encoder, 'drawIndexedIndirect', indirect);
}

/** Call before any contender is loaded: a bundle may be recorded long before the frame that is counted. */
export function watchBundles(): void {
  watchDraws(GPURenderBundleEncoder.prototype);
  observe(GPURenderBundleEncoder.prototype, 'finish', (encoder, _, bundle) => lists.set(bundle, listOf(encoder)));
}

function countAttachments(totals: Totals, pass: GPURenderPassDescriptor): void {
  const add = (bytes: number, isLoaded: boolean, storeOp?: GPUStoreOp) => {
    if (isLoaded) totals.loadedBytes += bytes;
    if (storeOp === 'store') totals.storedBytes += bytes;
  };
  const bytesOf = (view: GPUTextureView | GPUTexture) => {
    const { format, samples } = describeAttachment(view);
    return samples * texelBytes(format);
  };
  for (const color of pass.colorAttachments) {
    if (color) add(bytesOf(color.view), color.loadOp === 'load', color.storeOp);
    if (color?.resolveTarget) add(bytesOf(color.resolveTarget), false, 'store');
  }
  const depth = pass.depthStencilAttachment;
  if (!depth) return;
  const { format, samples } = describeAttachment(depth.view);
  if (format.includes('depth')) {
    add(samples * Math.min(4, texelBytes(format)), depth.depthLoadOp !== 'clear', depth.depthStoreOp);
  }
  if (format.includes('stencil')) add(samples, depth.stencilLoadOp !== 'clear', depth.stencilStoreOp);
}

function bytesIn(texture: GPUTexture, size: GPUExtent3DStrict): number {
  const { width, height, depthOrArrayLayers } = size as GPUExtent3DDict;
  const sides = width === undefined ? [...(size as number[])] : [width, height ?? 1, depthOrArrayLayers ?? 1];
  return sides.reduce((product, side) => product * side, texture.sampleCount * texelBytes(texture.format));
}

function countTransfers(totals: Totals): void {
  const [queue, encoder] = [GPUQueue.prototype, GPUCommandEncoder.prototype];
  observe(queue, 'writeBuffer', (_, [, , data, offset = 0, size]) => {
    const unit = (data as Uint8Array).BYTES_PER_ELEMENT ?? 1;
    totals.uploadedBytes += size === undefined ? data.byteLength - unit * offset : unit * size;
  });
  observe(queue, 'writeTexture', (_, [{ texture }, , , size]) => {
    totals.uploadedBytes += bytesIn(texture, size);
  });
  observe(queue, 'copyExternalImageToTexture', (_, [, { texture }, size]) => {
    totals.uploadedBytes += bytesIn(texture, size);
  });
  observe(GPUDevice.prototype, 'createBuffer', (_, [{ mappedAtCreation, usage, size }]) => {
    if (mappedAtCreation && !(usage & GPUBufferUsage.MAP_WRITE)) totals.uploadedBytes += size;
  });
  observe(encoder, 'copyBufferToBuffer', (_, [source, ...rest]) => {
    const size = rest.at(-1);
    if (source.usage & GPUBufferUsage.MAP_WRITE) totals.uploadedBytes += typeof size === 'number' ? size : source.size;
  });
  // A copy moves as many bytes as a pass that did the same.
  observe(encoder, 'copyTextureToTexture', (_, [{ texture }, , size]) => {
    totals.loadedBytes += bytesIn(texture, size);
    totals.storedBytes += bytesIn(texture, size);
  });
}

/** Copies a pass's indirect arguments as it ends, before a later one overwrites them. Gives readers of the vertices. */
function copyArguments(device: GPUDevice, encoder: GPUCommandEncoder, indirect: DrawList['indirect']) {
  const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
  return [...new Set(indirect.map(([buffer]) => buffer))].map((source) => {
    const offsets = indirect.filter(([buffer]) => buffer === source).map(([, offset]) => offset);
    const [first, last] = [Math.min, Math.max].map((pick) => offsets.reduce((a, b) => pick(a, b)));
    const copy = device.createBuffer({ size: last - first + 8, usage });
    encoder.copyBufferToBuffer(source, first, copy, 0, copy.size);
    return async () => {
      await copy.mapAsync(GPUMapMode.READ);
      const words = new Uint32Array(copy.getMappedRange());
      const vertices = offsets.reduce((sum, at) => sum + words[(at - first) / 4] * words[(at - first) / 4 + 1], 0);
      copy.destroy();
      return vertices;
    };
  });
}

/** Starts to count. The function that it returns gives the totals, once the frames are submitted. */
export function countWebGpu(device: GPUDevice): () => Promise<FrameCounts> {
  const totals: Totals = {
    renderPasses: 0,
    computePasses: 0,
    draws: 0,
    vertices: 0,
    loadedBytes: 0,
    storedBytes: 0,
    uploadedBytes: 0,
  };
  const encoders = new WeakMap<GPURenderPassEncoder, GPUCommandEncoder>();
  const readers: (() => Promise<number>)[] = [];
  countTransfers(totals);
  watchDraws(GPURenderPassEncoder.prototype);
  observe(GPUCommandEncoder.prototype, 'beginComputePass', () => totals.computePasses++);
  observe(GPUCommandEncoder.prototype, 'beginRenderPass', (encoder, [descriptor], pass) => {
    totals.renderPasses++;
    countAttachments(totals, descriptor);
    encoders.set(pass, encoder);
  });
  observe(GPURenderPassEncoder.prototype, 'executeBundles', (pass, [bundles]) => {
    const list = listOf(pass);
    for (const { direct, vertices, indirect } of [...bundles].map(listOf)) {
      list.direct += direct;
      list.vertices += vertices;
      for (const draw of indirect) list.indirect.push(draw);
    }
  });
  observe(GPURenderPassEncoder.prototype, 'end', (pass) => {
    const { direct, vertices, indirect } = listOf(pass);
    totals.draws += direct + indirect.length;
    totals.vertices += vertices;
    readers.push(...copyArguments(device, encoders.get(pass) as GPUCommandEncoder, indirect));
  });
  return async () => {
    for (const vertices of await Promise.all(readers.map((read) => read()))) totals.vertices += vertices;
    return totals;
  };
}
