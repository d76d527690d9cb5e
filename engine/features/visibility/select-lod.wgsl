// For each entity that passed frustum culling: holds it back if the Hi-Z test hides it, and else lists it under its
// LOD.

@group(0) @binding(0) var<uniform> phase: CullingPhase;
@group(0) @binding(1) var pyramid: texture_2d<f32>;
@group(0) @binding(2) var<uniform> view: View;
@group(0) @binding(3) var<storage> instances: array<Instance>;
@group(0) @binding(4) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(5) var<storage, read_write> visibleEntities: array<u32>;
@group(0) @binding(6) var<storage> entityTable: array<u32>;
@group(0) @binding(7) var<storage> spheres: array<vec4f>;
@group(0) @binding(8) var<storage> meshes: array<Mesh>;
@group(0) @binding(9) var<storage> groups: array<LodGroup>;
@group(0) @binding(10) var<storage, read_write> marks: array<MarkBlock>;

fn word(column: u32, entity: u32) -> u32 {
  return entityTable[arrayLength(&entityTable) / COLUMN_COUNT * column + entity];
}

fn boxOf(entity: u32, test: u32) -> Box {
  if (test == TEST_SPHERE) {
    let sphere = spheres[entity];
    return Box(sphere.xyz, mat3x3f(1, 0, 0, 0, 1, 0, 0, 0, 1) * sphere.w);
  }
  let mesh = meshes[word(COLUMN_MESH, entity) & SLOT_MASK];
  return placeBox(instances[entity].rows, mesh.sphere.xyz, mesh.halfSize);
}

// No length grows by more than this. It is exact without shear.
fn stretchOf(entity: u32) -> f32 {
  let axes = axesOf(instances[entity].rows);
  let products = transpose(axes) * axes;
  let sums = abs(products[0]) + abs(products[1]) + abs(products[2]);
  return sqrt(max(sums.x, max(sums.y, sums.z)));
}

fn levelOf(entity: u32, slot: u32) -> u32 {
  let coarsest = groups[slot].argsCount - 1u;
  if (coarsest == 0u) {
    return 0u;
  }
  let sphere = spheres[entity];
  let away = select(1.0, distance(sphere.xyz, phase.eye.xyz) - sphere.w, phase.eye.w != 0.0);
  let stretch = stretchOf(entity);
  var level = 0u;
  while (level < coarsest && groups[slot].errors[level / 4u][level % 4u] * stretch < phase.tolerance * away) {
    level++;
  }
  return level;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn selectLod(@builtin(global_invocation_id) id: vec3u) {
  let place = phase.listRange.x + itemIndex(id);
  if (place >= phase.listRange.y || visibleEntities[place] == 0u) {
    return;
  }
  let entity = visibleEntities[place];
  let slot = word(COLUMN_BATCH, entity);
  let listed = &indirectArgs[view.firstArgs + slot];
  let rank = place - (*listed).listStart;
  // Past a batch's count lie the entities of earlier frames.
  if (groups[slot].argsCount == 0u || rank >= (*listed).visibleCount) {
    return;
  }
  let test = groups[slot].test;
  if (test != TEST_NONE && isHidden(boxOf(entity, test))) {
    return;
  }
  // What stays in the list after the early phase is the late phase's work.
  visibleEntities[place] = 0u;

  let level = levelOf(entity, slot);
  let usesMeshlets = level == 0u && phase.isLate == 0u && groups[slot].meshletArgs != 0u;
  let args = select(phase.firstArgs + groups[slot].firstArgs + level, groups[slot].meshletArgs, usesMeshlets);
  if (indirectArgs[args].listLength != 0u) {
    mark(args, indirectArgs[args].listStart + rank, entity);
  }
}
