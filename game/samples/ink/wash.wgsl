// Flat colour, with a cool wash and hatching on the side away from the light.
fn surface(given: Surface) -> Surface {
  var washed = given;
  let light = dot(given.normal, normalize(vec3f(-0.75, 0.6, 0.3)));
  let shade = smoothstep(0.12, 0.08, light);
  let hatch = smoothstep(0.3, 0.15, abs(fract((given.pixel.x + given.pixel.y) / 7.0) - 0.5)) * smoothstep(-0.1, -0.5, light);
  washed.color *= vec4f(mix(vec3f(1.0), vec3f(0.6, 0.62, 0.75), shade) * (1.0 - 0.4 * hatch), 1.0);
  return washed;
}
