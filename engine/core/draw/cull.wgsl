// Frustum culling: marks the members of each batch that one view sees.

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage> entityTable: array<u32>;
@group(0) @binding(2) var<storage> spheres: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(4) var<storage> members: array<u32>;
@group(0) @binding(5) var<storage, read_write> marks: array<MarkBlock>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn cull(@builtin(global_invocation_id) id: vec3u) {
  let slot = itemIndex(id);
  if (slot >= view.memberCount) {
    return;
  }
  let entity = members[slot];
  let sphere = spheres[entity];
  let centre = vec4f(sphere.xyz, 1.0);
  let sides = min(
    min(dot(view.frustum[0], centre), dot(view.frustum[1], centre)),
    min(dot(view.frustum[2], centre), dot(view.frustum[3], centre)),
  );
  if (!(min(sides, min(dot(view.frustum[4], centre), dot(view.frustum[5], centre))) >= -sphere.w)) {
    return;
  }

  let capacity = arrayLength(&entityTable) / COLUMN_COUNT;
  let index = view.firstArgs + entityTable[COLUMN_BATCH * capacity + entity];
  // An entity that has changed batch may still have an entry in its old one. A batch of the sorted phase has no list.
  let isMember = slot - indirectArgs[index].listStart < indirectArgs[index].listLength;
  if (isMember && (entityTable[COLUMN_LAYERS * capacity + entity] & view.layers) != 0u) {
    mark(index, slot, entity);
  }
}
