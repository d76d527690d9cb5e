// The lighting model: the BRDF, and ambient and directional light.

#if LIT
const PI = 3.14159265;

// Energy compensation: the multiply scattered light as a fraction of the singly scattered. That is
// 1 / E - 1, where E is the lobe's directional albedo. A least-squares fit, within 3% of 1 / E.
fn multiScatterGain(roughness: f32, nDotV: f32) -> f32 {
  const FIT = mat3x3f(4.712, -9.169, 4.188, -13.595, 35.484, -22.104, 9.009, -26.264, 19.978);
  // Lookup tables of E end half a texel short of 1. Stopping there too gives glTF's default material the brightness
  // that it has in three.js.
  let r = clamp(roughness, 0.0, 0.969);
  return max(r * r * dot(vec3f(1.0, sqrt(nDotV), nDotV), FIT * vec3f(1.0, r, r * r)), 0.0);
}

// The weight of the reflectance at a grazing angle, in Schlick's form of Fresnel's term.
fn schlick(cosine: f32) -> f32 {
  let rest = 1.0 - saturate(cosine);
  return rest * rest * rest * rest * rest;
}

fn alphaOf(roughness: f32) -> f32 {
  return clamp(roughness * roughness, 0.0025, 1.0);
}

// The GGX microfacet lobe without Fresnel's term, times the cosine of the light's angle.
fn ggxLobe(normal: vec3f, roughness: f32, towardsLight: vec3f, toEye: vec3f) -> f32 {
  let nDotL = saturate(dot(normal, towardsLight));
  let nDotV = abs(dot(normal, toEye)) + 1e-5;
  let nDotH = saturate(dot(normal, safeNormalize(towardsLight + toEye)));
  let alphaSquared = alphaOf(roughness) * alphaOf(roughness);
  let denominator = nDotH * nDotH * (alphaSquared - 1.0) + 1.0;
  let distribution = alphaSquared / (PI * denominator * denominator);
  let visibility = 0.5 / (
    nDotL * sqrt(nDotV * nDotV * (1.0 - alphaSquared) + alphaSquared) +
    nDotV * sqrt(nDotL * nDotL * (1.0 - alphaSquared) + alphaSquared));
  return distribution * visibility * nDotL;
}

// A material with layers brings its own BRDF, and gathers the light of its surroundings itself.
#if !LAYERED
// glTF's BRDF: a Lambertian base under a GGX microfacet lobe, times the cosine of the light's angle.
// The lobe is scaled for multiple scattering, after Turquin; without that, rough metal is far too dark.
fn brdf(point: Surface, towardsLight: vec3f, toEye: vec3f) -> vec3f {
  let grazing = schlick(dot(toEye, safeNormalize(towardsLight + toEye)));
  let f0 = mix(vec3f(0.04), point.color.rgb, point.metallic);
  let gain = multiScatterGain(point.roughness, abs(dot(point.normal, toEye)));
  let fresnel = mix(f0, vec3f(1.0), grazing) * (1.0 + saturate(f0) * gain);
  let diffuse = point.color.rgb * (1.0 - point.metallic) * 0.96 * (1.0 - grazing) / PI;
  return diffuse * saturate(dot(point.normal, towardsLight)) + fresnel * ggxLobe(point.normal, point.roughness, towardsLight, toEye);
}
#endif

// The specular lobe's directional albedo, with multiple scattering after Fdez-Agüera.
// With single scattering alone, rough metal would lose up to two thirds of its light.
#if ENVIRONMENT || LAYERED
fn specularAlbedo(f0: vec3f, f90: f32, dfg: vec2f) -> vec3f {
  let singleScatter = f0 * dfg.x + f90 * dfg.y;
  let averageFresnel = f0 + (f90 - f0) / 21.0;
  return singleScatter / (1.0 - averageFresnel * (1.0 - dfg.x - dfg.y));
}
#endif

fn addLights(given: vec3f, point: Surface) -> vec3f {
  let toEye = towardsEye(point.position);
  var light = given;
#if !LAYERED
  light += lights.ambient * point.color.rgb * point.occlusion;
#endif
  for (var i = 0u; i < lights.directionalCount; i++) {
    light += brdf(point, lights.directional[2u * i].xyz, toEye) * lights.directional[2u * i + 1u].rgb;
  }
  return light;
}
#endif
