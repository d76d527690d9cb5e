// Adds to the primitive count in an output's header.

@group(0) @binding(0) var<uniform> shape: OutputShape;
@group(0) @binding(1) var<storage> added: u32;
@group(0) @binding(2) var<storage, read_write> header: OutputHeader;

@compute @workgroup_size(1)
fn addCount() {
  header.emitted = min(header.emitted + added, MAX_COUNT);
  header.mostEmitted = max(header.mostEmitted, header.emitted);
  header.primitives = min(header.emitted, shape.capacity);
  header.draw = vec4u(header.primitives * shape.primitiveSize, 1u, 0u, 0u);
}
