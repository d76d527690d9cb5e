// The radiance from a direction, for each kind of source: the sky, a panorama, a cube map or the built-in studio.

#if SKY
fn skyRadiance(direction: vec3f) -> vec3f {
  let low = 1.0 - saturate(direction.y);
  let haze = low * low * low * low;
  let sunward = saturate(dot(direction, environment.towardsSun));
  let wide = sunward * sunward * sunward * sunward;
  let close = 0.004 / (1.004 - sunward);
  let above = mix(environment.zenith, environment.horizon, haze) + environment.glow * (wide * (0.12 + 0.6 * haze) + close);
  return mix(above, environment.ground, smoothstep(0.0, 0.35, -direction.y));
}
#endif

#if PANORAMA
// The middle of the picture lies along +X, and its top is +Y.
fn sourceRadiance(direction: vec3f, level: f32) -> vec3f {
  let uv = vec2f(atan2(direction.z, direction.x) * 0.15915494 + 0.5, acos(clamp(direction.y, -1.0, 1.0)) * 0.31830989);
  return textureSampleLevel(sourceMap, sourceSampler, uv, level).rgb;
}
#elif CUBE
fn sourceRadiance(direction: vec3f, level: f32) -> vec3f {
#if SKY_BOX
  // Its faces are pictures taken from inside, and WebGPU's cubes are left-handed.
  return textureSampleLevel(sourceMap, sourceSampler, direction * vec3f(-1.0, 1.0, 1.0), level).rgb;
#else
  return textureSampleLevel(sourceMap, sourceSampler, direction, level).rgb;
#endif
}
#elif STUDIO
// A panel of light that faces the origin from `centre`, with these tangents of half its width and height.
fn softbox(direction: vec3f, centre: vec3f, size: vec2f) -> f32 {
  let ahead = normalize(centre);
  let across = normalize(cross(ahead, vec3f(0.0, 1.0, 0.0)));
  let place = vec2f(dot(direction, across), dot(direction, cross(across, ahead))) / max(dot(direction, ahead), 1e-3);
  let edges = 1.0 - smoothstep(size - 0.04, size + 0.04, abs(place));
  return edges.x * edges.y;
}

// A grey room with a key light, a fill, a rim and a ceiling panel. It has no colour, so that a model shows its own.
fn sourceRadiance(direction: vec3f, level: f32) -> vec3f {
  let room = mix(0.12, 0.3, smoothstep(-0.12, 0.02, direction.y)) + 0.15 * saturate(direction.y);
  return vec3f(room +
    7.0 * softbox(direction, vec3f(-0.7, 0.65, 0.8), vec2f(0.3, 0.24)) +
    2.2 * softbox(direction, vec3f(1.0, 0.2, 0.45), vec2f(0.2, 0.42)) +
    4.0 * softbox(direction, vec3f(0.35, 0.45, -1.0), vec2f(0.45, 0.12)) +
    2.0 * softbox(direction, vec3f(-1.0, 0.15, -0.5), vec2f(0.1, 0.4)) +
    2.0 * softbox(direction, vec3f(0.1, 1.0, 0.0), vec2f(0.28, 0.28)));
}
#endif
