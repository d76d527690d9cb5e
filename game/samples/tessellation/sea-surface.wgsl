override WAVE_COUNT: u32;

// The ripples that are too small for triangles go into the normal.
fn surface(given: Surface) -> Surface {
  var water = given;
  let swell = swellAt(given.uv, WAVE_COUNT, length(fwidth(given.uv)) * 1.5);
  water.normal = normalize(swell.normal);
  let crest = smoothstep(-0.5, 0.9, swell.offset.y);
  let hull = length(given.position.xz / vec2f(3.0, 1.15));
  let foam = smoothstep(0.5, 0.85, (1.0 - swell.normal.y) * 1.5 + smoothstep(1.45, 0.8, hull));
  water.color = vec4f(mix(mix(vec3f(0.002, 0.03, 0.075), vec3f(0.01, 0.22, 0.24), crest * crest), vec3f(0.8), foam), 1.0);
  water.roughness = mix(0.14, 0.8, foam);
  return water;
}
