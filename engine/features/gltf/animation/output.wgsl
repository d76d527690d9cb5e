// Turns a copy's local pose into what draws read: joint matrices, lists of morph targets, and the rows of the entities
// that stand for its joints. An invocation does at most one joint or part, and one row.

@group(0) @binding(4) var<storage, read_write> poses: array<vec4u>;
@group(0) @binding(5) var<storage, read_write> entityTable: array<f32>;

fn writeRow(cell: u32, entity: u32) {
  let capacity = arrayLength(&entityTable) / COLUMN_COUNT;
  let at = localAt(cell);
  for (var k = 0u; k < 3u; k++) {
    entityTable[(COLUMN_POSITION + k) * capacity + entity] = locals[at][k];
    entityTable[(COLUMN_ROTATION + k) * capacity + entity] = locals[at + 1u][k];
    entityTable[(COLUMN_SCALE + k) * capacity + entity] = locals[at + 2u][k];
  }
  entityTable[(COLUMN_ROTATION + 3u) * capacity + entity] = locals[at + 1u].w;
}

fn writeJoint(joint: u32) {
  let bind = transpose(mat3x4f(vector(joint + JOINT_BIND), vector(joint + JOINT_BIND + 4u), vector(joint + JOINT_BIND + 8u)));
  let rows = transpose(intoModel(bind, library[joint + JOINT_CELL] + 1u));
  let at = jobs[job + JOB_SHARE] + library[joint + JOINT_PLACE];
  poses[at] = bitcast<vec4u>(rows[0] * float(joint + JOINT_MIRROR));
  poses[at + 1u] = bitcast<vec4u>(rows[1]);
  poses[at + 2u] = bitcast<vec4u>(rows[2]);
}

fn writeRecord(part: u32) {
  let share = jobs[job + JOB_SHARE];
  let at = share + library[part + PART_RECORD];
  var count = 0u;
  for (var morph = 0u; morph < library[part + PART_TARGETS]; morph++) {
    let weight = bitcast<u32>(locals[localAt(0u) + library[part + PART_SLOT] + morph / 4u][morph % 4u]);
    // By its exponent, a weight is neither 0 nor infinite nor NaN.
    if (extractBits(weight, 23u, 8u) - 1u < 254u) {
      count++;
      poses[at + count] = vec4u(library[part + PART_DELTAS] + morph * library[part + PART_SPACING], weight, 0u, 0u);
    }
  }
  var record: vec4u;
  record[FIRST_JOINT] = (share + library[part + PART_FIRST_JOINT]) * library[part + PART_IS_SKINNED];
  record[MORPH_COUNT] = count;
  record[MORPH_STRIDE] = library[part + PART_STRIDE];
  record[VISIT] = jobs[job + JOB_VISIT];
  poses[at] = record;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn outputPoses(@builtin(global_invocation_id) id: vec3u) {
  if (!openJob(itemIndex(id) / BLOCK)) {
    return;
  }
  let item = itemIndex(id) - firstItem;
  let entity = mountOf(item);
  if (entity != 0u) {
    writeRow(item, entity);
  }
  if (jobs[job + JOB_VISIT] == 0u) {
    return;
  }
  let joints = library[rig + RIG_JOINT_COUNT];
  if (item < joints) {
    writeJoint(rig + library[rig + RIG_JOINTS] + item * JOINT_WORDS);
  } else if (item - joints < library[rig + RIG_PART_COUNT]) {
    writeRecord(rig + library[rig + RIG_PARTS] + (item - joints) * PART_WORDS);
  }
}
