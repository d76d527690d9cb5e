// KHR_materials_specular and KHR_materials_ior: how much the dielectric reflects.

#if LIT
fn readSpecular(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
  let amplitude = (own.ior - 1.0) / (own.ior + 1.0);
  dielectricF90 = own.specularIntensity * specularIntensityTexel(in).a;
  dielectricF0 = saturate(amplitude * amplitude * own.specularColor * specularColorTexel(in).rgb) * dielectricF90;
  return point;
}
#endif
