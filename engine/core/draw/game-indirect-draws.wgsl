// Copies a game's indirect arguments into the renderer's, converting the counts where lines or points are expanded.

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
  // Other meshes share the index buffer, so a draw must not reach past its own mesh.
  let first = min(source[at + 2u], job.available);
  let count = min(source[at], job.available - first);

  // In each frame the CPU has written these for the whole mesh, so they can be adjusted in place.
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
