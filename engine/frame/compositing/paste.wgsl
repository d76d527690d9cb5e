@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

@fragment
fn paste(@builtin(position) pixel: vec4f) -> @location(0) vec4f {
  return textureLoad(picture, vec2u(pixel.xy - view.viewport.xy), 0);
}
