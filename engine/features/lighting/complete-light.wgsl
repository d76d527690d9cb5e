// Adds to the core's ambient, directional and emitted light, and carries the sum through the fog to the eye.

#if SHADED
fn completeLight(point: Surface, basic: vec3f) -> vec3f {
  let toEye = towardsEye(point.position);
  var light = basic;
#if LIT && SUN_SHADOWS
  light += sunLight(point, toEye);
#endif
#if LIT && LOCAL_LIGHTS
  light += localLight(point, toEye);
#endif
#if LIT && ENVIRONMENT
  light += environmentLight(point, toEye);
#endif
#if FOG && !SCREEN_SPACE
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
