// Red is 1 where the player's units see, and green where they have ever seen.
fn surface(point: Surface) -> Surface {
  let sight = textureSampleLevel(fogMap, fogMapSampler, point.position.xz / parameters.extent + 0.5, 0.0);
  let grey = vec3f(dot(point.color.rgb, vec3f(0.3, 0.5, 0.2))) * vec3f(0.75, 0.9, 1.3);
  let remembered = mix(grey, point.color.rgb, 0.3 * sight.g) * mix(0.07, 0.4, sight.g);
  var out = point;
  out.color = vec4f(mix(remembered, point.color.rgb, sight.r), point.color.a);
  out.occlusion *= mix(0.5, 1.0, sight.r);
  return out;
}
