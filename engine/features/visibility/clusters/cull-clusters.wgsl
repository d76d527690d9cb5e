// Tests each cluster of each listed entity, and notes how many indices it adds to the draw.

@group(0) @binding(0) var<uniform> phase: Phase;
@group(0) @binding(1) var pyramid: texture_2d<f32>;
@group(0) @binding(2) var<uniform> view: View;
@group(0) @binding(3) var<storage> instances: array<Instance>;
@group(0) @binding(4) var<storage, read_write> records: array<Record>;
@group(0) @binding(5) var<storage> visibleEntities: array<u32>;
@group(0) @binding(6) var<uniform> split: Split;
@group(0) @binding(7) var<storage> clusters: array<Cluster>;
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
fn facesAway(cluster: Cluster, rows: mat3x4f) -> bool {
  let axes = axesOf(rows);
  let volume = determinant(axes);
  if (split.dropped == 0.0 || abs(volume) < 1e-30) {
    return false;
  }
  let inverse = transpose(mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]))) * (1.0 / volume);
  let axis = cluster.axis * split.dropped;
  if (view.orthographic != 0u) {
    return dot(normalize(inverse * view.forward), axis) > cluster.spread;
  }
  let sight = cluster.centre - inverse * (view.eye - vec3f(rows[0].w, rows[1].w, rows[2].w));
  let rounding = length(inverse * view.origin) * 2e-7;
  return dot(sight, axis) > cluster.spread * length(sight) + length(cluster.halfSize) + rounding;
}

fn judge(place: u32, cluster: Cluster) -> u32 {
  let rows = instances[visibleEntities[records[split.listRecord].listStart + place]].rows;
  let box = placeBox(rows, cluster.centre, cluster.halfSize);
  if (!touchesFrustum(box) || facesAway(cluster, rows)) {
    return 0u;
  }
  return select(cluster.indexCount, UNDECIDED, split.isTested != 0u && isHidden(box));
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn cullClusters(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let item = itemIndex(id);
  let place = item / split.clusterCount;
  let list = &records[split.listRecord];
  let wanted = atomicLoad(&(*list).counter);
  let listed = min(wanted, split.room);
  if (item == 0u) {
    records[phase.firstRecord + split.drawRecord].visibleCount = listed;
  }
  if (item == 0u && phase.isLate == 0u) {
    // The entities that there is no room for are drawn whole, from the rest of the same list.
    let whole = &records[phase.firstRecord + split.wholeRecord];
    (*whole).listStart = (*list).listStart + listed;
    atomicStore(&(*whole).counter, wanted - listed);
  }

  let group = item / WORKGROUP_SIZE;
  let isInRange = group * WORKGROUP_SIZE < split.room * split.clusterCount;
  if (isInRange) {
    let at = verdictAt(group, lane);
    var verdict = 0u;
    if (place < listed && (phase.isLate == 0u || verdicts[at] == UNDECIDED)) {
      verdict = judge(place, clusters[item % split.clusterCount]);
    }
    verdicts[at] = verdict;
    atomicAdd(&total, indicesOf(verdict));
  }
  workgroupBarrier();
  if (isInRange && lane == 0u) {
    verdicts[totalAt(group)] = atomicLoad(&total);
  }
}
