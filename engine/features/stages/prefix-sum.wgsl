// One level of a prefix sum. An entry is a count, and the sum of the counts before it in its own chunk.

@group(0) @binding(0) var<uniform> level: SumLevel;
@group(0) @binding(1) var<storage, read_write> sums: array<vec2u>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn sumChunk(@builtin(global_invocation_id) id: vec3u) {
  let chunk = itemIndex(id);
  let first = chunk << CHUNK_BITS;
  if (first >= level.length) {
    return;
  }
  var sum = 0u;
  for (var i = level.start + first; i < level.start + min(first + (1u << CHUNK_BITS), level.length); i++) {
    sums[i].y = sum;
    sum = min(sum + min(sums[i].x, MAX_COUNT), MAX_COUNT);
  }
  sums[level.above + chunk].x = sum;
}
