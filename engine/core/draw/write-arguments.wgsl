// Turns the counts that culling left into draw arguments, for all views at once, and zeroes them for the next frame.

@group(0) @binding(0) var<storage, read_write> indirectArgs: array<IndirectArgs>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn writeArguments(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  if (index >= arrayLength(&indirectArgs) || indirectArgs[index].elementsPerCopy == 0u) {
    return;
  }
  let args = &indirectArgs[index];
  let visible = atomicExchange(&(*args).counter, 0u);
  let copies = (*args).copies;
  (*args).visibleCount = visible;
  (*args).elementCount = min(visible, copies) * (*args).elementsPerCopy;
  (*args).instanceCount = (visible + copies - 1u) / copies;
}
