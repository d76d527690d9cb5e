// Applies predicates to the finished indirect arguments: cuts a draw's element count, or zeroes its instance count.
// Both counts are rewritten in each frame, so nothing has to be undone.

@group(0) @binding(0) var<storage> predicateValues: array<u32>;
@group(0) @binding(1) var<storage, read_write> indirectArgs: array<IndirectArgs>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn applyPredicates(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  if (index >= arrayLength(&indirectArgs)) {
    return;
  }
  let args = &indirectArgs[index];
  if ((*args).meshPredicate != 0u) {
    let elements = predicateValues[(*args).meshPredicate] * (*args).elementsPerPrimitive;
    (*args).elementCount = min((*args).elementCount, elements);
  }
  if (!holds((*args).entityPredicate)) {
    (*args).instanceCount = 0u;
  }
}
