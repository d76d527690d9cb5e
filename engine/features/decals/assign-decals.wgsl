// Places each decal in a view, and sets its bit in the clusters that it reaches. An invocation takes one decal in one
// slice of depth.

struct Decal {
  size: vec3f,
  entity: u32,
  look: array<u32, 20>,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> grid: DecalGrid;
@group(0) @binding(2) var<storage> decals: array<Decal>;
@group(0) @binding(3) var<storage> instances: array<Instance>;
@group(0) @binding(4) var remainders: texture_2d<f32>;
@group(0) @binding(5) var<storage, read_write> words: array<atomic<u32>>;

fn store(index: u32, axes: mat3x3f, centre: vec3f) {
  let first = index * DECAL_ROWS * 4u;
  for (var row = 0u; row < 3u; row++) {
    let inverse = cross(axes[(row + 1u) % 3u], axes[(row + 2u) % 3u]) / determinant(axes);
    let plane = bitcast<vec4u>(vec4f(inverse, -dot(inverse, centre)));
    for (var k = 0u; k < 4u; k++) {
      atomicStore(&words[first + row * 4u + k], plane[k]);
    }
  }
  for (var k = 0u; k < 20u; k++) {
    atomicStore(&words[first + 12u + k], decals[index].look[k]);
  }
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn assignDecals(@builtin(global_invocation_id) id: vec3u) {
  let index = itemIndex(id) / DECAL_SLICES;
  let slice = itemIndex(id) % DECAL_SLICES;
  if (index >= grid.count) {
    return;
  }
  let entity = decals[index].entity;
  let size = decals[index].size;
  let model = transpose(instances[entity].rows);
  let axes = mat3x3f(model[0] * size.x, model[1] * size.y, model[2] * size.z);
  var centre = model[3] - view.origin;
  if (instances[entity].material >= HAS_REMAINDER) {
    centre += textureLoad(remainders, remainderTexel(entity), 0).xyz;
  }

  // The margin allows for a fragment's different rounding.
  let depth = dot(centre - view.localEye, view.forward);
  let reach = dot(abs(view.forward * axes), vec3f(0.505)) + abs(depth) * 1e-4;
  let nearest = decalSlice(depth - reach);
  if (slice < nearest || slice > decalSlice(depth + reach) || determinant(axes) == 0.0) {
    return;
  }

  var low = vec2f(1e30);
  var high = vec2f(-1e30);
  var behind = 0u;
  for (var corner = 0u; corner < 8u; corner++) {
    let offset = vec3f((vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u)) - 0.5;
    let clip = view.localToClip * vec4f(centre + axes * offset, 1.0);
    let pixel = view.viewport.xy + (clip.xy / max(clip.w, 1e-6) * vec2f(0.5, -0.5) + 0.5) * view.viewport.zw;
    low = min(low, pixel - 1.0);
    high = max(high, pixel + 1.0);
    behind += u32(clip.w < 1e-6);
  }
  // A box that reaches behind the eye has no bounds on the screen.
  low = select(low, view.scissor.xy, behind > 0u);
  high = select(high, view.scissor.xy + view.scissor.zw, behind > 0u);
  if (behind == 8u || any(high < view.scissor.xy) || any(low > view.scissor.xy + view.scissor.zw)) {
    return;
  }

  if (slice == nearest) {
    store(index, axes, centre);
  }
  let first = decalTile(grid, low);
  let last = decalTile(grid, high);
  let word = index / 32u;
  for (var row = first.y; row <= last.y; row++) {
    for (var column = first.x; column <= last.x; column++) {
      let cluster = decalCluster(grid, vec2u(column, row), slice);
      if (atomicOr(&words[cluster + grid.summaryWords + word], 1u << (index % 32u)) == 0u) {
        atomicOr(&words[cluster + word / 32u], 1u << (word % 32u));
      }
    }
  }
}
