// Applies scattered changes to a column table.

struct Patches {
  count: u32,
  // An address and its new value.
  entries: array<vec2u>,
}

@group(0) @binding(0) var<storage> patches: Patches;
@group(0) @binding(1) var<storage, read_write> table: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn scatter(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  if (index < patches.count) {
    let entry = patches.entries[index];
    table[entry.x] = entry.y;
  }
}
