// The map of KHR_materials_pbrSpecularGlossiness that no other layer can stand in for.

#if LIT
fn readGlossiness(given: Surface, in: Varyings) -> Surface {
  var point = given;
  point.roughness = 1.0 - (1.0 - point.roughness) * glossinessTexel(in).a;
  return point;
}
#endif
