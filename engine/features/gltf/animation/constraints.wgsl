// Solves one copy's look-ats and two-bone IK in order, in its local pose. The steps are those of solvers.ts.

const UP = vec3f(0.0, 1.0, 0.0);
const FRONT = vec3f(0.0, 0.0, 1.0);
const IDENTITY = mat4x3f(1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0);

fn rotationOf(cell: u32) -> vec4f {
  return normalize(locals[localAt(cell) + 1u]);
}

fn modelRotation(cell: u32) -> vec4f {
  var rotation = vec4f(0.0, 0.0, 0.0, 1.0);
  for (var above = cell + 1u; above != 0u; above = library[cellAt(above - 1u) + CELL_PARENT]) {
    rotation = product(rotationOf(above - 1u), rotation);
  }
  return rotation;
}

fn turned(v: vec3f, q: vec4f) -> vec3f {
  return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

fn about(axis: vec3f, angle: f32) -> vec4f {
  return vec4f(axis * sin(angle / 2.0), cos(angle / 2.0));
}

fn parentMatrix(cell: u32) -> mat4x3f {
  return intoModel(IDENTITY, library[cellAt(cell) + CELL_PARENT]);
}

fn originOf(cell: u32) -> vec3f {
  return parentMatrix(cell) * vec4f(locals[localAt(cell)].xyz, 1.0);
}

// From a node's origin to a point of the model, in its parent's space.
fn seenFrom(cell: u32, parent: mat4x3f, point: vec3f) -> vec3f {
  let cofactors = mat3x3f(cross(parent[1], parent[2]), cross(parent[2], parent[0]), cross(parent[0], parent[1]));
  return (point - parent[3]) * cofactors / dot(parent[0], cofactors[0]) - locals[localAt(cell)].xyz;
}

fn angleOf(a: vec3f, b: vec3f) -> f32 {
  return atan2(length(cross(a, b)), dot(a, b));
}

fn normalOf(a: vec3f, b: vec3f) -> vec3f {
  let normal = cross(a, b);
  let anyOther = cross(a, select(UP, FRONT, abs(a.z) < 0.9 * length(a)));
  return normalize(select(normal, anyOther, length(normal) <= TINY * length(a) * length(b)));
}

fn rotate(cell: u32, by: vec4f) {
  locals[localAt(cell) + 1u] = product(by, rotationOf(cell));
}

fn swing(cell: u32, a: vec3f, b: vec3f) {
  if (length(a) * length(b) > 0.0) {
    rotate(cell, about(normalOf(a, b), angleOf(a, b)));
  }
}

fn twist(cell: u32, along: vec3f, a: vec3f, b: vec3f, share: f32) {
  let axis = normalize(along);
  let flatA = cross(axis, a);
  let flatB = cross(axis, b);
  if (length(along) > 0.0 && length(flatA) * length(flatB) > TINY * length(a) * length(b)) {
    rotate(cell, about(axis, atan2(dot(axis, cross(flatA, flatB)), dot(flatA, flatB)) * share));
  }
}

fn look(goal: u32) {
  let cell = jobs[goal + GOAL_CELLS];
  let forward = jobVector(goal + GOAL_AXIS).xyz;
  let facing = turned(forward, rotationOf(cell));
  let wanted = seenFrom(cell, parentMatrix(cell), jobVector(goal + GOAL_TARGET).xyz);
  if (!(length(wanted) > 0.0)) {
    return;
  }
  let angle = min(angleOf(facing, wanted), jobFloat(goal + GOAL_MAX_ANGLE)) * jobFloat(goal + GOAL_WEIGHT);
  let allowed = turned(facing, about(normalOf(facing, wanted), angle));
  let up = turned(jobVector(goal + GOAL_UP).xyz, rotationOf(cell));
  let levelness = saturate(2.0 * vec2f(length(cross(up, facing)), length(cross(up, allowed))));
  twist(cell, up, facing, allowed, levelness.x * levelness.y);
  swing(cell, turned(forward, rotationOf(cell)), allowed);
}

fn reach(goal: u32, kind: u32) {
  let cells = vec3u(jobs[goal + GOAL_CELLS], jobs[goal + GOAL_CELLS + 1u], jobs[goal + GOAL_CELLS + 2u]);
  let before = mat3x4f(rotationOf(cells.x), rotationOf(cells.y), rotationOf(cells.z));
  let aboveUpper = parentMatrix(cells.x);
  let aboveLower = parentMatrix(cells.y);
  let top = aboveUpper * vec4f(locals[localAt(cells.x)].xyz, 1.0);
  let middle = aboveLower * vec4f(locals[localAt(cells.y)].xyz, 1.0);
  let tip = originOf(cells.z);
  var point = jobVector(goal + GOAL_TARGET).xyz;
  var held = jobVector(goal + GOAL_ROTATION);
  if (kind == KIND_GROUND) {
    let normal = turned(UP, held);
    point = tip + UP * (dot(point - tip, normal) / max(normal.y, 0.1) + tip.y);
    held = product(about(normalOf(UP, normal), angleOf(UP, normal)), modelRotation(cells.z));
  }

  let toTop = seenFrom(cells.y, aboveLower, top);
  let toTip = seenFrom(cells.y, aboveLower, tip);
  let a = length(toTop);
  let b = length(toTip);
  if (!(a * b > 0.0)) {
    return;
  }
  let c = distance(top, point) * a / distance(top, middle);
  let bend = angleOf(toTop, toTip);
  let wanted = acos(clamp((a * a + b * b - c * c) / (2.0 * a * b), -1.0, 1.0));
  let hinge = normalOf(toTop, toTip);
  let bending = about(hinge, wanted - bend);
  rotate(cells.y, bending);
  let axis = seenFrom(cells.x, aboveUpper, point);
  swing(cells.x, seenFrom(cells.x, aboveUpper, originOf(cells.z)), axis);

  let pole = jobVector(goal + GOAL_AXIS).xyz;
  let hasPole = length(pole) > 0.0;
  if (hasPole || length(cross(toTop, toTip)) < STRAIGHT * a * b) {
    let side = seenFrom(cells.x, aboveUpper, top + select(FRONT, pole, hasPole));
    let outside = locals[localAt(cells.y)].xyz + cross(hinge, turned(toTip, bending) - toTop);
    twist(cells.x, axis, seenFrom(cells.x, aboveUpper, parentMatrix(cells.y) * vec4f(outside, 1.0)), side, 1.0);
  }
  if (kind != KIND_POSITION) {
    let parent = library[cellAt(cells.z) + CELL_PARENT] - 1u;
    locals[localAt(cells.z) + 1u] = product(conjugate(modelRotation(parent)), held);
  }
  for (var i = 0u; i < 3u; i++) {
    locals[localAt(cells[i]) + 1u] = slerp(before[i], rotationOf(cells[i]), jobFloat(goal + GOAL_WEIGHT));
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn solveConstraints(@builtin(global_invocation_id) id: vec3u) {
  // A job's first block does all of them, because each may build on those before it.
  if (!openJob(itemIndex(id)) || firstItem != itemIndex(id) * BLOCK) {
    return;
  }
  let first = overridesAt() + jobs[job + JOB_OVERRIDES] * OVERRIDE_WORDS;
  for (var i = 0u; i < jobs[job + JOB_CONSTRAINTS]; i++) {
    let goal = first + i * GOAL_WORDS;
    let kind = jobs[goal + GOAL_KIND];
    if (kind == KIND_LOOK_AT) {
      look(goal);
    } else {
      reach(goal, kind);
    }
  }
}
