// Frustum culling: finds the members of each batch that one view sees, and hands them to `keep`.

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage> entityTable: array<u32>;
@group(0) @binding(2) var<storage> spheres: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(4) var<storage> members: array<u32>;
@group(0) @binding(5) var<storage> groupEntries: array<u32>;
@group(0) @binding(6) var<storage> groupsInSight: array<u32>;

// For an entity that was not found by way of `members`.
const NO_SLOT = 0xffffffffu;

fn test(entity: u32, slot: u32) {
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
  // An entity that has changed batch may still have an entry in its old one. A batch that the CPU sorts has no list.
  let isMember = select(slot - indirectArgs[index].memberStart, 0u, slot == NO_SLOT) < indirectArgs[index].listLength;
  if (isMember && (entityTable[COLUMN_LAYERS * capacity + entity] & view.layers) != 0u) {
    keep(index, slot, entity, sphere);
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn cull(@builtin(global_invocation_id) id: vec3u) {
  let item = itemIndex(id);
  if (item >= view.candidates) {
    return;
  }
#if FROM_CAMERA
  // These two are for the other variant, and must be mentioned to stay in the layout.
  _ = groupEntries[0] + groupsInSight[0];
  for (var bits = marks[item / 32u].ofCamera[item % 32u]; bits != 0u; bits &= bits - 1u) {
    let slot = item * 32u + firstTrailingBit(bits);
    test(members[slot], slot);
  }
#else
  var entity = members[item];
  var slot = item;
  if (view.looseStart != 0u) {
    let inGroups = view.groupCount * GROUP_SIZE;
    let grouped = groupsInSight[item / GROUP_SIZE] * GROUP_SIZE + item % GROUP_SIZE;
    entity = groupEntries[select(view.looseStart + item - inGroups, grouped, item < inGroups)];
    slot = NO_SLOT;
  }
  test(entity, slot);
#endif
}
