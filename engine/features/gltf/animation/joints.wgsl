// Poses one joint of one copy from a packed clip (see packed-clip.ts). Each joint walks up the skeleton by itself,
// so there is no order to keep. The arithmetic is that of clip.ts and pose.ts.

struct Jobs {
  header: Header,
  list: array<Job>,
}

@group(0) @binding(0) var<storage> jobs: Jobs;
@group(0) @binding(1) var<storage> geometryWords: array<u32>;
@group(0) @binding(2) var<storage, read_write> poses: array<vec4f>;

var<private> job: Job;

fn word(at: u32) -> u32 {
  return geometryWords[job.clip + at];
}

fn float(at: u32) -> f32 {
  return bitcast<f32>(word(at));
}

// A value of three numbers gets a fourth, which means nothing.
fn vector(at: u32) -> vec4f {
  return vec4f(float(at), float(at + 1u), float(at + 2u), float(at + 3u));
}

fn slerp(a: vec4f, b: vec4f, t: f32) -> vec4f {
  let cosine = dot(a, b);
  var shares = vec2f(1.0 - t, t);
  if (abs(cosine) < NEARLY_PARALLEL) {
    // A rotation need not be of unit length, which spares the division.
    shares = sin(shares * acos(abs(cosine)));
  }
  return a * shares.x + b * select(shares.y, -shares.y, cosine < 0.0);
}

fn sampleTrack(track: u32, size: u32) -> vec4f {
  let keys = word(track + TRACK_KEYS);
  let values = track + TRACK_VALUES;
  if (keys == 1u) {
    return vector(values);
  }
  let times = word(track + TRACK_TIMES);
  var key = 0u;
  for (var high = keys - 2u; key < high;) {
    let middle = (key + high + 1u) >> 1u;
    let isBefore = float(times + middle) <= job.time;
    key = select(key, middle, isBefore);
    high = select(middle - 1u, high, isBefore);
  }
  let start = float(times + key);
  let end = float(times + key + 1u);
  let t = select(saturate((job.time - start) / max(end - start, 1e-30)), 1.0, job.time >= end);

  let interpolation = word(track + TRACK_INTERPOLATION);
  if (interpolation == CUBICSPLINE) {
    let at = values + (key * 3u + 1u) * size;
    let tangents = vector(at + size) * (1.0 - t) - vector(at + 2u * size) * t;
    return mix(vector(at), vector(at + 3u * size), t * t * (3.0 - 2.0 * t)) + tangents * (end - start) * t * (1.0 - t);
  }
  let a = vector(values + key * size);
  let b = vector(values + (key + 1u) * size);
  if (interpolation == STEP) {
    return select(a, b, job.time >= end);
  }
  if (size == 4u) {
    return slerp(a, b, t);
  }
  return mix(a, b, t);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn poseJoints(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id) / jobs.header.mostJoints;
  job = jobs.list[index];
  let number = itemIndex(id) % jobs.header.mostJoints;
  if (index >= jobs.header.count || number >= job.joints) {
    return;
  }
  let joint = number * JOINT_WORDS;
  var matrix = transpose(mat3x4f(vector(joint + JOINT_BIND), vector(joint + JOINT_BIND + 4u), vector(joint + JOINT_BIND + 8u)));
  for (var node = word(joint + JOINT_NODE); node != 0u; node = word(node + NODE_PARENT)) {
    let q = sampleTrack(word(node + NODE_ROTATION), 4u);
    let s = q * (2.0 / max(dot(q, q), 1e-30));
    let scale = sampleTrack(word(node + NODE_SCALE), 3u);
    matrix = mat3x3f(
      vec3f(1.0 - s.y * q.y - s.z * q.z, s.x * q.y + s.w * q.z, s.x * q.z - s.w * q.y) * scale.x,
      vec3f(s.x * q.y - s.w * q.z, 1.0 - s.x * q.x - s.z * q.z, s.y * q.z + s.w * q.x) * scale.y,
      vec3f(s.x * q.z + s.w * q.y, s.y * q.z - s.w * q.x, 1.0 - s.x * q.x - s.y * q.y) * scale.z,
    ) * matrix;
    matrix[3] += sampleTrack(word(node + NODE_TRANSLATION), 3u).xyz;
  }
  let rows = transpose(matrix);
  let at = job.share + word(joint + JOINT_PLACE);
  poses[at] = rows[0] * float(joint + JOINT_MIRROR);
  poses[at + 1u] = rows[1];
  poses[at + 2u] = rows[2];
}
