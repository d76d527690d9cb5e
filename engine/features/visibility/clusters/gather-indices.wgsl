// Copies the indices of the meshlets that passed into one run, in order, so that ties in depth always fall one way.
// As in any packed draw, an index's high bits number the entity in the list, so the vertex stage needs nothing new.

@group(0) @binding(0) var<uniform> phase: CullingPhase;
@group(0) @binding(1) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(2) var<uniform> job: MeshletJob;
@group(0) @binding(3) var<storage> meshlets: array<Meshlet>;
@group(0) @binding(4) var<storage> verdicts: array<u32>;
@group(0) @binding(5) var<storage> geometryWords: array<u32>;
@group(0) @binding(6) var<storage, read_write> drawnIndices: array<u32>;

var<workgroup> before: atomic<u32>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn gatherIndices(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let group = itemIndex(id) / WORKGROUP_SIZE;
  let hasWork = group * WORKGROUP_SIZE < job.room * job.meshletCount && verdicts[totalAt(group)] != 0u;
  for (var earlier = lane; hasWork && earlier < group; earlier += WORKGROUP_SIZE) {
    atomicAdd(&before, verdicts[totalAt(earlier)]);
  }
  workgroupBarrier();
  if (!hasWork) {
    return;
  }
  if (lane == 0u) {
    atomicAdd(&indirectArgs[phase.firstArgs + job.drawArgs].counter, verdicts[totalAt(group)]);
  }

  // All lanes copy each meshlet together, so that their writes lie side by side.
  var destination = atomicLoad(&before);
  for (var i = 0u; i < WORKGROUP_SIZE; i++) {
    let count = indicesOf(verdicts[verdictAt(group, i)]);
    if (count == 0u) {
      continue;
    }
    let item = group * WORKGROUP_SIZE + i;
    let source = job.firstIndex + meshlets[item % job.meshletCount].firstIndex;
    let highBits = item / job.meshletCount * indirectArgs[job.listArgs].verticesPerCopy;
    for (var k = lane; k < count; k += WORKGROUP_SIZE) {
      drawnIndices[destination + k] = geometryWords[source + k] + highBits;
    }
    destination += count;
  }
}
