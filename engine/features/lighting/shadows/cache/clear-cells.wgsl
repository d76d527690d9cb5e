// Draws each run of stale cells at the far plane.

@group(0) @binding(0) var<uniform> maps: CachedMaps;
@group(0) @binding(1) var<storage> clears: Clears;

struct Clears {
  args: array<vec4u, 2>,
  runs: array<u32>,
}

@vertex
fn placeCorner(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  let run = clears.runs[index / 6u];
  // The corners of two triangles, as a bit of x and a bit of y for each.
  let corner = (vec2u(0x32u, 0x2cu) >> vec2u(index % 6u)) & vec2u(1u);
  let cell = vec2u(((run >> 8u) & 255u) + corner.x * (run & 255u), ((run >> 16u) & 255u) + corner.y);
  let tile = maps.list[run >> 24u].tile;
  return vec4f(tile.xy + vec2f(cell) * tile.zw, 0.0, 1.0);
}
