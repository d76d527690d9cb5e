// The farthest depth in each block of a view's scissor, over all samples.

@group(0) @binding(0) var<uniform> phase: Phase;
#if MULTISAMPLED
@group(0) @binding(1) var depth: texture_depth_multisampled_2d;
#else
@group(0) @binding(1) var depth: texture_depth_2d;
#endif
@group(0) @binding(2) var level: texture_storage_2d<r32float, write>;

fn farthestAt(pixel: vec2u) -> f32 {
#if MULTISAMPLED
  let samples = vec4f(textureLoad(depth, pixel, 0), textureLoad(depth, pixel, 1), textureLoad(depth, pixel, 2), textureLoad(depth, pixel, 3));
  return min(min(samples.x, samples.y), min(samples.z, samples.w));
#else
  return textureLoad(depth, pixel, 0);
#endif
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn firstLevel(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(level);
  let texel = vec2u(itemIndex(id) % size.x, itemIndex(id) / size.x);
  if (texel.y >= size.y) {
    return;
  }
  let corner = vec2u(phase.scissor.xy);
  let end = corner + min((texel + 1u) * phase.block, vec2u(phase.scissor.zw));
  // Nothing shows outside the scissor, which therefore counts as the nearest depth.
  var farthest = 1.0;
  for (var y = corner.y + texel.y * phase.block; y < end.y; y++) {
    for (var x = corner.x + texel.x * phase.block; x < end.x; x++) {
      farthest = min(farthest, farthestAt(vec2u(x, y)));
    }
  }
  textureStore(level, texel, vec4f(farthest));
}
