// Which of a shadow map's 32 × 32 cells a sphere can reach.

struct CellRange {
  columns: u32,
  firstRow: u32,
  // One past the last. Equal to `firstRow` if the sphere lies outside of the map.
  endRow: u32,
}

// A negative radius stands for a caster that may leave its sphere, and so reach all of any map that the sphere touches.
fn cellsOf(sphere: vec4f, localToClip: mat4x4f, origin: vec3f) -> CellRange {
  let rows = transpose(localToClip);
  let rounding = dot(abs(sphere.xyz), vec3f(0x1p-20f));
  let centre = localToClip * vec4f(sphere.xyz - origin, 1.0);
  let scales = vec4f(length(rows[0].xyz), length(rows[1].xyz), length(rows[2].xyz), length(rows[3].xyz));
  let reach = (abs(sphere.w) * 1.001 + rounding) * scales;
  let low = centre - reach;
  let high = centre + reach;
  if (any(low.xy > high.ww) || any(high.xy < -high.ww) || high.z < 0.0) {
    return CellRange(0u, 0u, 0u);
  }
  let w = max(vec2f(low.w, high.w), vec2f(1e-9));
  // The margin is for the rasteriser, which moves a vertex by up to a sixteenth of a texel.
  let least = min(low.xy / w.x, low.xy / w.y) - 0.004;
  let most = max(high.xy / w.x, high.xy / w.y) + 0.004;
  let corners = select(vec4f(least.x, -most.y, most.x, -least.y), vec4f(-1.0, -1.0, 1.0, 1.0), sphere.w < 0.0);
  let cells = vec4u(clamp(corners * 16.0 + 16.0, vec4f(0.0), vec4f(31.0)));
  return CellRange((0xffffffffu << cells.x) & (0xffffffffu >> (31u - cells.z)), cells.y, cells.w + 1u);
}

// The sphere that stands for a caster whose batch has this stamp.
fn reachOf(sphere: vec4f, stamp: u32) -> vec4f {
  let radius = select(max(sphere.w, 1e-20), 1e15, (stamp & ANYWHERE) != 0u);
  return vec4f(sphere.xyz, select(radius, -radius, (stamp & UNBOUNDED) != 0u));
}
