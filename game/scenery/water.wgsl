// Water at y = 0 over a terrain: clear and bright in the shallows, with ripples and a line of foam.

fn ripple(at: vec2f, wave: vec2f, pace: f32) -> vec2f {
  return normalize(wave) * cos(dot(at, wave) + view.time * pace + 1.5 * sin(dot(at, wave.yx) * 0.37));
}

fn surface(given: Surface) -> Surface {
  var point = given;
  let at = point.position.xz / parameters.size;
  let depth = max(-terrainHeight(point.position.xz), 0.0) / parameters.size;
  // Ripples smaller than a pixel would only sparkle.
  let nearness = 1.0 / (1.0 + length(fwidth(at)) * 1.5);
  let slope = ripple(at, vec2f(0.9, 0.4), 1.3) + ripple(at, vec2f(-0.5, 1.3), 1.7) + ripple(at, vec2f(1.9, -1.1), 2.3);
  point.normal = normalize(vec3f(slope.x, 28.0 / nearness, slope.y));

  let murk = 1.0 - exp(-depth * 0.45);
  let water = vec4f(mix(parameters.shallow, parameters.deep, murk), mix(0.3, parameters.opacity, murk));
  let foam = 1.0 - smoothstep(0.08, 0.16, depth + 0.06 * sin(view.time * 1.2 + slope.x * 0.5));
  point.color = mix(water, vec4f(0.9), foam * 0.7);
  return point;
}
