// Exponential fog, whose density may fall exponentially with height.

#if FOG
// The share of light lost along a ray that starts at `height`, climbs by `rise` a unit, and runs for `distance`.
fn fogAmount(height: f32, rise: f32, distance: f32) -> f32 {
  let inFog = max(distance - surroundings.fogStart, 0.0);
#if HEIGHT_FOG
  // The integral is taken from the lower end, so that nothing overflows.
  let entry = (height + rise * surroundings.fogStart - surroundings.fogHeight) * surroundings.fogFalloff;
  let climb = rise * inFog * surroundings.fogFalloff;
  let span = abs(climb);
  let thinning = select((1.0 - exp(-span)) / span, 1.0 - span / 2.0, span < 0.01);
  let thickness = inFog * thinning * exp(clamp(-entry - min(climb, 0.0), -60.0, 30.0));
#else
  let thickness = inFog;
#endif
  return 1.0 - exp(-min(thickness * surroundings.fogDensity, 60.0));
}

fn fogColor(direction: vec3f) -> vec3f {
  // Fog hides the ground, and shows the horizon in its place.
  let raised = normalize(vec3f(direction.x, max(direction.y, 1e-4), direction.z));
#if FOG_COLOR
  return surroundings.fogColor;
#elif SKY
  return skyLight(raised);
#elif BACKGROUND_MAP
  return blurredEnvironment(raised, 0.5);
#else
  return view.clearColor.rgb;
#endif
}
#endif
