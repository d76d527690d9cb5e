// Turns the counts of one phase into draw arguments, and leaves the draws of all other phases and views as they are.

@group(0) @binding(0) var<uniform> phase: CullingPhase;
@group(0) @binding(1) var<storage, read_write> indirectArgs: array<IndirectArgs>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn closePhase(@builtin(global_invocation_id) id: vec3u) {
  if (itemIndex(id) >= phase.argsCount) {
    return;
  }
  let args = &indirectArgs[phase.firstArgs + itemIndex(id)];
  let count = atomicExchange(&(*args).counter, 0u);
  if ((*args).elementsPerCopy == 0u) {
    // A draw of meshlets has counted indices, not entities.
    (*args).elementCount = count;
    (*args).instanceCount = min(count, 1u);
  } else {
    (*args).visibleCount = count;
    (*args).elementCount = min(count, (*args).copies) * (*args).elementsPerCopy;
    (*args).instanceCount = (count + (*args).copies - 1u) / (*args).copies;
  }
}
