const views = new WeakMap<GPUTexture, Record<string, GPUTextureView>>();

/** The same view for the same wishes, so that a bind group can tell that nothing has changed. */
export function viewOf(texture: GPUTexture, wishes: GPUTextureViewDescriptor = {}): GPUTextureView {
  const known = views.get(texture) ?? {};
  views.set(texture, known);
  const key = JSON.stringify(wishes);
  known[key] ??= texture.createView({ label: texture.label, ...wishes });
  return known[key];
}
