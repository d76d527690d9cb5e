// Reads a vertex from the geometry arena.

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
  // The instance index within an IndirectDraw; otherwise 0.
  instance: u32,
  address: u32,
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

fn loadVertex(firstWord: u32, index: u32) -> Vertex {
  var vertex: Vertex;
  vertex.index = index;
  vertex.address = firstWord + index * VERTEX_STRIDE;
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
  return vertex;
}
