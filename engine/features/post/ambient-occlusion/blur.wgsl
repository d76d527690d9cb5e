// Averages one tile of the noise over the pixels of the same surface, and keeps the depth for materials to check.

@fragment
fn blur(in: ScreenPoint) -> @location(0) vec4f {
  let pixel = pixelOf(in.uv);
  let surface = textureLoad(screenNormal, pixel, 0);
  let depth = textureLoad(screenDepth, pixel, 0).r;
  let size = vec2f(textureDimensions(noisy));
  var sum = vec2f(1e-4);
  // Five taps a side with the outer ones halved cover the tile's period, and stay centred.
  for (var i = 0u; i < 25u && surface.w != 0.0; i++) {
    let offset = vec2f(vec2u(i % 5u, i / 5u)) - 2.0;
    let uv = within((floor(in.uv * size) + 0.5 + offset) / size, size);
    let other = pixelOf(uv - 0.01 / view.viewport.zw);
    let otherSurface = textureLoad(screenNormal, other, 0);
    let gap = abs(textureLoad(screenDepth, other, 0).r - depth) / (0.5 * occlusion.radius + 0.02 * abs(depth));
    let edges = select(vec2f(1.0), vec2f(0.5), abs(offset) == vec2f(2.0));
    let alike = saturate(1.0 - gap * gap) * saturate(dot(otherSurface.xyz, surface.xyz) * 2.0 - 0.8) * f32(otherSurface.w == surface.w);
    sum += vec2f(textureLoad(noisy, vec2u(uv * size), 0).r, 1.0) * edges.x * edges.y * alike;
  }
  return vec4f(pow(max(sum.x / sum.y, 1e-4), occlusion.intensity), clamp(depth, -65504.0, 65504.0), 0.0, 0.0);
}
