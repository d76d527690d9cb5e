// Turns the counts of one phase into draw arguments, and leaves the draws of all other phases and views as they are.

@group(0) @binding(0) var<uniform> phase: Phase;
@group(0) @binding(1) var<storage, read_write> records: array<Record>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn closePhase(@builtin(global_invocation_id) id: vec3u) {
  if (itemIndex(id) >= phase.recordCount) {
    return;
  }
  let record = &records[phase.firstRecord + itemIndex(id)];
  let count = atomicExchange(&(*record).counter, 0u);
  if ((*record).elementsPerCopy == 0u) {
    // A draw of clusters has counted its indices.
    (*record).elementCount = count;
    (*record).instanceCount = min(count, 1u);
  } else {
    (*record).visibleCount = count;
    (*record).elementCount = min(count, (*record).copies) * (*record).elementsPerCopy;
    (*record).instanceCount = (count + (*record).copies - 1u) / (*record).copies;
  }
}
