// Lists the entities that one view sees, batch by batch.

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage> entityTable: array<u32>;
@group(0) @binding(2) var<storage> spheres: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> records: array<Record>;
@group(0) @binding(4) var<storage, read_write> visibleEntities: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn cull(@builtin(global_invocation_id) id: vec3u) {
  let entity = itemIndex(id);
  if (entity >= view.entityCount) {
    return;
  }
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
  let record = &records[view.firstRecord + entityTable[COLUMN_BATCH * capacity + entity]];
  if ((*record).elementsPerCopy != 0u && (entityTable[COLUMN_LAYERS * capacity + entity] & view.layers) != 0u) {
    visibleEntities[(*record).listStart + atomicAdd(&(*record).counter, 1u)] = entity;
  }
}
