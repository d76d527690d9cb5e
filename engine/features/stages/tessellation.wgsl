// An item is a patch. One invocation counts its primitives, and several lanes share the writing of them.

// In Vulkan's order. An outer level of 0 or less discards the patch.
struct Levels {
  outer: vec4f,
  inner: vec2f,
}

struct DomainPoint {
  // u and v or, in a triangle, the weights of its three corners.
  coordinate: vec3f,
  patchIndex: u32,
}

var<private> currentPatch: u32;

fn controlPoint(index: u32) -> Vertex {
  return inputVertex(currentPatch, min(index, INPUT_SIZE - 1u));
}

// The same for both patches at an edge. It falls with the reciprocal of the distance, as size on screen does.
fn edgeLevel(a: vec3f, b: vec3f) -> f32 {
  let rule = levelRule;
  let away = clamp(distanceToEye((a + b) * 0.5), rule.near, rule.far);
  let nearness = rule.near * (rule.far - away) / (away * (rule.far - rule.near));
  return clamp(mix(rule.least, rule.most, nearness), rule.least, rule.most);
}

fn builtInLevels() -> Levels {
#if BEZIER
  if (levelRule.byDistance != 0u) {
    var sides = vec4f(1.0);
    for (var side = 0u; side < SIDES; side++) {
      sides[side] = edgeLevel(sideEnd(side, 0u), sideEnd(side, 1u));
    }
    let inner = max(sides.xy, sides.zw);
#if TRIANGLES
    return Levels(sides.yzxw, vec2f(max(inner.x, inner.y)));
#elif QUADS
    return Levels(sides.wxyz, inner);
#else
    return Levels(inner.yxyx, inner);
#endif
  }
#endif
  return Levels(levelRule.outer, levelRule.inner);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn runPatches(
  @builtin(workgroup_id) id: vec3u,
  @builtin(num_workgroups) groups: vec3u,
  @builtin(local_invocation_index) thread: u32,
) {
  let invocation = groupIndex(id, groups) * WORKGROUP_SIZE + thread;
  let lane = invocation % job.lanes;
  currentPatch = invocation / job.lanes;
  if (!beginItem(currentPatch) || (lane > 0u && lane >= room.count)) {
    return;
  }
  loadPatch();
  var levels = builtInLevels();
#if CONTROL_HOOK
  levels = control(levels, currentPatch);
#endif
  let division = divide(levels);
  if (job.isWriting == 0u) {
    endItem(currentPatch, select(primitivesOf(division), 0u, isDiscarded(levels)));
  }
  for (var rank = lane; rank < room.count; rank += job.lanes) {
    let corners = cornersOf(division, rank);
    for (var corner = 0u; corner < OUTPUT_SIZE; corner++) {
      var vertex = builtInPoint(corners[corner]);
#if EVALUATE_HOOK
      vertex = evaluate(vertex, DomainPoint(corners[corner], currentPatch));
#endif
      writeVertex(rank, corner, toStored(vertex));
    }
  }
}
