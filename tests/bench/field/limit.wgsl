struct View {
  clipFromWorld: mat4x4f,
  // Left, right, bottom, top and far; the near plane would cull nothing more.
  planes: array<vec4f, 5>,
}

struct Box {
  halfSize: vec3f,
  color: u32,
  x: f32,
  z: f32,
  radius: f32,
}

const INDICES_PER_BOX = 36u;

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<storage> boxes: array<Box>;
@group(0) @binding(2) var<storage> heights: array<f32>;
@group(0) @binding(3) var<storage, read_write> survivors: array<u32>;
@group(0) @binding(4) var<storage, read_write> indexCount: atomic<u32>;
// The same buffer as `survivors`, which a vertex shader may only read.
@group(0) @binding(5) var<storage> visible: array<u32>;

@compute @workgroup_size(64)
fn cull(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&boxes)) { return; }
  let box = boxes[id.x];
  let centre = vec4f(box.x, heights[id.x], box.z, 1);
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
  let position = vec3f(box.x, heights[id], box.z) + corner * box.halfSize;
  return Corner(view.clipFromWorld * vec4f(position, 1), unpack4x8unorm(box.color));
}

@fragment
fn paint(corner: Corner) -> @location(0) vec4f {
  return corner.color;
}
