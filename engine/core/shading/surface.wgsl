// glTF's metallic-roughness material, evaluated at a fragment.

// A point of a surface, in world space and linear colour, before it is lit.
struct Surface {
  color: vec4f,
  emissive: vec3f,
  metallic: f32,
  roughness: f32,
  occlusion: f32,
  position: vec3f,
  normal: vec3f,
  uv: vec2f,
  uv1: vec2f,
  custom: vec4f,
  params: vec4f,
  // On the target, from its top left.
  pixel: vec2f,
  entity: u32,
  frontFacing: bool,
  // Written to colour attachments 1 to 3.
  outputs: array<vec4f, 3>,
}

fn safeNormalize(direction: vec3f) -> vec3f {
  return direction * inverseSqrt(max(dot(direction, direction), 1e-36));
}

// The rounding error of the fragment's world position, which is large far from the origin.
var<private> positionRemainder: vec3f;

// The view's local space, for the fragment's position in the world or a point near it.
fn toLocal(position: vec3f) -> vec3f {
  return (position - view.origin) + positionRemainder;
}

fn towardsEye(position: vec3f) -> vec3f {
  return select(normalize(view.localEye - toLocal(position)), -view.forward, view.orthographic != 0u);
}

#if PASS_POSITION
fn localOf(in: Varyings) -> vec3f {
#if OWN_VERTEX
  return in.position - view.origin;
#else
  return in.local;
#endif
}
#endif

#if PASS_UV
// A 2 × 2 matrix; and the offset, the uv set and the sampler's rules. The maps of layers follow the material's own.
fn mapTransform(in: Varyings, map: u32) -> mat2x4f {
  let rows = &materialTable[in.ids.x].mapTransforms;
  var transform = mat2x4f((*rows)[map * 2u], (*rows)[map * 2u + 1u]);
  #chain mapTransform(transform, in, map)
  return transform;
}

// The map's set of `uvs`, scaled and rotated.
fn turnedUv(in: Varyings, map: u32, uvs: vec4f) -> vec2f {
  let transform = mapTransform(in, map);
  return mat2x2f(transform[0].xy, transform[0].zw) * select(uvs.xy, uvs.zw, transform[1].z > 0.0);
}

fn mapUv(in: Varyings, map: u32) -> vec2f {
#if MOVES_MAPS
  return turnedUv(in, map, in.uvs) + mapTransform(in, map)[1].xy;
#else
  return in.uvs.xy;
#endif
}
#endif

#if SHADING_NORMAL
// The mesh's normal on its front. The face's own stands in where it has none.
fn frontNormal(in: Varyings, side: f32) -> vec3f {
  var normal = safeNormalize(cross(dpdy(localOf(in)), dpdx(localOf(in))));
  normal *= select(-side, side, dot(normal, towardsEye(localOf(in) + view.origin)) >= 0.0);
#if PASS_NORMAL
  normal = select(normal, safeNormalize(in.normal), dot(in.normal, in.normal) > 0.0);
#endif
  return normal;
}

#if NORMAL_MAP || NEEDS_TANGENT
// The tangent, bitangent and normal of the side that is seen.
fn tangentFrame(in: Varyings, side: f32, uv: vec2f) -> mat3x3f {
  let normal = frontNormal(in, side);
#if PASS_TANGENT
  let tangent = safeNormalize(in.tangent.xyz - normal * dot(normal, in.tangent.xyz));
  let bitangent = cross(normal, tangent) * sign(in.tangent.w);
#else
  // Solves for the directions in which u grows and v falls, since v runs down the image.
  let across = dpdx(localOf(in));
  let down = dpdy(localOf(in));
  let uvAcross = dpdx(uv);
  let uvDown = dpdy(uv);
  let orientation = sign(uvAcross.x * uvDown.y - uvDown.x * uvAcross.y);
  let alongU = (across * uvDown.y - down * uvAcross.y) * orientation;
  let againstV = (across * uvDown.x - down * uvAcross.x) * orientation;
  let tangent = safeNormalize(alongU - normal * dot(normal, alongU));
  let bitangent = cross(normal, tangent) * sign(dot(cross(normal, tangent), againstV));
#endif
  return mat3x3f(tangent, bitangent, normal) * side;
}

fn mappedNormal(frame: mat3x3f, texel: vec4f, scale: f32) -> vec3f {
  return safeNormalize(frame * ((texel.xyz * 2.0 - 1.0) * vec3f(scale, scale, 1.0)));
}
#endif

fn shadingNormal(in: Varyings, frontFacing: bool) -> vec3f {
  let side = select(-1.0, 1.0, frontFacing);
#if NORMAL_MAP
  let texel = sampleMap(normalMap, normalMapSampler, in, 2u);
  return mappedNormal(tangentFrame(in, side, mapUv(in, 2u)), texel, materialTable[in.ids.x].normalScale);
#else
  return frontNormal(in, side) * side;
#endif
}
#endif

fn readSurface(in: Varyings, frontFacing: bool) -> Surface {
  let material = &materialTable[in.ids.x];
  var point: Surface;
  point.color = (*material).color * vec4f(unpack2x16float(in.ids.y), unpack2x16float(in.ids.z));
  point.emissive = (*material).emissive;
  point.metallic = (*material).metallic;
  point.roughness = (*material).roughness;
  point.occlusion = 1.0;
  point.pixel = in.clip.xy;
  point.entity = in.ids.w;
  point.frontFacing = frontFacing;
#if PASS_POSITION
  point.position = localOf(in) + view.origin;
  positionRemainder = localOf(in) - (point.position - view.origin);
#endif
#if SHADING_NORMAL
  point.normal = shadingNormal(in, frontFacing);
#endif
#if PASS_UV
  point.uv = in.uvs.xy;
  point.uv1 = in.uvs.zw;
#endif
#if PASS_COLOR
  point.color *= in.color;
#endif
#if PASS_CUSTOM
  point.custom = in.custom;
  point.params = in.params;
#endif
#if COLOR_MAP
  point.color *= sampleColorMap(in, point.color.a);
#endif
#if METALLIC_ROUGHNESS_MAP
  let finish = sampleMap(metallicRoughnessMap, metallicRoughnessMapSampler, in, 1u);
  point.roughness *= finish.g;
  point.metallic *= finish.b;
#endif
#if OCCLUSION_MAP
  point.occlusion = mix(1.0, sampleMap(occlusionMap, occlusionMapSampler, in, 3u).r, (*material).occlusionStrength);
#endif
#if EMISSIVE_MAP
  point.emissive *= sampleMap(emissiveMap, emissiveMapSampler, in, 4u).rgb;
#endif
  var row = (*material).parameterRow;
  #chain begin(row)
  #chain receive(point, in)
  #chain surface(point)
  return point;
}

#if SHADED
// The light that leaves a surface towards the eye.
fn radiance(point: Surface) -> vec3f {
#if LIT
  var light = point.emissive;
#else
  var light = point.emissive + point.color.rgb;
#endif
  #chain light(light, point)
  return light;
}
#endif
