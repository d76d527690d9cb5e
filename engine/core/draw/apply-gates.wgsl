// Shortens and switches off finished draws. Both are written afresh in each frame, so nothing has to be undone.

@group(0) @binding(0) var<storage> gateValues: array<u32>;
@group(0) @binding(1) var<storage, read_write> records: array<Record>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn applyGates(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  if (index >= arrayLength(&records)) {
    return;
  }
  let record = &records[index];
  if ((*record).meshGate != 0u) {
    let elements = gateValues[(*record).meshGate] * (*record).elementsPerPrimitive;
    (*record).elementCount = min((*record).elementCount, elements);
  }
  if (!isOpen((*record).entityGate)) {
    (*record).instanceCount = 0u;
  }
}
