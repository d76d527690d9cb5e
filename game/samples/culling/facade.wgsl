// Windows, worked out from the place in the world, so that towers of any size need no textures.

fn chance(cell: vec3f) -> f32 {
  let mixed = fract(cell * vec3f(0.1031, 0.1030, 0.0973));
  let folded = mixed + dot(mixed, mixed.yxz + 33.33);
  return fract((folded.x + folded.y) * folded.z);
}

fn surface(point: Surface) -> Surface {
  var facade = point;
  let tower = f32(point.entity);
  let along = select(point.position.x, point.position.z, abs(point.normal.x) > 0.5);
  let grid = vec2f(along / mix(1.6, 2.8, chance(vec3f(tower, 1.0, 2.0))), point.position.y / 3.2);
  let blur = fwidth(grid) + 1e-4;
  // Far away, windows fade to their average instead of sparkling.
  let sharpness = saturate(1.6 - 2.0 * max(blur.x, blur.y));
  let inside = saturate((vec2f(0.36, 0.26) - abs(fract(grid) - 0.5)) / blur + 0.5);
  let glass = mix(0.37, inside.x * inside.y, sharpness) * step(abs(point.normal.y), 0.5);
  let room = chance(vec3f(floor(grid), tower));
  let lamp = mix(0.2, smoothstep(0.66, 1.0, room) * 1.2 + step(0.66, room) * 0.2, sharpness);

  facade.color = vec4f(mix(point.color.rgb, vec3f(0.03, 0.05, 0.08), glass), 1.0);
  facade.roughness = mix(0.85, 0.2, glass);
  facade.emissive = glass * lamp * mix(vec3f(1.5, 0.8, 0.3), vec3f(1.2, 1.1, 0.8), fract(room * 17.0));
  return facade;
}
