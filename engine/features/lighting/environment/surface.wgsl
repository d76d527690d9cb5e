// Adds image-based light to a surface's direct light, and then applies fog.

#if SHADED
#if FOG
// The share of the point's light that is lost on the way to the eye.
fn fogBefore(point: Surface, toEye: vec3f) -> f32 {
  let distance = dot(view.localEye - toLocal(point.position), toEye);
  return fogAmount(point.position.y + toEye.y * distance, -toEye.y, distance);
}
#endif

fn addEnvironment(given: vec3f, point: Surface) -> vec3f {
  let toEye = towardsEye(point.position);
  var light = given;
#if LIT && ENVIRONMENT && !LAYERED
  light += imageBasedLight(point, toEye);
#endif
#if FOG
  let fogFactor = fogBefore(point, toEye);
  light *= 1.0 - fogFactor;
  // An additive surface is only dimmed: the picture behind it has the fog's colour already.
#if !ADDS_LIGHT && PREMULTIPLIED
  light += fogColor(-toEye) * fogFactor * point.color.a;
#elif !ADDS_LIGHT
  light += fogColor(-toEye) * fogFactor;
#endif
#endif
  return light;
}
#endif
