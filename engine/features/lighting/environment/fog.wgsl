// Exponential fog, whose density may fall exponentially with height.

#if FOG
// The share of light lost along a ray that starts at `height`, climbs by `rise` a unit, and runs for `distance`.
fn fogAmount(height: f32, rise: f32, distance: f32) -> f32 {
  let inFog = max(distance - environment.fogStart, 0.0);
#if HEIGHT_FOG
  // The integral is taken from the lower end, so that nothing overflows.
  let entry = (height + rise * environment.fogStart - environment.fogHeight) * environment.fogFalloff;
  let climb = rise * inFog * environment.fogFalloff;
  let span = abs(climb);
  let meanDensity = select((1.0 - exp(-span)) / span, 1.0 - span / 2.0, span < 0.01);
  let fogLength = inFog * meanDensity * exp(clamp(-entry - min(climb, 0.0), -60.0, 30.0));
#else
  let fogLength = inFog;
#endif
  return 1.0 - exp(-min(fogLength * environment.fogDensity, 60.0));
}

fn fogColor(direction: vec3f) -> vec3f {
  // Fog hides the ground, and shows the horizon in its place.
  let raised = normalize(vec3f(direction.x, max(direction.y, 1e-4), direction.z));
#if FOG_COLOR
  return environment.fogColor;
#elif SKY
  return skyRadiance(raised);
#elif BACKGROUND_MAP
  return prefilteredEnvironment(raised, 0.5);
#else
  return view.clearColor.rgb;
#endif
}
#endif
