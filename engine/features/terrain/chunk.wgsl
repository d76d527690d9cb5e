// Makes a chunk's vertices. Its data are its column, row and level in the quadtree, and its morph weights.
//
// To morph into the parent, each odd vertex slides along one of the parent's edges onto an even one. At weight 0
// the two are the same numbers, so an edge beside a coarser chunk has no T-junction for the background to show through.

override terrainChunkCells: u32;

fn terrainChunkPoint(at: vec2u) -> vec3f {
  return vec3f(f32(at.x), terrainChunkSample(at), f32(at.y));
}

fn deform(blank: Vertex) -> Vertex {
  var vertex = blank;
  let chunk = vec4u(meshData(vertex.entity));
  let row = u32((f32(vertex.index) + 0.5) / f32(terrainChunkCells + 1u));
  let within = vec2u(vertex.index - row * (terrainChunkCells + 1u), row);

  let weights = unpack4x8unorm(chunk.w);
  let onOuterEdge = within == (chunk.xy & vec2u(1u)) * terrainChunkCells;
  let edgeWeights = select(weights.xx, weights.yz, onOuterEdge);
  let weight = min(edgeWeights.x, edgeWeights.y);

  let index = chunk.xy * terrainChunkCells + within;
  let last = vec2u(terrainChunkGrid.last);
  let even = min((vec2u(index.x, index.y + 1u) & vec2u(~1u)) << chunk.zz, last);
  let own = select(min(index << chunk.zz, last), even, weight == 0.0);
  let ownPoint = terrainChunkPoint(own);
  let point = ownPoint + (terrainChunkPoint(even) - ownPoint) * select(1.0 - weight, 0.0, all(own == even));

  let level = f32(chunk.z) + 1.0 - weight;
  let xz = (point.xz - 0.5 * terrainChunkGrid.last) * terrainChunkGrid.spacing;
  vertex.position = vec3f(xz.x, point.y, xz.y);
  vertex.normal = terrainChunkOwnNormal(point.xz, level);
  vertex.uv = point.xz / terrainChunkGrid.last;
  vertex.uv1 = xz;
  vertex.custom = vec4f(vertex.position, level);
  return vertex;
}
