// How much of a light reaches a point: from 0 in full shadow to 1.

#if LIT && SUN_SHADOWS || LIT && LOCAL_SHADOWS
// Where a surface is looked up in a shadow map: how far from the point, and along which normal it is lifted.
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

// Four filtered comparisons, half a texel to each side, weigh 3 × 3 texels. `place` is in texels of the atlas.
fn visibilityAt(place: vec2f, depth: f32) -> f32 {
  let low = (place - 0.5) * viewLights.atlasTexel;
  let high = low + viewLights.atlasTexel;
  return 0.25 * (
    textureSampleCompareLevel(shadowAtlas, shadowSampler, low, depth) +
    textureSampleCompareLevel(shadowAtlas, shadowSampler, vec2f(high.x, low.y), depth) +
    textureSampleCompareLevel(shadowAtlas, shadowSampler, vec2f(low.x, high.y), depth) +
    textureSampleCompareLevel(shadowAtlas, shadowSampler, high, depth));
}
#endif

#if LIT && SUN_SHADOWS
// Cascades blend over this share of the way from their edge to their centre.
const CASCADE_BLEND = 0.08;

// `pick` is 1 for one cascade and 0 for the others. `place` and `lift` are in the sun's space.
fn cascadeVisibility(pick: vec4f, place: vec3f, lift: vec3f) -> f32 {
  let centre = vec3f(dot(pick, viewLights.cascadeX), dot(pick, viewLights.cascadeY), dot(pick, viewLights.cascadeZ));
  let scale = dot(pick, viewLights.cascadeScale);
  let texels = scale * viewLights.tileReach;
  let within = place - centre + lift / texels;
  let tile = vec2f(dot(pick, viewLights.tileX), dot(pick, viewLights.tileY));
  let limit = vec2f(viewLights.tileReach - 1.5);
  return visibilityAt(tile + clamp(within.xy * vec2f(texels, -texels), -limit, limit), (within.z + 1.0 / scale) * viewLights.depthScale);
}

// A point takes the finest cascade that holds it, whatever its depth, so any view can use any camera's cascades.
fn sunVisibility(point: Surface) -> f32 {
  let local = toLocal(point.position);
  let receiver = receiverOf(point, viewLights.toSun[2].xyz, viewLights.toSun[2].xyz);
  let place = vec4f(local + receiver.shift, 1.0) * viewLights.toSun;
  let outwards = max(max(abs(place.x - viewLights.cascadeX), abs(place.y - viewLights.cascadeY)), viewLights.cascadeZ - place.z);
  let inside = saturate((1.0 - 2.0 / viewLights.tileReach - outwards * viewLights.cascadeScale) / CASCADE_BLEND);
  let held = sign(inside);
  let first = held * vec4f(1.0, 1.0 - held.x, 1.0 - max(held.x, held.y), 1.0 - max(held.x, max(held.y, held.z)));
  let second = vec4f(0.0, first.xyz);
  let firstShare = dot(first, inside);
  let secondShare = dot(second, inside) * (1.0 - firstShare);
  let strength = saturate(dot(local - view.localEye, view.forward) * viewLights.shadowFade.x + viewLights.shadowFade.y);

  let normal = vec4f(receiver.normal, 0.0) * viewLights.toSun;
  if (firstShare * strength * normal.z <= 0.0) {
    return 1.0;
  }
  let lift = normal * viewLights.sunBias;
  var visibility = cascadeVisibility(first, place, lift);
  if (secondShare > 0.0) {
    visibility = mix(visibility, cascadeVisibility(second, place, lift), secondShare / (firstShare + secondShare));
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
  let reach = (*map).tileReach;
  if (reach == 0.0) {
    return 1.0;
  }
  let receiver = receiverOf(point, normalize(offset), -transpose((*map).lightToClip)[3].xyz);
  let lifted = receiver.shift - offset + receiver.normal * (*map).lift * length(offset);
  let clip = (*map).lightToClip * vec4f(lifted, 1.0);
  let within = clamp(clip.xy / clip.w * vec2f(reach, -reach), vec2f(1.5 - reach), vec2f(reach - 1.5));
  return visibilityAt((*map).tile + within, clip.z / clip.w);
}
#endif
