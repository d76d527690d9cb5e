// Catmull-Rom over 4 × 4 texels, sharpened against a smoother filter of the same texels, and held within the four
// nearest so that no edge rings.
fn upscale(nearest: vec4f, uv: vec2f) -> vec4f {
  let place = uv * view.viewport.zw - 0.5;
  let t = fract(place);
  let s = 1.0 - t;
  let sharp = array(-0.5 * t * s * s, 1.0 + t * t * (1.5 * t - 2.5), 1.0 + s * s * (1.5 * s - 2.5), -0.5 * s * t * t);
  let soft = array(s * s * s / 6.0, 2.0 / 3.0 + t * t * (0.5 * t - 1.0), 2.0 / 3.0 + s * s * (0.5 * s - 1.0), t * t * t / 6.0);
  var sum = vec4f();
  var low = vec4f(65504.0);
  var high = vec4f(-65504.0);
  for (var i = 0u; i < 16u; i++) {
    let at = vec2u(i % 4u, i / 4u);
    let texel = texelAt((floor(place) + vec2f(at) - 0.5) / view.viewport.zw);
    let weight = sharp[at.x].x * sharp[at.y].y;
    sum += texel * (weight + 2.0 * upscaling.sharpness * (weight - soft[at.x].x * soft[at.y].y));
    if (all(at - 1u < vec2u(2u))) {
      low = min(low, texel);
      high = max(high, texel);
    }
  }
  return clamp(sum, low, high);
}
