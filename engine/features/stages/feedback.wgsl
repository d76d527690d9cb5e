// Copies a stage's primitives to the end of a feedback's, as far as they fit. Both have primitives of one size.

@group(0) @binding(0) var<uniform> shape: OutputShape;
@group(0) @binding(1) var<storage> source: StageOutput;
@group(0) @binding(2) var<storage, read_write> captured: StageOutput;

@compute @workgroup_size(WORKGROUP_SIZE)
fn capture(@builtin(global_invocation_id) id: vec3u) {
  let vertex = itemIndex(id);
  let held = captured.header.primitives;
  if (vertex < min(source.header.primitives, shape.capacity - held) * shape.primitiveSize) {
    captured.vertices[held * shape.primitiveSize + vertex] = source.vertices[vertex];
  }
}
