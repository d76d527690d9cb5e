// Reads a terrain's heights and normals: the twin of height-grid.ts. The prefix `terrain` is replaced by the name
// that the shader asks for.

// In the terrain's own units. A grid too large for one texture lies in the layers of an array, as tiles.
fn terrainSample(at: vec2u) -> f32 {
  let tile = vec2u((vec2f(at) + 0.5) * terrainGrid.tilesPerSample);
  let texel = textureLoad(terrainHeights, at - tile * terrainGrid.tileSize, tile.y * terrainGrid.tilesAcross + tile.x, 0);
  return texel.r * terrainGrid.heightScale;
}

fn terrainToGrid(xz: vec2f) -> vec2f {
  let point = vec3f(xz, 1.0);
  return clamp(vec2f(dot(terrainGrid.toColumn, point), dot(terrainGrid.toRow, point)), vec2f(), terrainGrid.last);
}

fn terrainNormalUv(at: vec2f) -> vec2f {
  return at * terrainGrid.toNormalUv.xy + terrainGrid.toNormalUv.zw;
}

// In the terrain's own space. The map holds the upper half of an octahedron, with 0 at 127.
fn terrainUnpackNormal(texel: vec4f) -> vec3f {
  let xz = texel.rg * (255.0 / 127.0) - 1.0;
  return normalize(vec3f(xz.x, max(1.0 - abs(xz.x) - abs(xz.y), 1e-3), xz.y));
}

// Smoothed over 2^level samples.
fn terrainOwnNormal(at: vec2f, level: f32) -> vec3f {
  let mip = max(level - terrainGrid.firstNormalLevel, 0.0);
  return terrainUnpackNormal(textureSampleLevel(terrainNormals, terrainNormalsSampler, terrainNormalUv(at), mip));
}

fn terrainNormalToWorld(normal: vec3f) -> vec3f {
  return normalize((terrainGrid.normalToWorld * normal).xyz);
}

// The world's y of the finest surface, under a point of the world.
fn terrainHeight(xz: vec2f) -> f32 {
  let at = terrainToGrid(xz);
  let cell = vec2u(min(at, terrainGrid.last - 1.0));
  let within = at - vec2f(cell);
  let isFar = within.x + within.y > 1.0;
  let corner = terrainSample(cell + u32(isFar));
  let weights = select(within, 1.0 - within.yx, isFar);
  let rises = vec2f(terrainSample(cell + vec2u(1u, 0u)), terrainSample(cell + vec2u(0u, 1u))) - corner;
  return dot(terrainGrid.toWorldY, vec4f(at.x, corner + dot(rises, weights), at.y, 1.0));
}

// The smooth normal there, in the world.
fn terrainNormal(xz: vec2f) -> vec3f {
  return terrainNormalToWorld(terrainOwnNormal(terrainToGrid(xz), 0.0));
}
