// Adds image-based light to a surface's, and carries the sum through the fog to the eye.

#if SHADED
fn addEnvironment(given: vec3f, point: Surface) -> vec3f {
  let toEye = towardsEye(point.position);
  var light = given;
#if LIT && ENVIRONMENT
  light += environmentLight(point, toEye);
#endif
#if FOG
  let distance = dot(view.localEye - toLocal(point.position), toEye);
  let hidden = fogAmount(point.position.y + toEye.y * distance, -toEye.y, distance);
  light *= 1.0 - hidden;
  // What adds its light to the picture must not add the fog's a second time.
#if !ADDS_LIGHT && PREMULTIPLIED
  light += fogColor(-toEye) * hidden * point.color.a;
#elif !ADDS_LIGHT
  light += fogColor(-toEye) * hidden;
#endif
#endif
  return light;
}
#endif
