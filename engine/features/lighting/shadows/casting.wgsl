// A translucent surface fills some of every 2 × 2 texels, which the filter of the shadow averages exactly.

#if KEEP_ALPHA
fn ditherAlpha(given: Surface, in: Varyings) -> Surface {
  var point = given;
  let texel = vec2u(point.pixel) & vec2u(1u);
  let rank = ((texel.x ^ texel.y) << 1u) | texel.y;
  // Far to either side of any cutoff.
  point.color.a = select(-1.0, 1e9, point.color.a * 4.0 > f32(rank) + 0.5);
  return point;
}
#endif
