// Tests each cluster of each listed entity, and copies the indices of those that may show into one run. As in any
// packed draw, an index's high bits number the entity in the list, so the vertex stage needs nothing new.

@group(0) @binding(0) var<uniform> phase: Phase;
@group(0) @binding(1) var pyramid: texture_2d<f32>;
@group(0) @binding(2) var<uniform> view: View;
@group(0) @binding(3) var<storage> instances: array<Instance>;
@group(0) @binding(4) var<storage, read_write> records: array<Record>;
@group(0) @binding(5) var<storage> visibleEntities: array<u32>;
@group(0) @binding(6) var<uniform> split: Split;
@group(0) @binding(7) var<storage> clusters: array<Cluster>;
@group(0) @binding(8) var<storage> geometryWords: array<u32>;
@group(0) @binding(9) var<storage, read_write> drawnIndices: array<u32>;
// For each cluster of each entity: whether the early phase left it to the late one.
@group(0) @binding(10) var<storage, read_write> undecided: array<u32>;

struct Copy {
  source: u32,
  destination: u32,
  count: u32,
  highBits: u32,
}

var<workgroup> copies: array<Copy, WORKGROUP_SIZE>;
var<workgroup> copyCount: atomic<u32>;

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
  return dot(sight, axis) > cluster.spread * length(sight) + length(cluster.halfSize);
}

// Queues the cluster's indices if it may show. Returns whether the late phase must look at it again.
fn cullCluster(place: u32, cluster: Cluster) -> bool {
  let list = &records[split.listRecord];
  let rows = instances[visibleEntities[(*list).listStart + place]].rows;
  let box = placeBox(rows, cluster.centre, cluster.halfSize);
  if (!touchesFrustum(box) || facesAway(cluster, rows)) {
    return false;
  }
  if (split.isTested != 0u && isHidden(box)) {
    return true;
  }
  let destination = atomicAdd(&records[phase.firstRecord + split.drawRecord].counter, cluster.indexCount);
  copies[atomicAdd(&copyCount, 1u)] = Copy(split.firstIndex + cluster.firstIndex, destination, cluster.indexCount, place * (*list).verticesPerCopy);
  return false;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn cullClusters(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let item = itemIndex(id);
  let place = item / split.clusterCount;
  let listed = min(atomicLoad(&records[split.listRecord].counter), split.room);
  if (item == 0u) {
    records[phase.firstRecord + split.drawRecord].visibleCount = listed;
  }
  if (place < split.room && (phase.isLate == 0u || undecided[item] != 0u)) {
    // The late phase may yet list an entity in an empty place.
    undecided[item] = u32(place >= listed || cullCluster(place, clusters[item % split.clusterCount]));
  }

  // All lanes copy each cluster together, so that their writes lie side by side.
  workgroupBarrier();
  let count = atomicLoad(&copyCount);
  for (var i = 0u; i < count; i++) {
    let copy = copies[i];
    for (var k = lane; k < copy.count; k += WORKGROUP_SIZE) {
      drawnIndices[copy.destination + k] = geometryWords[copy.source + k] + copy.highBits;
    }
  }
}
