// A particle's `custom` is its place on the quad, from -1 to 1, and its second uv holds its softness.
fn surface(given: Surface) -> Surface {
  var point = given;
#if ROUND
  let inside = saturate(1.0 - dot(point.custom.xy, point.custom.xy));
  point.color.a *= inside * inside;
#endif
#if SOFT
  point.color.a *= saturate((sceneDepth(point.pixel) - depthOf(point.position)) / point.uv1.x);
#endif
  return point;
}
