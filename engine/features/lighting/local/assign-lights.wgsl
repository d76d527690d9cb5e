// Sets each light's bit in the clusters that it reaches. An invocation takes one light in one slice of depth.

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var<uniform> viewLights: ViewLights;
@group(0) @binding(2) var<storage> localLights: array<LocalLight>;
@group(0) @binding(3) var<storage, read_write> clusters: array<atomic<u32>>;

fn depthOfSlice(slice: f32) -> f32 {
  let depthOrLog = (slice - viewLights.toSlice.y) / viewLights.toSlice.x;
  return select(exp2(depthOrLog), depthOrLog, view.orthographic != 0u);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn assignLights(@builtin(global_invocation_id) id: vec3u) {
  let grid = viewLights.grid;
  let light = itemIndex(id) / grid.z;
  let slice = itemIndex(id) % grid.z;
  if (light >= viewLights.lightCount) {
    return;
  }
  let bounds = localLights[light].bounds;
  let centre = (view.localToView * vec4f(bounds.xyz - view.origin, 1.0)).xyz;
  let depth = -centre.z;

  // The depths within this slice that the light's bounding sphere spans. The first slice extends to the eye. Slices
  // overlap a little, because a fragment computes its slice with different rounding.
  let firstSliceNear = select(1e-6, -1e30, view.orthographic != 0u);
  let front = max(select(depthOfSlice(f32(slice) - 0.01), firstSliceNear, slice == 0u), depth - bounds.w);
  let back = min(depthOfSlice(f32(slice) + 1.01), depth + bounds.w);
  if (front > back) {
    return;
  }
  let offCentre = clamp(depth, front, back) - depth;
  let radius = sqrt(max(bounds.w * bounds.w - offCentre * offCentre, 0.0));

  // The tiles that a cylinder around that section of the sphere covers.
  let perspective = select(1.0 / vec2f(front, back), vec2f(1.0), view.orthographic != 0u);
  let sides = vec4f(centre.xy - radius, centre.xy + radius);
  let low = min(sides.xy * perspective.x, sides.xy * perspective.y) * viewLights.toTile.xy + viewLights.toTile.zw;
  let high = max(sides.zw * perspective.x, sides.zw * perspective.y) * viewLights.toTile.xy + viewLights.toTile.zw;
  let first = vec2u(clamp(min(low, high), vec2f(), vec2f(grid.xy)));
  let end = vec2u(ceil(clamp(max(low, high), vec2f(), vec2f(grid.xy))));

  let word = light / 32u;
  for (var row = first.y; row < end.y; row++) {
    for (var column = first.x; column < end.x; column++) {
      let cluster = ((slice * grid.y + row) * grid.x + column) * grid.w;
      if (atomicOr(&clusters[cluster + viewLights.summaryWords + word], 1u << (light % 32u)) == 0u) {
        atomicOr(&clusters[cluster + word / 32u], 1u << (word % 32u));
      }
    }
  }
}
