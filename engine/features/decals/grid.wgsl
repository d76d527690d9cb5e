// A view's decal buffer, in rows of four words:
//
//   each decal:    3 rows from the view's local space into a unit box | 5 rows of its look
//   each cluster:  summary words | mask words, with a bit for each decal

const DECAL_ROWS = 8u;
const DECAL_SLICES = 16u;

// In perspective the slices grow from 1 unit to 1,000. The first and the last have no end.
fn decalSlice(depth: f32) -> u32 {
  let even = (depth - view.near) / (view.far - view.near);
  let share = select(log2(max(depth, 1.0)) / 10.0, even, view.orthographic != 0u);
  return min(u32(saturate(share) * f32(DECAL_SLICES)), DECAL_SLICES - 1u);
}

fn decalTile(grid: DecalGrid, pixel: vec2f) -> vec2u {
  return min(vec2u(saturate((pixel - view.scissor.xy) / view.scissor.zw) * vec2f(grid.tiles)), grid.tiles - 1u);
}

// Its first word.
fn decalCluster(grid: DecalGrid, tile: vec2u, slice: u32) -> u32 {
  return grid.count * DECAL_ROWS * 4u + ((slice * grid.tiles.y + tile.y) * grid.tiles.x + tile.x) * grid.clusterWords;
}
