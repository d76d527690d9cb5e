// Paints a terrain's surface layers, each over those before. `terrainLayerPaint`, which names them, is generated.

struct TerrainLayerSpot {
  // In the terrain's own space.
  position: vec3f,
  normal: vec3f,
  slope: f32,
}

// `band` is its two ends, and the inverse of the width over which each fades.
fn terrainLayerBand(value: f32, band: vec3f) -> f32 {
  let inside = smoothstep(vec2f(-0.5), vec2f(0.5), vec2f(value - band.x, band.y - value) * band.z);
  return inside.x * inside.y;
}

fn terrainLayerCover(spot: TerrainLayerSpot, layer: u32) -> f32 {
  let heights = terrainLayers.heights[layer].xyz;
  return terrainLayerBand(spot.position.y, heights) * terrainLayerBand(spot.slope, terrainLayers.slopes[layer].xyz);
}

// Stays inside the outermost texels, so that a repeating sampler does not bring in the opposite border.
fn terrainLayerSplat(map: texture_2d<f32>, filtering: sampler, uv: vec2f) -> vec4f {
  let margin = 0.5 / vec2f(textureDimensions(map));
  return textureSampleLevel(map, filtering, clamp(uv, margin, 1.0 - margin), 0.0);
}

// A splat map holds shares, and painting takes opacities: a layer's is its share of itself and all below it.
fn terrainLayerOpacity(splat: vec4f, own: vec4f, upToHere: vec4f, named: vec4f) -> f32 {
  let unclaimed = saturate(1.0 - dot(splat, named));
  return dot(splat, own) / max(unclaimed + dot(splat, upToHere), 1e-5);
}

fn terrainLayerPlanar(spot: TerrainLayerSpot, layer: u32, map: texture_2d<f32>, filtering: sampler) -> vec4f {
  return textureSample(map, filtering, spot.position.xz * terrainLayers.heights[layer].w);
}

fn terrainLayerTriplanar(spot: TerrainLayerSpot, layer: u32, map: texture_2d<f32>, filtering: sampler) -> vec4f {
  let at = spot.position * vec3f(1.0, -1.0, 1.0) * terrainLayers.heights[layer].w;
  let squared = spot.normal * spot.normal;
  let facing = squared * squared;
  let faces = mat3x4f(textureSample(map, filtering, at.zy), textureSample(map, filtering, at.xz), textureSample(map, filtering, at.xy));
  return faces * (facing / (facing.x + facing.y + facing.z));
}

fn surface(given: Surface) -> Surface {
  var point = given;
  // A normal for each pixel keeps the shading of distant ground as fine as the heightmap, whatever is drawn.
  let uv = terrainLayerNormalUv(point.uv * terrainLayerGrid.last);
  let normal = terrainLayerUnpackNormal(textureSample(terrainLayerNormals, terrainLayerNormalsSampler, uv));
  let paint = terrainLayerPaint(TerrainLayerSpot(point.custom.xyz, normal, acos(min(normal.y, 1.0))), point.uv);
  point.normal = terrainLayerNormalToWorld(normal) * select(-1.0, 1.0, point.frontFacing);
  point.color *= vec4f(paint.rgb, 1.0);
  point.roughness = paint.a;
  return point;
}
