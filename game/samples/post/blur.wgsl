// The mean over a spiral, as of frosted glass.
fn effect(pixel: Pixel) -> vec4f {
  var sum = vec4f();
  for (var i = 0.0; i < 32.0; i += 1.0) {
    sum += colorAt(pixel.uv + vec2f(cos(i * 2.4) / view.aspect, sin(i * 2.4)) * sqrt(i) * 0.002);
  }
  return sum / 32.0;
}
