// Reads a texture's bytes as a game would, with the device that the renderer hands out.

/** Resolves to a function that gives the bytes of the texel at `x`, `y`. */
export async function readTexels(renderer, handle, { texelBytes = 4, mipLevel = 0 } = {}) {
  const { device } = renderer;
  const texture = renderer.getTexture(handle);
  const size = [texture.width >> mipLevel, texture.height >> mipLevel];
  const bytesPerRow = Math.ceil((size[0] * texelBytes) / 256) * 256;
  const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
  const buffer = device.createBuffer({ size: bytesPerRow * size[1], usage });
  const encoder = device.createCommandEncoder();
  encoder.copyTextureToBuffer({ texture, mipLevel }, { buffer, bytesPerRow }, size);
  device.queue.submit([encoder.finish()]);
  await buffer.mapAsync(GPUMapMode.READ);
  const bytes = new Uint8Array(buffer.getMappedRange());
  return (x, y) => [...bytes.subarray(y * bytesPerRow + x * texelBytes).subarray(0, texelBytes)];
}
