// In a shadow map a billboard faces the light, and so intersects the billboard that faces the eye. Fragments behind the
// light-facing one are moved onto it for the shadow look-up, so that a sprite does not shadow itself.

#if LIT
// The local point that it turns about, and its facing.
var<private> billboardPivot: vec4f;

fn handOnPivot(given: Varyings, placed: Placed, entity: u32) -> Varyings {
  var out = given;
  out.pivot = vec4f(localTranslation(entity), meshData(entity).x);
  return out;
}

fn receivePivot(point: Surface, in: Varyings) -> Surface {
  billboardPivot = in.pivot;
  return point;
}
#endif

#if LIT && SUN_SHADOWS || LIT && LOCAL_SHADOWS
fn skipOwnShadow(receiver: Receiver, point: Surface, towardsLight: vec3f, mapBack: vec3f) -> Receiver {
  let facing = u32(billboardPivot.w);
  let normal = safeNormalize(select(mapBack, mapBack * vec3f(1.0, 0.0, 1.0), facing == BILLBOARD_UPRIGHT));
  let slope = dot(towardsLight, normal);
  if (facing == BILLBOARD_FIXED || slope < 1e-3) {
    return receiver;
  }
  let behind = max(dot(billboardPivot.xyz - toLocal(point.position), normal), 0.0);
  return Receiver(towardsLight * behind / slope, normal);
}
#endif
