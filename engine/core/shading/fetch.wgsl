// Vertex pulling: finds the entity that a vertex belongs to, reads the vertex from storage, and runs the hooks on it.

struct DrawInput {
  @builtin(vertex_index) element: u32,
  @builtin(instance_index) instance: u32,
  // From the draw's indirect arguments: listStart, visibleCount, verticesPerCopy, copies.
  @location(0) packing: vec4u,
#if PULLED || GAME_RECORDS || NESTING_MASK
  // listAddress, baseVertex, firstInstance, stencilLevel.
  @location(1) source: vec4u,
#endif
#if DRAW_STATE
  // size, depthBias, depthBounds.
  @location(2) state: vec4f,
  @location(3) color: vec4f,
#endif
#if BIAS_DEPTH
  @location(4) biasTerms: vec2f,
#endif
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

fn paramsOf(entity: u32) -> vec4f {
#if PARAMS
  let rows = arrayLength(&paramsTable) / 4u;
  if (entity < rows) {
    return vec4f(paramsTable[entity], paramsTable[rows + entity], paramsTable[2u * rows + entity], paramsTable[3u * rows + entity]);
  }
#endif
  return vec4f();
}

#if MESH_DATA
// The fields of the component that the mesh's shader has named.
fn meshData(entity: u32) -> vec4f {
  let rows = arrayLength(&meshDataTable) / MESH_DATA_COLUMNS;
  var data = vec4f();
  for (var column = 0u; column < MESH_DATA_COLUMNS; column++) {
    data[column] = meshDataTable[column * rows + entity];
  }
  return select(vec4f(), data, entity < rows);
}
#endif

// The material's slot and its row of parameters, as `Instance` packs them.
fn materialOf(entity: u32) -> u32 {
  return select(instances[entity].material & ~HAS_REMAINDER, view.materialOverride, view.materialOverride != 0u);
}

fn storedVertex(draw: DrawInput, entity: u32, index: u32) -> Vertex {
#if GAME_RECORDS
  var vertex = loadVertex(instances[entity].firstWord, index + draw.source.y);
  vertex.instance = draw.instance + draw.source.z;
#else
  var vertex = loadVertex(instances[entity].firstWord, index);
#endif
  vertex.entity = entity;
  vertex.params = paramsOf(entity);
  return vertex;
}

fn readVertex(draw: DrawInput, entity: u32, index: u32) -> Vertex {
  var row = materialOf(entity) >> 20u;
  #chain begin(row)
  var vertex = storedVertex(draw, entity, index);
  #chain vertex(vertex)
  return vertex;
}

// For a game's own vertex stage.
fn fetchVertex(draw: DrawInput) -> Vertex {
  let slot = slotOf(draw);
  return readVertex(draw, slot.entity, slot.element);
}

// Where the entity's own origin lies in the view's local space.
fn localTranslation(entity: u32) -> vec3f {
  return translationOf(entity, instances[entity].rows);
}

fn translationOf(entity: u32, rows: mat3x4f) -> vec3f {
  var translation = vec3f(rows[0].w, rows[1].w, rows[2].w) - view.origin;
  if (instances[entity].material >= HAS_REMAINDER) {
    translation += textureLoad(remainders, remainderTexel(entity), 0).xyz;
  }
  return translation;
}

fn modelMatrix(entity: u32) -> mat4x4f {
  let rows = instances[entity].rows;
  return transpose(mat4x4f(rows[0], rows[1], rows[2], vec4f(0.0, 0.0, 0.0, 1.0)));
}
