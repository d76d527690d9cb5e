// A translucent caster is dithered with a 2 × 2 Bayer matrix, which the PCF kernel averages exactly.

#if KEEP_ALPHA
fn ditherAlpha(given: Surface, in: Varyings) -> Surface {
  var point = given;
  let texel = vec2u(point.pixel) & vec2u(1u);
  let rank = ((texel.x ^ texel.y) << 1u) | texel.y;
  // Far below or above any alpha cutoff, so that the alpha test follows the dither.
  point.color.a = select(-1.0, 1e9, point.color.a * 4.0 > f32(rank) + 0.5);
  return point;
}
#endif
