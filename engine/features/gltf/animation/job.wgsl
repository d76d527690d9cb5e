// What the kernels of the pose pass share: an invocation's job, the library, and the cells of the local pose.

@group(0) @binding(0) var<storage> blocks: array<u32>;
@group(0) @binding(1) var<storage> jobs: array<u32>;
@group(0) @binding(2) var<storage> library: array<u32>;
@group(0) @binding(3) var<storage, read_write> locals: array<vec4f>;

var<private> job: u32;
var<private> rig: u32;
var<private> firstItem: u32;

// False past the last block.
fn openJob(block: u32) -> bool {
  job = blocks[1u + block];
  rig = jobs[job + JOB_RIG];
  firstItem = jobs[job + JOB_FIRST_ITEM];
  return block < blocks[0];
}

fn jobFloat(at: u32) -> f32 {
  return bitcast<f32>(jobs[at]);
}

fn jobVector(at: u32) -> vec4f {
  return bitcast<vec4f>(vec4u(jobs[at], jobs[at + 1u], jobs[at + 2u], jobs[at + 3u]));
}

fn float(at: u32) -> f32 {
  return bitcast<f32>(library[at]);
}

fn vector(at: u32) -> vec4f {
  return bitcast<vec4f>(vec4u(library[at], library[at + 1u], library[at + 2u], library[at + 3u]));
}

fn overridesAt() -> u32 {
  return job + JOB_WORDS + jobs[job + JOB_SOURCES] * SOURCE_WORDS;
}

fn cellAt(cell: u32) -> u32 {
  return rig + RIG_CELLS + cell * CELL_WORDS;
}

// Where a cell's translation is in `locals`. Its rotation and scale follow.
fn localAt(cell: u32) -> u32 {
  return (firstItem + cell) * 3u;
}

// The entity that stands for a joint, or 0.
fn mountOf(cell: u32) -> u32 {
  let mounts = jobs[job + JOB_MOUNTS];
  return select(0u, library[mounts + 1u + cell], mounts != 0u && cell < library[mounts]);
}

fn conjugate(q: vec4f) -> vec4f {
  return vec4f(-q.xyz, q.w);
}

fn product(a: vec4f, b: vec4f) -> vec4f {
  return vec4f(a.w * b.xyz + b.w * a.xyz + cross(a.xyz, b.xyz), a.w * b.w - dot(a.xyz, b.xyz));
}

fn slerp(a: vec4f, b: vec4f, t: f32) -> vec4f {
  let cosine = dot(a, b);
  var shares = vec2f(1.0 - t, t);
  if (abs(cosine) < NEARLY_PARALLEL) {
    shares = sin(shares * acos(abs(cosine)));
  }
  return normalize(a * shares.x + b * select(shares.y, -shares.y, cosine < 0.0));
}

// Takes a matrix from the space of cell `start - 1` to the model's. Each walks up by itself, so there is no order to keep.
fn intoModel(given: mat4x3f, start: u32) -> mat4x3f {
  var matrix = given;
  for (var above = start; above != 0u; above = library[cellAt(above - 1u) + CELL_PARENT]) {
    let at = localAt(above - 1u);
    let q = locals[at + 1u];
    let s = q * (2.0 / max(dot(q, q), 1e-30));
    let scale = locals[at + 2u];
    matrix = mat3x3f(
      vec3f(1.0 - s.y * q.y - s.z * q.z, s.x * q.y + s.w * q.z, s.x * q.z - s.w * q.y) * scale.x,
      vec3f(s.x * q.y - s.w * q.z, 1.0 - s.x * q.x - s.z * q.z, s.y * q.z + s.w * q.x) * scale.y,
      vec3f(s.x * q.z + s.w * q.y, s.y * q.z - s.w * q.x, 1.0 - s.x * q.x - s.y * q.y) * scale.z,
    ) * matrix;
    matrix[3] += locals[at].xyz;
  }
  return matrix;
}
