// Lays the debug views over the finished picture. A texel's alpha is the sum of the tags that its view cleared it with.

const RIM_PIXELS = 2.0;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn paint(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  let texel = textureLoad(debugPicture, vec2u(pixel.xy * painter.toTexel), 0);
  let tags = u32(texel.a + 0.5);
  let beyond = select(-1.0, distance(pixel.xy, painter.circle.xy) - painter.circle.z, painter.circle.z > 0.0);
  if (beyond > 0.0 && beyond < RIM_PIXELS) {
    return vec4f(1.0);
  }
  if (tags == 0u || (beyond > 0.0 && (tags & TAG_IN_LENS) == 0u)) {
    discard;
  }
  return vec4f(select(texel.rgb, debugColor(heatStep(texel.r)), (tags & TAG_COUNT) != 0u), 1.0);
}
