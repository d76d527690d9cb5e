// The BRDF, and ambient and directional light.

#if LIT
const PI = 3.14159265;

// The light that bounces more than once between microfacets, as a share of what leaves at the first bounce:
// 1 / E - 1, where E is the lobe's albedo. A least-squares fit, within 3% of 1 / E.
fn lostToShadowing(roughness: f32, eyeCosine: f32) -> f32 {
  const FIT = mat3x3f(4.712, -9.169, 4.188, -13.595, 35.484, -22.104, 9.009, -26.264, 19.978);
  // Tables of E end half a texel short of 1. Stopping there too gives glTF's default material the brightness that
  // it has in three.js.
  let r = clamp(roughness, 0.0, 0.969);
  return max(r * r * dot(vec3f(1.0, sqrt(eyeCosine), eyeCosine), FIT * vec3f(1.0, r, r * r)), 0.0);
}

// glTF's BRDF: a Lambertian base under a GGX microfacet lobe, times the cosine of the light's angle.
// The lobe is scaled for multiple scattering, after Turquin; without that, rough metal is far too dark.
fn brdf(point: Surface, towardsLight: vec3f, toEye: vec3f) -> vec3f {
  let halfway = safeNormalize(towardsLight + toEye);
  let lightCosine = saturate(dot(point.normal, towardsLight));
  let eyeCosine = abs(dot(point.normal, toEye)) + 1e-5;
  let halfCosine = saturate(dot(point.normal, halfway));
  let alpha = clamp(point.roughness * point.roughness, 0.0025, 1.0);
  let alphaSquared = alpha * alpha;

  let spread = halfCosine * halfCosine * (alphaSquared - 1.0) + 1.0;
  let distribution = alphaSquared / (PI * spread * spread);
  let visibility = 0.5 / (
    lightCosine * sqrt(eyeCosine * eyeCosine * (1.0 - alphaSquared) + alphaSquared) +
    eyeCosine * sqrt(lightCosine * lightCosine * (1.0 - alphaSquared) + alphaSquared));
  let slant = 1.0 - saturate(dot(toEye, halfway));
  let grazing = slant * slant * slant * slant * slant;
  let facing = mix(vec3f(0.04), point.color.rgb, point.metallic);
  let fresnel = mix(facing, vec3f(1.0), grazing) * (1.0 + saturate(facing) * lostToShadowing(point.roughness, eyeCosine));
  let diffuse = point.color.rgb * (1.0 - point.metallic) * 0.96 * (1.0 - grazing) / PI;
  return (diffuse + fresnel * distribution * visibility) * lightCosine;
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
