// Ink where the normal or the depth breaks, and hatching in the shade.
fn effect(pixel: Pixel) -> vec4f {
  let step = 1.0 / view.viewport.zw;
  var ink = 0.0;
  for (var axis = 0; axis < 2; axis++) {
    let uv = pixel.uv + select(vec2f(step.x, 0.0), vec2f(0.0, step.y), axis == 1);
    ink += distance(normalAt(uv), pixel.normal) + 10.0 * abs(depthAt(uv) / pixel.depth - 1.0);
  }
  let shade = 1.0 - saturate(dot(pixel.color.rgb, vec3f(2.0)));
  let hatching = smoothstep(0.0, 0.3, 0.5 * shade - abs(fract(dot(pixel.uv / step, vec2f(0.17))) - 0.5));
  let paper = vec3f(1.0, 0.92, 0.75) * (1.0 - 0.9 * hatching);
  return vec4f(mix(paper, vec3f(0.01), smoothstep(0.3, 0.6, ink)), 1.0);
}
