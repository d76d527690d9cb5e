// KHR_materials_dispersion: red is bent less than green, and blue more.

#if LIT
var<private> iorSpread: f32;

fn readDispersion(point: Surface, in: Varyings) -> Surface {
  iorSpread = (glassIor - 1.0) * 0.025 * layersOf(in).dispersion;
  return point;
}

fn disperse(green: vec4f, point: Surface, toEye: vec3f) -> vec4f {
  let red = refractedLight(point, toEye, max(glassIor - iorSpread, 1.0));
  let blue = refractedLight(point, toEye, glassIor + iorSpread);
  return vec4f(red.r, green.g, blue.b, green.a);
}
#endif
