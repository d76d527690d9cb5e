// Image-based light.

#if ENVIRONMENT
fn intoEnvironment(direction: vec3f) -> vec3f {
  let turn = surroundings.turn;
  return vec3f(direction.x * turn.x - direction.z * turn.y, direction.y, direction.x * turn.y + direction.z * turn.x);
}

fn levelOf(roughness: f32) -> f32 {
  return surroundings.roughestLevel * roughness * (2.0 - roughness);
}

fn blurredEnvironment(direction: vec3f, roughness: f32) -> vec3f {
  let light = textureSampleLevel(environmentCube, environmentSampler, intoEnvironment(direction), levelOf(roughness));
  return light.rgb * surroundings.environmentIntensity;
}
#endif

#if LIT && ENVIRONMENT
// The share of even light that the microfacets reflect, with what bounces between them first (after Fdez-Agüera).
// Without those bounces, rough metal would lose up to two thirds of its light.
fn specularShare(facing: vec3f, response: vec2f) -> vec3f {
  let once = facing * response.x + response.y;
  let average = facing + (1.0 - facing) / 21.0;
  return once / (1.0 - average * (1.0 - response.x - response.y));
}

fn environmentLight(point: Surface, toEye: vec3f) -> vec3f {
  let roughness = saturate(point.roughness);
  let size = vec2f(textureDimensions(reflectanceTable));
  let place = (vec2f(abs(dot(point.normal, toEye)), roughness) * (size - 1.0) + 0.5) / size;
  let response = textureSampleLevel(reflectanceTable, environmentSampler, place, 0.0).xy;
  // A rough lobe leans from the mirror direction towards the normal.
  let alpha = roughness * roughness;
  let mirrored = blurredEnvironment(mix(reflect(-toEye, point.normal), point.normal, alpha * alpha), roughness);
  let scattered = blurredEnvironment(point.normal, 1.0);

  let dielectric = mix(point.color.rgb * scattered, mirrored, specularShare(vec3f(0.04), response));
  let metal = mirrored * specularShare(saturate(point.color.rgb), response);
  return mix(dielectric, metal, point.metallic) * point.occlusion;
}
#endif
