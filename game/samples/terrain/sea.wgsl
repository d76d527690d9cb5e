// Takes its colour from the depth of the ground below, which withTerrain lets it read.
fn surface(given: Surface) -> Surface {
  var point = given;
  let isOffshore = any(abs(point.position.xz) > parameters.size / 2.0);
  let depth = select(point.position.y - terrainHeight(point.position.xz), 100.0, isOffshore);
  let water = mix(vec3f(0.004, 0.045, 0.11), vec3f(0.06, 0.42, 0.42), exp(-max(depth, 0.0) * 0.16));
  let surf = 1.0 - smoothstep(0.0, 0.9 + 0.4 * sin(view.time * 1.5 + point.position.x * 0.05), depth);
  point.color = vec4f(mix(water, vec3f(0.85), 0.7 * surf), 1.0);
  return point;
}
