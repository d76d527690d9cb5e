struct View {
  clipFromWorld: mat4x4f,
  // Left, right, bottom, top and far; the near plane would cull nothing more.
  planes: array<vec4f, 5>,
}

struct Box {
  halfSize: vec3f,
  color: u32,
  place: vec3f,
  radius: f32,
}

const INDICES_PER_BOX = 36u;
// The first boxes move. `poses` has a column of this length for each of x, y, z, qx, qy, qz and qw.
override MOVERS: u32;

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage> boxes: array<Box>;
@group(0) @binding(2) var<storage> poses: array<f32>;
@group(0) @binding(3) var<storage, read_write> survivors: array<u32>;
@group(0) @binding(4) var<storage, read_write> indexCount: atomic<u32>;
// The same buffer as `survivors`, which a vertex shader may only read.
@group(0) @binding(5) var<storage> visible: array<u32>;

fn columns(first: u32, id: u32) -> vec3f {
  let at = first * MOVERS + id;
  return vec3f(poses[at], poses[at + MOVERS], poses[at + 2 * MOVERS]);
}

@compute @workgroup_size(64)
fn cull(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&boxes)) { return; }
  let box = boxes[id.x];
  var centre = vec4f(box.place, 1);
  if (MOVERS > 0 && id.x < MOVERS) { centre = vec4f(columns(0, id.x), 1); }
  for (var i = 0; i < 5; i++) {
    if (dot(view.planes[i], centre) < -box.radius) { return; }
  }
  survivors[atomicAdd(&indexCount, INDICES_PER_BOX) / INDICES_PER_BOX] = id.x;
}

struct Corner {
  @builtin(position) position: vec4f,
  @location(0) @interpolate(flat) color: vec4f,
}

// All visible boxes are one instance. The low three bits of an index name a corner, the rest a visible box.
@vertex
fn place(@builtin(vertex_index) index: u32) -> Corner {
  let id = visible[index >> 3];
  let box = boxes[id];
  let corner = vec3f((vec3u(index) >> vec3u(0, 1, 2)) & vec3u(1)) * 2 - 1;
  let offset = corner * box.halfSize;
  var position = box.place + offset;
  if (MOVERS > 0 && id < MOVERS) {
    let axis = columns(3, id);
    position = columns(0, id) + offset + 2 * cross(axis, cross(axis, offset) + poses[6 * MOVERS + id] * offset);
  }
  return Corner(view.clipFromWorld * vec4f(position, 1), unpack4x8unorm(box.color));
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
  return corner.color;
}
