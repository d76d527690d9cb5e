// KHR_materials_clearcoat: a second specular lobe over all else, with an index of refraction of 1.5.

#if LIT
var<private> coatCover: f32;
var<private> coatRoughness: f32;
var<private> coatNormal: vec3f;

fn readClearcoat(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
  let side = select(-1.0, 1.0, point.frontFacing);
  coatCover = own.clearcoat * clearcoatTexel(in).r;
  coatRoughness = own.clearcoatRoughness * clearcoatRoughnessTexel(in).g;
#if CLEARCOAT_NORMAL_MAP
  let frame = tangentFrame(in, side, mapUv(in, CLEARCOAT_NORMAL_MAP_AT));
  coatNormal = mappedNormal(frame, clearcoatNormalTexel(in), own.clearcoatNormalScale);
#else
  coatNormal = frontNormal(in, side) * side;
#endif
  return point;
}

fn coatFresnel(toEye: vec3f) -> f32 {
  return coatCover * mix(0.04, 1.0, schlick(abs(dot(coatNormal, toEye))));
}

fn clearcoatDirect(below: vec3f, point: Surface, towardsLight: vec3f, toEye: vec3f) -> vec3f {
  return mix(below, vec3f(ggxLobe(coatNormal, coatRoughness + curvatureRoughness, towardsLight, toEye)), coatFresnel(toEye));
}

fn clearcoatIndirect(below: vec3f, point: Surface, toEye: vec3f) -> vec3f {
  let roughness = saturate(coatRoughness + curvatureRoughness);
  let albedo = specularAlbedo(vec3f(0.04), 1.0, dfgOf(abs(dot(coatNormal, toEye)), roughness));
  return mix(below, specularSurroundings(point, coatNormal, roughness, toEye), coatCover * albedo);
}

fn dimEmission(emission: vec3f, toEye: vec3f) -> vec3f {
  return emission * (1.0 - coatFresnel(toEye));
}
#endif

#if LIT && SUN_SHADOWS || LIT && LOCAL_SHADOWS
// A bump that faces away from a light is not looked up in its shadow map, but the coat over it may face the light.
fn receiveOnCoat(given: Receiver, point: Surface, towardsLight: vec3f, mapBack: vec3f) -> Receiver {
  return Receiver(given.shift, select(given.normal, coatNormal, dot(given.normal, towardsLight) <= 0.0));
}
#endif
