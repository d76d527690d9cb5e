// What lies behind everything: the sky or the environment, seen through the fog.

struct Ray {
  @builtin(position) clip: vec4f,
  @location(0) direction: vec3f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Ray {
  let corner = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
  // The view ray is the intersection of two planes, of constant clip x and y. That holds for any projection.
  let rows = transpose(view.viewProjection);
  let direction = cross(rows[0].xyz - corner.x * rows[3].xyz, rows[1].xyz - corner.y * rows[3].xyz);
  return Ray(vec4f(corner, 0.0, 1.0), direction / dot(direction, view.forward));
}

#if CLOUDS
fn latticeNoise(place: vec2f) -> f32 {
  let cell = bitcast<vec2u>(vec2i(floor(place)));
  var corners = ((cell.xxxx + vec4u(0u, 1u, 0u, 1u)) * 0x9e3779b1u) ^ ((cell.yyyy + vec4u(0u, 0u, 1u, 1u)) * 0x85ebca77u);
  corners = (corners ^ (corners >> vec4u(15u))) * 0x2c1b3c6du;
  let values = vec4f(corners >> vec4u(8u)) / 16777216.0;
  let share = smoothstep(vec2f(), vec2f(1.0), fract(place));
  let columns = mix(values.xy, values.zw, share.y);
  return mix(columns.x, columns.y, share.x);
}

// A layer of noise overhead, bright at its thin edges and grey where it is thick.
fn withClouds(clear: vec3f, direction: vec3f) -> vec3f {
  const NEXT_OCTAVE = mat2x2f(1.7, 1.3, -1.3, 1.7);
  var place = direction.xz / (max(direction.y, 0.0) + 0.16) * 1.5 + view.time * vec2f(0.012, 0.005);
  var noise = 0.0;
  for (var weight = 0.53; weight > 0.03; weight *= 0.48) {
    noise += weight * latticeNoise(place);
    place = NEXT_OCTAVE * place;
  }
  let thickness = noise - mix(0.75, 0.2, environment.cloudCover);
  let sunward = saturate(dot(direction, environment.towardsSun));
  let lit = environment.cloudColor + environment.glow * sunward * sunward * sunward * sunward;
  let shaded = environment.cloudColor * 0.5 + environment.zenith * 0.22;
  let color = mix(lit, shaded, smoothstep(0.06, 0.42, thickness));
  return mix(clear, color, smoothstep(0.0, 0.16, thickness) * smoothstep(0.0, 0.2, direction.y));
}
#endif

@fragment
fn background(ray: Ray) -> @location(0) vec4f {
  let direction = normalize(ray.direction);
  var color = vec4f(0.0, 0.0, 0.0, 1.0);
#if SKY
  // Twice the real sun's size, as games and paintings have it.
  let inDisc = 1.0 - smoothstep(0.008, 0.012, distance(direction, environment.towardsSun));
  var sky = skyRadiance(direction) + environment.sunDisc * inDisc * smoothstep(-0.004, 0.004, direction.y);
#if CLOUDS
  sky = withClouds(sky, direction);
#endif
  color = vec4f(sky, 1.0);
#elif CAPTURED
  color = vec4f(prefilteredEnvironment(direction, 0.0), 1.0);
#elif BLURRED
  color = vec4f(prefilteredEnvironment(direction, environment.backgroundBlur), 1.0);
#elif BACKGROUND_MAP
  color = vec4f(sourceRadiance(toEnvironmentSpace(direction), 0.0) * environment.environmentIntensity, 1.0);
#else
  color = view.clearValue;
#endif

#if FOG
#if HEIGHT_FOG
  let fogFactor = fogAmount(view.eye.y, direction.y, 1e7);
#elif SKY || BACKGROUND_MAP
  // Fog of constant density would hide the whole sky, so it is kept to a band along the horizon.
  let fogFactor = (1.0 - smoothstep(0.0, 0.25, direction.y)) * fogAmount(0.0, 0.0, 1e7);
#else
  let fogFactor = fogAmount(0.0, 0.0, 1e7);
#endif
  color = mix(color, vec4f(fogColor(direction), 1.0), fogFactor);
#endif
  return vec4f(toneMap(color.rgb), color.a);
}
