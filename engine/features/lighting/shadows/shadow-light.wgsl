// How much of a light reaches a point: from 0 in full shadow to 1.

#if LIT && SUN_SHADOWS || LIT && LOCAL_SHADOWS
// Where a surface is looked up in a shadow map: an offset from the point, and the direction of its normal offset bias.
struct Receiver {
  shift: vec3f,
  normal: vec3f,
}

// `mapBack` is the +Z of the map's view.
fn receiverOf(point: Surface, towardsLight: vec3f, mapBack: vec3f) -> Receiver {
  var receiver = Receiver(vec3f(), point.normal);
  #chain receiver(receiver, point, towardsLight, mapBack)
  return receiver;
}

// Percentage-closer filtering over 3 × 3 texels, from four bilinear comparisons. `position` is in texels of the atlas.
fn pcf(atlas: texture_depth_2d, texel: vec2f, position: vec2f, depth: f32) -> f32 {
  let low = (position - 0.5) * texel;
  let high = low + texel;
  return 0.25 * (
    textureSampleCompareLevel(atlas, shadowSampler, low, depth) +
    textureSampleCompareLevel(atlas, shadowSampler, vec2f(high.x, low.y), depth) +
    textureSampleCompareLevel(atlas, shadowSampler, vec2f(low.x, high.y), depth) +
    textureSampleCompareLevel(atlas, shadowSampler, high, depth));
}
#endif

#if LIT && SUN_SHADOWS
// Cascades blend over this fraction of the way from their edge to their centre.
const CASCADE_BLEND = 0.08;

// `oneHot` is 1 for one cascade and 0 for the others. `position` and `normalOffset` are in light space.
fn cascadeVisibility(oneHot: vec4f, position: vec3f, normalOffset: vec3f) -> f32 {
  let centre = vec3f(dot(oneHot, viewLights.cascadeX), dot(oneHot, viewLights.cascadeY), dot(oneHot, viewLights.cascadeZ));
  let scale = dot(oneHot, viewLights.cascadeScale);
  let texels = scale * viewLights.tileHalfSize;
  let within = position - centre + normalOffset / texels;
  let tile = vec2f(dot(oneHot, viewLights.tileX), dot(oneHot, viewLights.tileY));
  let limit = vec2f(viewLights.tileHalfSize - 1.5);
  let depth = (within.z + dot(oneHot, viewLights.cascadeDepth)) * viewLights.depthScale;
  return pcf(sunAtlas, viewLights.sunAtlasTexel, tile + clamp(within.xy * vec2f(texels, -texels), -limit, limit), depth);
}

// The finest cascade that contains the point is chosen, not one by view depth, so any view can use any camera's.
fn sunVisibility(point: Surface) -> f32 {
  let local = toLocal(point.position);
  let receiver = receiverOf(point, viewLights.toSun[2].xyz, viewLights.toSun[2].xyz);
  let position = vec4f(local + receiver.shift, 1.0) * viewLights.toSun;
  let outwards = max(max(abs(position.x - viewLights.cascadeX), abs(position.y - viewLights.cascadeY)), viewLights.cascadeZ - position.z);
  let inside = saturate((1.0 - 2.0 / viewLights.tileHalfSize - outwards * viewLights.cascadeScale) / CASCADE_BLEND);
  let contains = sign(inside);
  let first = contains * vec4f(1.0, 1.0 - contains.x, 1.0 - max(contains.x, contains.y), 1.0 - max(contains.x, max(contains.y, contains.z)));
  let second = vec4f(0.0, first.xyz);
  let firstWeight = dot(first, inside);
  let secondWeight = dot(second, inside) * (1.0 - firstWeight);
  let strength = saturate(dot(local - view.localEye, view.forward) * viewLights.shadowFade.x + viewLights.shadowFade.y);

  let normal = vec4f(receiver.normal, 0.0) * viewLights.toSun;
  if (firstWeight * strength * normal.z <= 0.0) {
    return 1.0;
  }
  let normalOffset = normal * viewLights.sunBias;
  var visibility = cascadeVisibility(first, position, normalOffset);
  if (secondWeight > 0.0) {
    visibility = mix(visibility, cascadeVisibility(second, position, normalOffset), secondWeight / (firstWeight + secondWeight));
  }
  return mix(1.0, visibility, strength);
}

fn addSun(light: vec3f, point: Surface) -> vec3f {
  return light + brdf(point, viewLights.toSun[2].xyz, towardsEye(point.position)) * viewLights.sunColor * sunVisibility(point);
}
#endif

#if LIT && LOCAL_SHADOWS
// `offset` leads from the point to the light. Six maps face +X, -X, +Y, -Y, +Z and -Z.
fn localVisibility(point: Surface, offset: vec3f, firstMap: u32, mapCount: u32) -> f32 {
  let size = abs(offset);
  let axis = select(select(2u, 1u, size.y >= size.z), 0u, size.x >= max(size.y, size.z));
  let face = select(0u, axis * 2u + u32(offset[axis] > 0.0), mapCount == 6u);
  let map = &shadowMaps[viewLights.firstMap + firstMap + face];
  let halfSize = (*map).tileHalfSize;
  if (halfSize == 0.0) {
    return 1.0;
  }
  let receiver = receiverOf(point, normalize(offset), -transpose((*map).lightToClip)[3].xyz);
  let biased = receiver.shift - offset + receiver.normal * (*map).normalOffset * length(offset);
  let clip = (*map).lightToClip * vec4f(biased, 1.0);
  let within = clamp(clip.xy / clip.w * vec2f(halfSize, -halfSize), vec2f(1.5 - halfSize), vec2f(halfSize - 1.5));
  return pcf(localAtlas, viewLights.localAtlasTexel, (*map).tile + within, clip.z / clip.w);
}
#endif
