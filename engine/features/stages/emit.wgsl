// What all stages share. A stage's code runs twice for each item: to count its primitives and then, once the counts
// are summed, to write them. One pipeline serves both runs, so that they cannot disagree.

// The primitives of the output that an item may write: none while counting, and none past the capacity.
struct Room {
  first: u32,
  count: u32,
}

var<private> room: Room;

// Returns whether the item has work to do in this run.
fn beginItem(item: u32) -> bool {
  if (item >= job.items || job.isWriting == 0u) {
    return item < job.items;
  }
  var first = 0u;
  for (var level = 0u; level < 4u; level++) {
    first += sums[job.sumStarts[level] + (item >> (level * CHUNK_BITS))].y;
  }
  room = Room(first, min(sums[job.sumStarts.x + item].x, job.capacity - min(first, job.capacity)));
  return room.count > 0u;
}

fn endItem(item: u32, primitives: u32) {
  if (job.isWriting == 0u) {
    sums[job.sumStarts.x + item].x = primitives;
  }
}

fn toStored(vertex: Vertex) -> StoredVertex {
  return StoredVertex(vertex.position, vertex.uv.x, vertex.normal, vertex.uv.y, vertex.color, vertex.custom);
}

// `rank` counts the item's own primitives, and is below `room.count`.
fn writeVertex(rank: u32, corner: u32, stored: StoredVertex) {
  ownOutput.vertices[(room.first + rank) * OUTPUT_SIZE + corner] = stored;
}

// A dispatch folds into rows, because one dimension holds at most 65,535 workgroups.
fn groupIndex(id: vec3u, groups: vec3u) -> u32 {
  return id.y * groups.x + id.x;
}

// A white vertex.
fn vertexAt(position: vec3f) -> Vertex {
  var vertex: Vertex;
  vertex.position = position;
  vertex.color = vec4f(1.0);
  return vertex;
}

// For the input mesh's own shader.
fn modelMatrix(entity: u32) -> mat4x4f {
  return stage.model;
}

fn meshData(entity: u32) -> vec4f {
  return stage.meshData;
}

fn localTranslation(entity: u32) -> vec3f {
  return stage.model[3].xyz - view.origin;
}

#if HAS_INPUT
fn inputPrimitives() -> u32 {
#if INPUT_IS_OUTPUT
  return stageOutput.header.primitives;
#else
  return job.items;
#endif
}

fn inputVertex(primitiveIndex: u32, corner: u32) -> Vertex {
  var index = primitiveIndex * INPUT_SIZE + corner;
  if (job.isListed != 0u) {
    index = geometryWords[job.listAddress + index];
  }
  var vertex = loadVertex(job.firstWord, index);
  vertex.entity = stage.entity;
  vertex.params = stage.params;
#if DEFORM_HOOK
  vertex = deform(vertex);
#endif
  return vertex;
}
#endif
