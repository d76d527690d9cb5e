// Finds the entity that a vertex belongs to, and reads the vertex from the geometry arena.

struct DrawInput {
  @builtin(vertex_index) element: u32,
  @builtin(instance_index) instance: u32,
  // The draw's record: listStart, visibleCount, verticesPerCopy, copies.
  @location(0) packing: vec4u,
#if PULLED || GAME_RECORDS || LENS_MASK
  // listAddress, baseVertex, firstInstance, stencilLevel.
  @location(1) source: vec4u,
#endif
#if DRAW_STATE
  // size, depthBias, depthBounds.
  @location(2) state: vec4f,
  @location(3) color: vec4f,
#endif
}

// A vertex in its mesh's own space.
struct Vertex {
  position: vec3f,
  normal: vec3f,
  tangent: vec4f,
  uv: vec2f,
  uv1: vec2f,
  color: vec4f,
  // Free for the game: interpolated, and handed to `surface`.
  custom: vec4f,
  params: vec4f,
  index: u32,
  entity: u32,
  // The instance of a game's own indirect record; otherwise 0.
  instance: u32,
  address: u32,
}

struct Slot {
  // 0 for the unused copies at the end of a packed draw.
  entity: u32,
  element: u32,
}

fn slotOf(draw: DrawInput) -> Slot {
#if INDEXED
  // The stride is a power of two, which spares a division.
  let within = draw.element >> countTrailingZeros(draw.packing.z);
#else
  let within = draw.element / draw.packing.z;
#endif
  let copy = draw.instance * draw.packing.w + within;
  let entity = select(0u, visibleEntities[draw.packing.x + copy], copy < draw.packing.y);
  return Slot(entity, draw.element - within * draw.packing.z);
}

fn geometryFloat(address: u32) -> f32 {
  return bitcast<f32>(geometryWords[address]);
}

fn geometryVec2(address: u32) -> vec2f {
  return vec2f(geometryFloat(address), geometryFloat(address + 1u));
}

fn geometryVec3(address: u32) -> vec3f {
  return vec3f(geometryVec2(address), geometryFloat(address + 2u));
}

fn geometryVec4(address: u32) -> vec4f {
  return vec4f(geometryVec3(address), geometryFloat(address + 3u));
}

fn paramsOf(entity: u32) -> vec4f {
  let rows = arrayLength(&paramsTable) / 4u;
  if (entity >= rows) {
    return vec4f();
  }
  return vec4f(paramsTable[entity], paramsTable[rows + entity], paramsTable[2u * rows + entity], paramsTable[3u * rows + entity]);
}

fn readVertex(draw: DrawInput, entity: u32, index: u32) -> Vertex {
  var vertex: Vertex;
  vertex.entity = entity;
  vertex.index = index;
#if GAME_RECORDS
  vertex.index += draw.source.y;
  vertex.instance = draw.instance + draw.source.z;
#endif
  vertex.address = instances[entity].firstWord + vertex.index * VERTEX_STRIDE;
  vertex.color = vec4f(1.0);
#if HAS_POSITIONS
  vertex.position = geometryVec3(vertex.address);
#endif
#if HAS_NORMALS
  vertex.normal = geometryVec3(vertex.address + NORMALS_AT);
#endif
#if HAS_TANGENTS
  vertex.tangent = geometryVec4(vertex.address + TANGENTS_AT);
#endif
#if HAS_UVS
  vertex.uv = geometryVec2(vertex.address + UVS_AT);
#endif
#if HAS_UVS1
  vertex.uv1 = geometryVec2(vertex.address + UVS1_AT);
#endif
#if HAS_COLORS
  vertex.color = geometryVec4(vertex.address + COLORS_AT);
#endif
#if CUSTOM_CODE
  vertex.params = paramsOf(entity);
#endif
#if DEFORM_HOOK
  vertex = deform(vertex);
#endif
#if DISPLACE_HOOK
  vertex = displace(vertex);
#endif
  return vertex;
}

// For a game's own vertex stage.
fn fetchVertex(draw: DrawInput) -> Vertex {
  let slot = slotOf(draw);
  return readVertex(draw, slot.entity, slot.element);
}

fn modelMatrix(entity: u32) -> mat4x4f {
  let rows = instances[entity].rows;
  return transpose(mat4x4f(rows[0], rows[1], rows[2], vec4f(0.0, 0.0, 0.0, 1.0)));
}
