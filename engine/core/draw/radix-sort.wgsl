// A stable least-significant-digit radix sort of one batch's visible list, back to front. Each of four rounds counts
// the digits of each tile, scans the counts, and scatters. An item is a key and an entity.

const TILE = 1024u;
const RADIX = 256u;

struct Counts {
  items: u32,
  // Where the digit lies that is counted next, and the one that is scattered next.
  countShift: u32,
  scatterShift: u32,
  totals: array<u32, RADIX>,
  ofTiles: array<array<u32, RADIX>>,
}

struct Part {
  // It ends before this item: an entity of another batch, which is drawn next.
  end: vec2u,
  args: u32,
}

struct Job {
  listArgs: u32,
  partCount: u32,
  parts: array<Part>,
}

#if KEYS || FINISH
@group(0) @binding(0) var<storage, read_write> counts: Counts;
@group(0) @binding(1) var<storage, read_write> items: array<vec2u>;
@group(0) @binding(2) var<storage> job: Job;
@group(0) @binding(3) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(4) var<storage, read_write> visibleEntities: array<u32>;
#endif

#if KEYS
@group(0) @binding(5) var<storage> spheres: array<vec4f>;
@group(0) @binding(6) var<uniform> view: View;
@group(0) @binding(7) var<storage> instances: array<Instance>;
@group(0) @binding(8) var remainders: texture_2d<f32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn makeKeys(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  let count = atomicLoad(&indirectArgs[job.listArgs].counter);
  if (index == 0u) {
    counts.items = count;
    counts.countShift = 0u;
  }
  if (index < count) {
    let entity = visibleEntities[indirectArgs[job.listArgs].listStart + index];
    var centre = spheres[entity].xyz - view.origin;
    if (instances[entity].material >= HAS_REMAINDER) {
      centre += textureLoad(remainders, remainderTexel(entity), 0).xyz;
    }
    let depth = dot(view.forward, centre);
    // As the CPU's sort has it: unsigned order is the reverse of the floats' order, and -0 is 0.
    let bits = select(bitcast<u32>(depth), 0u, depth == 0.0);
    items[index] = vec2u(select(bits ^ 0x7fffffffu, bits, depth < 0.0), entity);
  }
}
#elif COUNT
@group(0) @binding(0) var<storage, read_write> counts: Counts;
@group(0) @binding(1) var<storage> items: array<vec2u>;
var<workgroup> histogram: array<atomic<u32>, RADIX>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn countDigits(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) thread: u32) {
  let end = min((tile.x + 1u) * TILE, counts.items);
  for (var index = tile.x * TILE + thread; index < end; index += WORKGROUP_SIZE) {
    atomicAdd(&histogram[(items[index].x >> counts.countShift) % RADIX], 1u);
  }
  workgroupBarrier();
  for (var digit = thread; digit < RADIX; digit += WORKGROUP_SIZE) {
    counts.ofTiles[tile.x][digit] = atomicLoad(&histogram[digit]);
  }
}
#elif SCAN
@group(0) @binding(0) var<storage, read_write> counts: Counts;

@compute @workgroup_size(WORKGROUP_SIZE)
fn scanDigits(@builtin(global_invocation_id) id: vec3u) {
  var total = 0u;
  for (var tile = 0u; tile * TILE < counts.items; tile++) {
    let count = counts.ofTiles[tile][id.x];
    counts.ofTiles[tile][id.x] = total;
    total += count;
  }
  counts.totals[id.x] = total;
  if (id.x == 0u) {
    counts.scatterShift = counts.countShift;
    counts.countShift += 8u;
  }
}
#elif SCATTER
@group(0) @binding(0) var<storage> counts: Counts;
@group(0) @binding(1) var<storage> items: array<vec2u>;
@group(0) @binding(2) var<storage, read_write> sorted: array<vec2u>;
// Where this tile's next item of each digit goes.
var<workgroup> places: array<u32, RADIX>;
// For each digit, a bit for each of the 64 invocations that holds one.
var<workgroup> holders: array<array<atomic<u32>, 2>, RADIX>;
var<workgroup> sums: array<u32, WORKGROUP_SIZE>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn scatterItems(@builtin(workgroup_id) tile: vec3u, @builtin(local_invocation_index) thread: u32) {
  if (tile.x * TILE >= counts.items) {
    return;
  }
  for (var digit = thread * 4u; digit < thread * 4u + 4u; digit++) {
    sums[thread] += counts.totals[digit];
  }
  workgroupBarrier();
  var below = 0u;
  for (var earlier = 0u; earlier < thread; earlier++) {
    below += sums[earlier];
  }
  for (var digit = thread * 4u; digit < thread * 4u + 4u; digit++) {
    places[digit] = below + counts.ofTiles[tile.x][digit];
    below += counts.totals[digit];
  }

  let own = select(vec2u(), vec2u(1u << (thread % 32u)), vec2u(thread / 32u) == vec2u(0u, 1u));
  let before = vec2u(own.x - 1u, max(own.y, 1u) - 1u);
  for (var first = tile.x * TILE; first < min((tile.x + 1u) * TILE, counts.items); first += WORKGROUP_SIZE) {
    let exists = first + thread < counts.items;
    let item = items[first + thread];
    let digit = (item.x >> counts.scatterShift) % RADIX;
    workgroupBarrier();
    atomicOr(&holders[digit][thread / 32u], select(0u, own.x | own.y, exists));
    workgroupBarrier();
    let alike = vec2u(atomicLoad(&holders[digit][0]), atomicLoad(&holders[digit][1]));
    let rank = dot(countOneBits(alike & before), vec2u(1u));
    let place = places[digit];
    workgroupBarrier();
    if (exists) {
      sorted[place + rank] = item;
      if (rank == 0u) {
        places[digit] = place + dot(countOneBits(alike), vec2u(1u));
        atomicStore(&holders[digit][0], 0u);
        atomicStore(&holders[digit][1], 0u);
      }
    }
  }
}
#else
fn countBefore(end: vec2u) -> u32 {
  var low = 0u;
  for (var high = counts.items; low < high;) {
    let middle = (low + high) / 2u;
    let item = items[middle];
    if (item.x < end.x || (item.x == end.x && item.y < end.y)) {
      low = middle + 1u;
    } else {
      high = middle;
    }
  }
  return low;
}

// Writes the list back, and deals it out to the draws.
@compute @workgroup_size(WORKGROUP_SIZE)
fn finishSort(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id);
  let listStart = indirectArgs[job.listArgs].listStart;
  if (index < counts.items) {
    visibleEntities[listStart + index] = items[index].y;
  }
  if (index < job.partCount) {
    let start = select(0u, countBefore(job.parts[max(index, 1u) - 1u].end), index > 0u);
    let args = &indirectArgs[job.parts[index].args];
    (*args).listStart = listStart + start;
    atomicStore(&(*args).counter, countBefore(job.parts[index].end) - start);
  }
}
#endif
