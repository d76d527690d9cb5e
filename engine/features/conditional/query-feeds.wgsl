// Sets a condition's answer if any of its entity's queries, one for each view, saw a sample.

@group(0) @binding(0) var<storage> links: QueryLinks;
@group(0) @binding(1) var<storage> results: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> answers: array<atomic<u32>>;

struct QueryLinks {
  count: u32,
  // A query, and the answer that it counts towards.
  pairs: array<vec2u>,
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn answer(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  if (index < links.count && any(results[links.pairs[index].x] != vec2u())) {
    atomicStore(&answers[links.pairs[index].y], 1u);
  }
}
