// Reads the atlas without leaving the frame, whose corners in uv are in `custom`, so that neighbours do not bleed in.
fn surface(given: Surface) -> Surface {
  var point = given;
  let size = vec2f(textureDimensions(atlas));
  let across = dpdx(point.uv);
  let down = dpdy(point.uv);
  // Filtering reaches half a texel of the level that it reads.
  let coarsest = f32(1u << (textureNumLevels(atlas) - 1u));
  let texel = clamp(max(length(across * size), length(down * size)), 1.0, coarsest);
  let margin = min(0.5 * texel / size, 0.5 * (point.custom.zw - point.custom.xy));
  let uv = min(max(point.uv, point.custom.xy + margin), point.custom.zw - margin);
  point.color *= textureSampleGrad(atlas, atlasSampler, uv, across, down);
  return point;
}
