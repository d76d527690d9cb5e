// Copies a game's own draw records into the renderer's, mapped onto the form that the mesh is drawn in.

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage> source: array<u32>;
@group(0) @binding(2) var<storage, read_write> records: array<Record>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn translate(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  if (index >= job.count) {
    return;
  }
  let at = job.offset + index * job.stride;
  // Other meshes share the arena, so a record must not reach past its own.
  let first = min(source[at + 2u], job.available);
  let count = min(source[at], job.available - first);

  // The CPU writes the record afresh in each frame, for the whole mesh.
  let record = &records[job.firstRecord + index];
  if (job.elementsPerPrimitive == 0u) {
    (*record).elementCount = count;
    (*record).firstElement += first;
  } else {
    let primitives = select(0u, (count - job.size) / job.step + 1u + job.closes, count >= job.size);
    (*record).elementCount = primitives * job.elementsPerPrimitive;
    (*record).verticesPerCopy = (*record).elementCount;
    (*record).listAddress += first;
  }
  (*record).instanceCount = source[at + 1u];
  (*record).baseVertex = select(0u, source[at + 3u], job.indexed != 0u);
  (*record).firstInstance = source[at + 3u + job.indexed];
}
