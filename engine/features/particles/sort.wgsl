// The two ends of a radix sort that puts the particles of all emitters in a view from back to front at once. A key is
// the emitter's number above the particle's depth, so each emitter's particles stay together.

struct Sorted {
  firstItem: u32,
  start: u32,
  orderStart: u32,
  quads: u32,
}

struct Job {
  count: u32,
  items: u32,
  // Where this view's order starts.
  base: u32,
  // What the emitters' numbers take of a key.
  bits: u32,
  emitters: array<Sorted>,
}

@group(0) @binding(0) var<storage> job: Job;
@group(0) @binding(1) var<uniform> view: View;
@group(0) @binding(2) var<storage, read_write> items: array<vec2u>;

fn emitterOf(item: u32) -> u32 {
  var low = 0u;
  for (var high = job.count; high - low > 1u;) {
    let middle = (low + high) / 2u;
    if (job.emitters[middle].firstItem <= item) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return low;
}

#if KEYS
// The start of the sort's own counts.
struct Counts {
  items: u32,
  countShift: u32,
}

@group(0) @binding(3) var<storage, read_write> counts: Counts;
@group(0) @binding(4) var<storage> billboards: array<ParticleBillboard>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn makeKeys(@builtin(global_invocation_id) id: vec3u) {
  let item = itemIndex(id);
  if (item == 0u) {
    counts = Counts(job.items, 0u);
  }
  if (item < job.items) {
    let number = emitterOf(item);
    let emitter = job.emitters[number];
    // Oldest first, so that the newer of two at one depth lies on top.
    let rank = emitter.quads - 1u - (item - emitter.firstItem);
    let depth = dot(view.forward, billboards[emitter.start + rank].position);
    let bits = select(bitcast<u32>(depth), 0u, depth == 0.0);
    let farFirst = select(bits ^ 0x7fffffffu, bits, depth < 0.0);
    items[item] = vec2u((number << (32u - job.bits)) | (farFirst >> job.bits), rank);
  }
}
#else
@group(0) @binding(3) var<storage, read_write> orders: array<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn writeOrder(@builtin(global_invocation_id) id: vec3u) {
  let item = itemIndex(id);
  if (item == 0u) {
    orders[view.id] = job.base;
  }
  if (item < job.items) {
    let emitter = job.emitters[emitterOf(item)];
    orders[job.base + emitter.orderStart + item - emitter.firstItem] = items[item].y;
  }
}
#endif
