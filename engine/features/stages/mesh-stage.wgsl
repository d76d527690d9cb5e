// An item is a workgroup. Its threads fill a small indexed mesh in shared memory, and then write out the primitives
// that were set, in the order of their indices.

var<workgroup> groupVertices: array<StoredVertex, MAX_VERTICES>;
// Three vertex indices, a byte each.
var<workgroup> groupPrimitives: array<u32, MAX_PRIMITIVES>;
// A bit for each primitive that is set.
var<workgroup> setBits: array<atomic<u32>, (MAX_PRIMITIVES + 31u) / 32u>;
var<workgroup> groupHasWork: bool;

fn setVertex(index: u32, vertex: Vertex) {
  if (job.isWriting != 0u && index < MAX_VERTICES) {
    groupVertices[index] = toStored(vertex);
  }
}

fn setCorners(index: u32, corners: vec3u) {
  if (index < MAX_PRIMITIVES && all(corners < vec3u(MAX_VERTICES))) {
    groupPrimitives[index] = corners.x | (corners.y << 8u) | (corners.z << 16u);
    atomicOr(&setBits[index / 32u], 1u << (index % 32u));
  }
}

#if TRIANGLES
fn setTriangle(index: u32, a: u32, b: u32, c: u32) {
  setCorners(index, vec3u(a, b, c));
}
#elif LINES
fn setLine(index: u32, a: u32, b: u32) {
  setCorners(index, vec3u(a, b, 0u));
}
#else
fn setPoint(index: u32, vertex: u32) {
  setCorners(index, vec3u(vertex, 0u, 0u));
}
#endif

fn setBefore(index: u32) -> u32 {
  var count = 0u;
  for (var bit = 0u; bit < index; bit += 32u) {
    count += countOneBits(extractBits(atomicLoad(&setBits[bit / 32u]), 0u, index - bit));
  }
  return count;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn runWorkgroups(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let item = groupIndex(id, groups);
  let hasWork = beginItem(item);
  if (thread == 0u) {
    groupHasWork = hasWork;
  }
  // All threads agree, but the game's code may use barriers only if the compiler can tell.
  if (!workgroupUniformLoad(&groupHasWork)) {
    return;
  }
  mesh(vec3u(item % GROUPS_X, item / GROUPS_X % GROUPS_Y, item / (GROUPS_X * GROUPS_Y)), thread);
  workgroupBarrier();

  if (job.isWriting == 0u) {
    if (thread == 0u) {
      endItem(item, setBefore(MAX_PRIMITIVES));
    }
    return;
  }
  for (var index = thread; index < MAX_PRIMITIVES; index += WORKGROUP_SIZE) {
    let rank = setBefore(index);
    if (extractBits(atomicLoad(&setBits[index / 32u]), index % 32u, 1u) != 0u && rank < room.count) {
      for (var corner = 0u; corner < OUTPUT_SIZE; corner++) {
        writeVertex(rank, corner, groupVertices[extractBits(groupPrimitives[index], corner * 8u, 8u)]);
      }
    }
  }
}
