// Turns rows of the entity table into instances for the vertex stage and spheres for culling.

@group(0) @binding(0) var<storage> rows: StaleRows;
@group(0) @binding(1) var<storage> entityTable: array<u32>;
@group(0) @binding(2) var<storage> tintTable: array<f32>;
@group(0) @binding(3) var<storage> boundsTable: array<f32>;
@group(0) @binding(4) var<storage> meshes: array<Mesh>;
@group(0) @binding(5) var<storage> materials: array<Material>;
@group(0) @binding(6) var<storage, read_write> instances: array<Instance>;
@group(0) @binding(7) var<storage, read_write> spheres: array<vec4f>;
@group(0) @binding(8) var remainders: texture_storage_2d<rgba16float, write>;

var<private> capacity: u32;

fn word(column: u32, entity: u32) -> u32 {
  return entityTable[column * capacity + entity];
}

fn vector(column: u32, entity: u32) -> vec3f {
  return bitcast<vec3f>(vec3u(word(column, entity), word(column + 1u, entity), word(column + 2u, entity)));
}

struct Placement {
  matrix: mat4x3f,
  // No length grows by more than this, even under shear.
  stretch: f32,
  // The world translation is this plus the matrix's. They are kept apart, because adding a far parent's position too
  // soon would round its children's offsets away.
  coarse: vec3f,
}

fn localPlacement(entity: u32) -> Placement {
  let scale = vector(COLUMN_SCALE, entity);
  let q = vec4f(vector(COLUMN_ROTATION, entity), bitcast<f32>(word(COLUMN_ROTATION + 3u, entity)));
  // Dividing by the squared length makes any quaternion a rotation, and a zero one the identity.
  let s = q * (2.0 / max(dot(q, q), 1e-30));
  let position = modf(vector(COLUMN_POSITION, entity) / 256.0);
  let matrix = mat4x3f(
    vec3f(1.0 - s.y * q.y - s.z * q.z, s.x * q.y + s.w * q.z, s.x * q.z - s.w * q.y) * scale.x,
    vec3f(s.x * q.y - s.w * q.z, 1.0 - s.x * q.x - s.z * q.z, s.y * q.z + s.w * q.x) * scale.y,
    vec3f(s.x * q.z + s.w * q.y, s.y * q.z - s.w * q.x, 1.0 - s.x * q.x - s.y * q.y) * scale.z,
    position.fract * 256.0,
  );
  return Placement(matrix, max(abs(scale.x), max(abs(scale.y), abs(scale.z))), position.whole * 256.0);
}

// Each entity walks up by itself, so there is no order to keep between parents and children.
fn worldPlacement(entity: u32) -> Placement {
  var world = localPlacement(entity);
  var parent = word(COLUMN_PARENT, entity);
  for (var depth = 1u; parent != 0u && parent < capacity && depth < MAX_DEPTH; depth++) {
    let above = localPlacement(parent);
    let m = world.matrix;
    world.matrix = above.matrix * mat4x4f(vec4f(m[0], 0.0), vec4f(m[1], 0.0), vec4f(m[2], 0.0), vec4f(m[3], 1.0));
    world.coarse = above.matrix * vec4f(world.coarse, 0.0) + above.coarse;
    world.stretch *= above.stretch;
    parent = word(COLUMN_PARENT, parent);
  }
  return world;
}

fn tintOf(entity: u32) -> vec2u {
  let n = arrayLength(&tintTable) / 4u;
  var tint = vec4f(1.0);
  if (entity < n) {
    tint = vec4f(tintTable[entity], tintTable[n + entity], tintTable[2u * n + entity], tintTable[3u * n + entity]);
  }
  tint = clamp(tint, vec4f(-65504.0), vec4f(65504.0));
  return vec2u(pack2x16float(tint.rg), pack2x16float(tint.ba));
}

fn boundsOf(entity: u32, ofMesh: vec4f) -> vec4f {
  let n = arrayLength(&boundsTable) / 4u;
  if (entity < n && boundsTable[3u * n + entity] > 0.0) {
    return vec4f(boundsTable[entity], boundsTable[n + entity], boundsTable[2u * n + entity], boundsTable[3u * n + entity]);
  }
  return ofMesh;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn placeInstances(@builtin(global_invocation_id) id: vec3u) {
  let entity = staleRow(itemIndex(id));
  if (entity == NO_ROW) {
    return;
  }
  capacity = arrayLength(&entityTable) / COLUMN_COUNT;
  // Groups and joints are most of a deep hierarchy, and seldom read. A cap has no mesh, but a material.
  if ((word(COLUMN_MESH, entity) | word(COLUMN_MATERIAL, entity) | rows.flag) == 0u) {
    return;
  }
  var world = worldPlacement(entity);
  let fine = world.matrix[3];
  // The clamps change nothing, but keep a compiler with fast maths from cancelling these terms.
  world.matrix[3] = clamp(world.coarse + fine, vec3f(-3e38), vec3f(3e38));
  let remainder = clamp(world.coarse - world.matrix[3], vec3f(-3e38), vec3f(3e38)) + fine;
  let hasRemainder = word(COLUMN_PARENT, entity) != 0u && any(remainder != vec3f());
  if (hasRemainder) {
    textureStore(remainders, remainderTexel(entity), vec4f(clamp(remainder, vec3f(-65504.0), vec3f(65504.0)), 0.0));
  }
  let mesh = meshes[word(COLUMN_MESH, entity) & SLOT_MASK];
  // The default material is in slot 1.
  let material = max(word(COLUMN_MATERIAL, entity) & SLOT_MASK, 1u);
  let bounds = boundsOf(entity, mesh.sphere);
  let radius = (bounds.w + materials[material].maxDisplacement) * world.stretch;
  instances[entity] = Instance(transpose(world.matrix), mesh.firstWord, material | (materials[material].parameterRow << 20u) | select(0u, HAS_REMAINDER, hasRemainder), tintOf(entity));
  spheres[entity] = vec4f(world.matrix * vec4f(bounds.xyz, 1.0), radius);
}
