// Takes red for heat, and lets the distance cool it.
fn effect(pixel: Pixel) -> vec4f {
  let heat = saturate(1.3 * sqrt(pixel.color.r) - 0.1) * exp(-pixel.depth / 80.0);
  let cool = mix(vec3f(0.01, 0.0, 0.1), vec3f(0.8, 0.02, 0.1), saturate(2.0 * heat));
  return vec4f(mix(cool, vec3f(2.0, 1.4, 0.1), heat * heat * heat), 1.0);
}
