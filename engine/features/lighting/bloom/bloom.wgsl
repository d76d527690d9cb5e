#if BLOOM_COMPOSITE
fn addGlow(color: vec4f, uv: vec2f) -> vec4f {
  return color + vec4f(sampleWithin(glow, uv).rgb * bloom.strength, 0.0);
}
#else
// A highlight of one pixel flickers as things move. Uncapped, so would all the glow around it.
const FIREFLY_CLAMP = 256.0;

// `offset` is in texels of the source.
fn tap(uv: vec2f, offset: vec2f) -> vec3f {
#if BLOOM_PREFILTER
  let light = colorAt(uv + offset / view.viewport.zw).rgb;
  let peak = peakOf(light);
  return max(light, vec3f()) * clamp(peak - bloom.threshold, 0.0, FIREFLY_CLAMP) / max(peak, 1e-4);
#else
  return sampleWithin(glow, uv + offset / vec2f(textureDimensions(glow))).rgb;
#endif
}

fn blurred(uv: vec2f, radius: f32) -> vec3f {
  return (tap(uv, vec2f(-radius)) + tap(uv, vec2f(radius)) + tap(uv, vec2f(-radius, radius)) + tap(uv, vec2f(radius, -radius))) / 4.0;
}

@fragment
fn blur(in: ScreenPoint) -> @location(0) vec4f {
#if BLOOM_UPSAMPLE
  return vec4f(blurred(in.uv, 0.75), bloom.scatter);
#else
  return vec4f(blurred(in.uv, 1.0), 1.0);
#endif
}
#endif
