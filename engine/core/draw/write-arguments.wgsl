// Turns the counts that culling left into draw arguments, for all views at once, and zeroes them for the next frame.

@group(0) @binding(0) var<storage, read_write> records: array<Record>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn writeArguments(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  if (index >= arrayLength(&records) || records[index].elementsPerCopy == 0u) {
    return;
  }
  let record = &records[index];
  let visible = atomicExchange(&(*record).counter, 0u);
  let copies = (*record).copies;
  (*record).visibleCount = visible;
  (*record).elementCount = min(visible, copies) * (*record).elementsPerCopy;
  (*record).instanceCount = (visible + copies - 1u) / copies;
}
