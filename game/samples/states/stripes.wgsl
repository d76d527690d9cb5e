// Stripes finer than a pixel, which shimmer unless each sample is shaded.
fn surface(point: Surface) -> Surface {
  var out = point;
  out.color *= vec4f(vec3f(step(0.4, fract(point.uv.x * 420.0))), 1.0);
  return out;
}
