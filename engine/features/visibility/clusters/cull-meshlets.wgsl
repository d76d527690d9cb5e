// Tests each meshlet of each visible entity, and notes how many indices it adds to the draw.

@group(0) @binding(0) var<uniform> phase: CullingPhase;
@group(0) @binding(1) var pyramid: texture_2d<f32>;
@group(0) @binding(2) var<uniform> view: View;
@group(0) @binding(3) var<storage> instances: array<Instance>;
@group(0) @binding(4) var<storage, read_write> indirectArgs: array<IndirectArgs>;
@group(0) @binding(5) var<storage> visibleEntities: array<u32>;
@group(0) @binding(6) var<uniform> job: MeshletJob;
@group(0) @binding(7) var<storage> meshlets: array<Meshlet>;
@group(0) @binding(8) var<storage, read_write> verdicts: array<u32>;

var<workgroup> total: atomic<u32>;

fn touchesFrustum(box: Box) -> bool {
  var least = 0.0;
  for (var side = 0u; side < 6u; side++) {
    let plane = view.frustum[side];
    let rounding = dot(abs(plane), vec4f(abs(box.centre), 1.0)) * 5e-7;
    least = min(least, dot(plane, vec4f(box.centre, 1.0)) + dot(abs(plane.xyz * box.axes), vec3f(1.0)) + rounding);
  }
  return least >= 0.0;
}

// Judged in the mesh's own space, where the answer is the same under any scale or shear.
fn facesAway(meshlet: Meshlet, rows: mat3x4f) -> bool {
  let axes = axesOf(rows);
  let volume = determinant(axes);
  if (job.dropped == 0.0 || abs(volume) < 1e-30) {
    return false;
  }
  let inverse = transpose(mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]))) * (1.0 / volume);
  let axis = meshlet.axis * job.dropped;
  if (view.orthographic != 0u) {
    return dot(normalize(inverse * view.forward), axis) > meshlet.spread;
  }
  let sight = meshlet.centre - inverse * (view.eye - vec3f(rows[0].w, rows[1].w, rows[2].w));
  let rounding = length(inverse * view.origin) * 2e-7;
  return dot(sight, axis) > meshlet.spread * length(sight) + length(meshlet.halfSize) + rounding;
}

fn lodView(place: u32, meshlet: Meshlet) -> u32 {
  let rows = instances[visibleEntities[indirectArgs[job.listArgs].listStart + place]].rows;
  let box = placeBox(rows, meshlet.centre, meshlet.halfSize);
  if (!touchesFrustum(box) || facesAway(meshlet, rows)) {
    return 0u;
  }
  return select(meshlet.indexCount, UNDECIDED, job.isTested != 0u && isHidden(box));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn cullMeshlets(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let item = itemIndex(id);
  let place = item / job.meshletCount;
  let list = &indirectArgs[job.listArgs];
  let wanted = atomicLoad(&(*list).counter);
  let listed = min(wanted, job.room);
  if (item == 0u) {
    indirectArgs[phase.firstArgs + job.drawArgs].visibleCount = listed;
  }
  if (item == 0u && phase.isLate == 0u) {
    // Entities beyond the index buffer's capacity are drawn whole, from the rest of the same list.
    let whole = &indirectArgs[phase.firstArgs + job.wholeArgs];
    (*whole).listStart = (*list).listStart + listed;
    atomicStore(&(*whole).counter, wanted - listed);
  }

  let group = item / WORKGROUP_SIZE;
  let isInRange = group * WORKGROUP_SIZE < job.room * job.meshletCount;
  if (isInRange) {
    let at = verdictAt(group, lane);
    var verdict = 0u;
    if (place < listed && (phase.isLate == 0u || verdicts[at] == UNDECIDED)) {
      verdict = lodView(place, meshlets[item % job.meshletCount]);
    }
    verdicts[at] = verdict;
    atomicAdd(&total, indicesOf(verdict));
  }
  workgroupBarrier();
  if (isInRange && lane == 0u) {
    verdicts[totalAt(group)] = atomicLoad(&total);
  }
}
