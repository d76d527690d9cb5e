// An item is one invocation for one primitive of the input. Strips become lists as they are emitted.

struct Primitive {
  // Adjacent vertices included, in the order that the topology gives.
  vertices: array<Vertex, INPUT_SIZE>,
  index: u32,
  invocation: u32,
}

var<private> finishedPrimitives: u32;
var<private> stripLength: u32;
var<private> lastVertex: StoredVertex;
var<private> lastButOneVertex: StoredVertex;

fn emitVertex(vertex: Vertex) {
  let stored = toStored(vertex);
  stripLength++;
  if (stripLength >= OUTPUT_SIZE) {
    if (finishedPrimitives < room.count) {
      finishPrimitive(finishedPrimitives, stored);
    }
    finishedPrimitives++;
  }
  lastButOneVertex = lastVertex;
  lastVertex = stored;
}

fn endPrimitive() {
  stripLength = 0u;
}

fn finishPrimitive(rank: u32, newest: StoredVertex) {
#if TRIANGLES
  // Every other triangle swaps its last two vertices, to keep the winding.
  let swap = 1u - stripLength % 2u;
  writeVertex(rank, 0u, lastButOneVertex);
  writeVertex(rank, 1u + swap, lastVertex);
  writeVertex(rank, 2u - swap, newest);
#elif LINES
  writeVertex(rank, 0u, lastVertex);
  writeVertex(rank, 1u, newest);
#else
  writeVertex(rank, 0u, newest);
#endif
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn runPrimitives(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let item = groupIndex(id, groups) * WORKGROUP_SIZE + thread;
  if (!beginItem(item)) {
    return;
  }
  var input: Primitive;
  input.index = item / INVOCATIONS;
  input.invocation = item % INVOCATIONS;
  if (input.index < inputPrimitives()) {
    for (var corner = 0u; corner < INPUT_SIZE; corner++) {
      input.vertices[corner] = inputVertex(input.index, corner);
    }
    primitive(input);
  }
  endItem(item, finishedPrimitives);
}
