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

// glTF's BRDF: a Lambertian base under a GGX microfacet lobe, times the cosine of the light's angle.
// The lobe is scaled for multiple scattering, after Turquin; without that, rough metal is far too dark.
fn brdf(point: Surface, towardsLight: vec3f, toEye: vec3f) -> vec3f {
  let halfVector = safeNormalize(towardsLight + toEye);
  let nDotL = saturate(dot(point.normal, towardsLight));
  let nDotV = abs(dot(point.normal, toEye)) + 1e-5;
  let nDotH = saturate(dot(point.normal, halfVector));
  let alpha = clamp(point.roughness * point.roughness, 0.0025, 1.0);
  let alphaSquared = alpha * alpha;

  let denominator = nDotH * nDotH * (alphaSquared - 1.0) + 1.0;
  let distribution = alphaSquared / (PI * denominator * denominator);
  let visibility = 0.5 / (
    nDotL * sqrt(nDotV * nDotV * (1.0 - alphaSquared) + alphaSquared) +
    nDotV * sqrt(nDotL * nDotL * (1.0 - alphaSquared) + alphaSquared));
  let oneMinusVDotH = 1.0 - saturate(dot(toEye, halfVector));
  let schlick = oneMinusVDotH * oneMinusVDotH * oneMinusVDotH * oneMinusVDotH * oneMinusVDotH;
  let f0 = mix(vec3f(0.04), point.color.rgb, point.metallic);
  let fresnel = mix(f0, vec3f(1.0), schlick) * (1.0 + saturate(f0) * multiScatterGain(point.roughness, nDotV));
  let diffuse = point.color.rgb * (1.0 - point.metallic) * 0.96 * (1.0 - schlick) / PI;
  return (diffuse + fresnel * distribution * visibility) * nDotL;
}

fn addLights(given: vec3f, point: Surface) -> vec3f {
  let toEye = towardsEye(point.position);
  var light = given + lights.ambient * point.color.rgb * point.occlusion;
  for (var i = 0u; i < lights.directionalCount; i++) {
    light += brdf(point, lights.directional[2u * i].xyz, toEye) * lights.directional[2u * i + 1u].rgb;
  }
  return light;
}
#endif
