// Writes three levels of a depth pyramid, each texel the farthest of what it covers. It runs twice: on the depth
// buffer, and on the third level that this gave.

@group(0) @binding(0) var fine: texture_storage_2d<r32float, write>;
@group(0) @binding(1) var middle: texture_storage_2d<r32float, write>;
@group(0) @binding(2) var coarse: texture_storage_2d<r32float, write>;

fn least(depths: vec4f) -> f32 {
  return min(min(depths.x, depths.y), min(depths.z, depths.w));
}

#if FROM_PYRAMID
@group(0) @binding(3) var source: texture_2d<f32>;

fn farthestIn(texel: vec2u) -> f32 {
  let at = texel * 2u;
  return least(vec4f(
    textureLoad(source, at, 0).x,
    textureLoad(source, at + vec2u(1u, 0u), 0).x,
    textureLoad(source, at + vec2u(0u, 1u), 0).x,
    textureLoad(source, at + 1u, 0).x,
  ));
}
#else
#if MULTISAMPLED
@group(0) @binding(3) var source: texture_depth_multisampled_2d;

fn farthestAt(pixel: vec2u) -> f32 {
  return least(vec4f(textureLoad(source, pixel, 0), textureLoad(source, pixel, 1), textureLoad(source, pixel, 2), textureLoad(source, pixel, 3)));
}
#else
@group(0) @binding(3) var source: texture_depth_2d;

fn farthestAt(pixel: vec2u) -> f32 {
  return textureLoad(source, pixel, 0);
}
#endif
@group(0) @binding(4) var<uniform> phase: CullingPhase;

// Past the scissor's edge, which no test reaches over, the last pixel repeats.
fn farthestIn(texel: vec2u) -> f32 {
  let corner = vec2u(phase.scissor.xy);
  let last = vec2u(phase.scissor.zw) - 1u;
  let first = texel * phase.block;
  var farthest = farthestAt(corner + min(first, last));
  for (var i = 1u; i < phase.block * phase.block; i++) {
    farthest = min(farthest, farthestAt(corner + min(first + vec2u(i % phase.block, i / phase.block), last)));
  }
  return farthest;
}
#endif

fn writeFine(texel: vec2u) -> f32 {
  let depth = farthestIn(texel);
  textureStore(fine, texel, vec4f(depth));
  return depth;
}

fn writeMiddle(texel: vec2u) -> f32 {
  let at = texel * 2u;
  let depth = least(vec4f(writeFine(at), writeFine(at + vec2u(1u, 0u)), writeFine(at + vec2u(0u, 1u)), writeFine(at + 1u)));
  textureStore(middle, texel, vec4f(depth));
  return depth;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn reduceDepth(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(coarse);
  let texel = vec2u(itemIndex(id) % size.x, itemIndex(id) / size.x);
  if (texel.y >= size.y) {
    return;
  }
  var depth = 1.0;
  for (var i = 0u; i < 4u; i++) {
    depth = min(depth, writeMiddle(texel * 2u + vec2u(i & 1u, i >> 1u)));
  }
  textureStore(coarse, texel, vec4f(depth));
}
