// The lighting model of a material with layers. Each layer is a chunk, which reads its numbers in a `receive` hook and
// joins these chains:
//
//   direct, indirect            the base's lobes, under one light and under the surroundings
//   coatDirect, coatIndirect    what lies over the base
//   irradiance, emitted         the diffuse light from the surroundings, and the light given off

fn layersOf(in: Varyings) -> MaterialLayers {
  return materialLayerTable[materialTable[in.ids.x].layerRow];
}

fn layerMapTransform(given: mat2x4f, in: Varyings, map: u32) -> mat2x4f {
  if (map < FIRST_LAYER_MAP) {
    return given;
  }
  let rows = &materialLayerTable[materialTable[in.ids.x].layerRow].mapTransforms;
  let at = (map - FIRST_LAYER_MAP) * 2u;
  return mat2x4f((*rows)[at], (*rows)[at + 1u]);
}

fn maxOf(color: vec3f) -> f32 {
  return max(color.r, max(color.g, color.b));
}

#if LIT
// What the dielectric reflects head-on, and at a grazing angle.
var<private> dielectricF0 = vec3f(0.04);
var<private> dielectricF90 = 1.0;

// Specular antialiasing. A pixel of a small or sharply curved thing spans many normals, as a rougher surface would.
var<private> curvatureRoughness: f32;

fn readCurvature(point: Surface, in: Varyings) -> Surface {
#if PASS_NORMAL
  let normal = (view.localToView * vec4f(safeNormalize(in.normal), 0.0)).xyz;
  curvatureRoughness = maxOf(max(abs(dpdx(normal)), abs(dpdy(normal))));
#endif
  return point;
}

fn roughenCurves(given: Surface) -> Surface {
  var point = given;
  point.roughness += curvatureRoughness;
  return point;
}

// glTF's base: a mix of a metal and a dielectric.
struct BaseLobes {
  // The light that the specular lobe gathers, and the shares of it that the two reflect.
  specular: vec3f,
  dielectric: vec3f,
  metal: vec3f,
  // The light that comes from inside the dielectric, and the share of it that passes the surface.
  diffuse: vec3f,
  passing: vec3f,
}

fn mixLobes(base: BaseLobes, metallic: f32) -> vec3f {
  return mix(base.specular * base.dielectric + base.diffuse * base.passing, base.specular * base.metal, metallic);
}

fn brdf(point: Surface, towardsLight: vec3f, toEye: vec3f) -> vec3f {
  let nDotL = dot(point.normal, towardsLight);
  // Light from behind passes the surface as its mirror image would.
  let inFront = towardsLight - 2.0 * min(nDotL, 0.0) * point.normal;
  let grazing = schlick(dot(toEye, safeNormalize(inFront + toEye)));
  let dielectric = mix(dielectricF0, vec3f(dielectricF90), grazing);
  var base = BaseLobes(
    vec3f(ggxLobe(point.normal, point.roughness, towardsLight, toEye)),
    dielectric,
    mix(point.color.rgb, vec3f(1.0), grazing),
    point.color.rgb * saturate(nDotL) / PI,
    vec3f(1.0 - maxOf(dielectric)),
  );
  #chain direct(base, point, towardsLight, toEye)
  let f0 = saturate(mix(dielectricF0, point.color.rgb, point.metallic));
  base.specular *= 1.0 + f0 * multiScatterGain(point.roughness, abs(dot(point.normal, toEye)));
  var light = mixLobes(base, point.metallic);
  #chain coatDirect(light, point, towardsLight, toEye)
  return light;
}

#if !ENVIRONMENT
// Stands in for an environment's lookup table: a least-squares fit of its bias, within 0.04.
fn dfgOf(nDotV: f32, roughness: f32) -> vec2f {
  const FIT = mat3x3f(-2.637, 15.518, -15.954, -3.865, -42.406, 65.966, 4.903, 18.891, -39.776);
  let albedo = 1.0 / (1.0 + multiScatterGain(roughness, nDotV));
  let falloff = dot(vec3f(1.0, sqrt(nDotV), nDotV), FIT * vec3f(1.0, roughness, roughness * roughness));
  let bias = min(schlick(nDotV) * exp(roughness * falloff), albedo);
  return vec2f(albedo - bias, bias);
}
#endif

// To layers, ambient light is an environment that is the same in all directions.
fn specularSurroundings(point: Surface, normal: vec3f, roughness: f32, toEye: vec3f) -> vec3f {
  var light = lights.ambient;
#if ENVIRONMENT
  light += specularEnvironment(normal, saturate(roughness), toEye);
#endif
  return light * point.occlusion;
}

fn diffuseSurroundings(point: Surface, normal: vec3f) -> vec3f {
  var light = lights.ambient;
#if ENVIRONMENT
  light += diffuseEnvironment(normal);
#endif
  #chain irradiance(light)
  return light * point.occlusion;
}

fn addSurroundings(given: vec3f, point: Surface) -> vec3f {
  let toEye = towardsEye(point.position);
  let dfg = dfgOf(abs(dot(point.normal, toEye)), saturate(point.roughness));
  let dielectric = specularAlbedo(dielectricF0, dielectricF90, dfg);
  var base = BaseLobes(
    specularSurroundings(point, point.normal, point.roughness, toEye),
    dielectric,
    specularAlbedo(saturate(point.color.rgb), 1.0, dfg),
    point.color.rgb * diffuseSurroundings(point, point.normal),
    vec3f(1.0 - maxOf(dielectric)),
  );
  #chain indirect(base, point, toEye, dfg)
  var light = mixLobes(base, point.metallic);
  #chain coatIndirect(light, point, toEye)
  var emission = given;
  #chain emitted(emission, toEye)
  return light + emission;
}
#endif
