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
// The scale and the bias of f0.
fn dfgOf(nDotV: f32, roughness: f32) -> vec2f {
  let size = vec2f(textureDimensions(dfgLut));
  return textureSampleLevel(dfgLut, environmentSampler, (vec2f(nDotV, roughness) * (size - 1.0) + 0.5) / size, 0.0).xy;
}

fn specularEnvironment(normal: vec3f, roughness: f32, toEye: vec3f) -> vec3f {
  // A rough lobe's dominant direction leans from the reflection towards the normal.
  let alpha = roughness * roughness;
  let direction = mix(reflect(-toEye, normal), normal, alpha * alpha);
  var light = prefilteredEnvironment(direction, roughness);
  #chain specularEnvironment(light, direction, roughness)
  return light;
}

fn diffuseEnvironment(normal: vec3f) -> vec3f {
  var light = prefilteredEnvironment(normal, 1.0);
  #chain diffuseEnvironment(light, normal)
  return light;
}

fn imageBasedLight(point: Surface, toEye: vec3f) -> vec3f {
  let roughness = saturate(point.roughness);
  let dfg = dfgOf(abs(dot(point.normal, toEye)), roughness);
  let specular = specularEnvironment(point.normal, roughness, toEye);
  let dielectric = mix(point.color.rgb * diffuseEnvironment(point.normal), specular, specularAlbedo(vec3f(0.04), 1.0, dfg));
  let metal = specular * specularAlbedo(saturate(point.color.rgb), 1.0, dfg);
  return mix(dielectric, metal, point.metallic) * point.occlusion;
}
#endif
