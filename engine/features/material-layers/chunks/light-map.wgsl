// Baked light. Like an ambient light's intensity, a texel is the share of the surface's colour that shows.

#if SHADED
var<private> bakedLight: vec3f;

fn readLightMap(point: Surface, in: Varyings) -> Surface {
  bakedLight = lightTexel(in).rgb * layersOf(in).lightMapIntensity;
  return point;
}
#endif

#if LIT
fn bakedIrradiance(light: vec3f) -> vec3f {
  return bakedLight;
}
#elif SHADED
fn bakeUnlit(light: vec3f, point: Surface) -> vec3f {
  return light + point.color.rgb * (bakedLight - 1.0);
}
#endif
