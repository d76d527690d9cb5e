// Image-based light by the split-sum approximation: a prefiltered cube map times the DFG lookup table.

#if ENVIRONMENT
fn toEnvironmentSpace(direction: vec3f) -> vec3f {
  let rotation = environment.rotation;
  return vec3f(direction.x * rotation.x - direction.z * rotation.y, direction.y, direction.x * rotation.y + direction.z * rotation.x);
}

fn mipOfRoughness(roughness: f32) -> f32 {
  return environment.roughestMip * roughness * (2.0 - roughness);
}

fn prefilteredEnvironment(direction: vec3f, roughness: f32) -> vec3f {
  let light = textureSampleLevel(environmentCube, environmentSampler, toEnvironmentSpace(direction), mipOfRoughness(roughness));
  return light.rgb * environment.environmentIntensity;
}
#endif

#if LIT && ENVIRONMENT
// The specular lobe's directional albedo, with multiple scattering after Fdez-Agüera.
// With single scattering alone, rough metal would lose up to two thirds of its light.
fn specularAlbedo(f0: vec3f, dfg: vec2f) -> vec3f {
  let singleScatter = f0 * dfg.x + dfg.y;
  let averageFresnel = f0 + (1.0 - f0) / 21.0;
  return singleScatter / (1.0 - averageFresnel * (1.0 - dfg.x - dfg.y));
}

fn imageBasedLight(point: Surface, toEye: vec3f) -> vec3f {
  let roughness = saturate(point.roughness);
  let size = vec2f(textureDimensions(dfgLut));
  let uv = (vec2f(abs(dot(point.normal, toEye)), roughness) * (size - 1.0) + 0.5) / size;
  let dfg = textureSampleLevel(dfgLut, environmentSampler, uv, 0.0).xy;
  // A rough lobe's dominant direction leans from the reflection towards the normal.
  let alpha = roughness * roughness;
  let specular = prefilteredEnvironment(mix(reflect(-toEye, point.normal), point.normal, alpha * alpha), roughness);
  let diffuse = prefilteredEnvironment(point.normal, 1.0);

  let dielectric = mix(point.color.rgb * diffuse, specular, specularAlbedo(vec3f(0.04), dfg));
  let metal = specular * specularAlbedo(saturate(point.color.rgb), dfg);
  return mix(dielectric, metal, point.metallic) * point.occlusion;
}
#endif
