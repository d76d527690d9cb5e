// Copies a game's own draw records into the renderer's, mapped onto the form that the mesh is drawn in.

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<storage> source: array<u32>;
@group(0) @binding(2) var<storage, read_write> indirectArgs: array<IndirectArgs>;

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
  let args = &indirectArgs[job.firstArgs + index];
  if (job.elementsPerPrimitive == 0u) {
    (*args).elementCount = count;
    (*args).firstElement += first;
  } else {
    let primitives = select(0u, (count - job.size) / job.step + 1u + job.closes, count >= job.size);
    (*args).elementCount = primitives * job.elementsPerPrimitive;
    (*args).verticesPerCopy = (*args).elementCount;
    (*args).listAddress += first;
  }
  (*args).instanceCount = source[at + 1u];
  (*args).baseVertex = select(0u, source[at + 3u], job.indexed != 0u);
  (*args).firstInstance = source[at + 3u + job.indexed];
}
