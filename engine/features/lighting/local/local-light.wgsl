// Point and spot lights, as glTF's KHR_lights_punctual has them.

#if LIT
fn oneLocalLight(point: Surface, toEye: vec3f, index: u32) -> vec3f {
  let light = &localLights[index];
  let offset = ((*light).position - view.origin) + (*light).remainder - toLocal(point.position);
  let distanceSquared = max(dot(offset, offset), 1e-6);
  let towards = offset * inverseSqrt(distanceSquared);
  let share = distanceSquared * (*light).inverseRangeSquared;
  let inCone = saturate(dot((*light).cone, vec4f(towards, 1.0)));
  var strength = saturate(1.0 - share * share) * inCone * inCone / distanceSquared;
#if LOCAL_SHADOWS
  if ((*light).mapCount != 0u && strength * dot(point.normal, towards) > 0.0) {
    strength *= localVisibility(point, offset, (*light).firstMap, (*light).mapCount);
  }
#endif
  return brdf(point, towards, toEye) * (*light).color * strength;
}

fn addLocalLights(given: vec3f, point: Surface) -> vec3f {
  let toEye = towardsEye(point.position);
  let seen = (view.localToView * vec4f(toLocal(point.position), 1.0)).xyz;
  let isFlat = view.orthographic != 0u;
  let depth = max(-seen.z, 1e-6);
  let slice = select(log2(depth), -seen.z, isFlat) * viewLights.toSlice.x + viewLights.toSlice.y;
  let tile = select(seen.xy / depth, seen.xy, isFlat) * viewLights.toTile.xy + viewLights.toTile.zw;
  let grid = viewLights.grid;
  let cell = vec3u(clamp(vec3f(tile, slice), vec3f(), vec3f(grid.xyz) - 1.0));
  let cluster = ((cell.z * grid.y + cell.y) * grid.x + cell.x) * grid.w;
  let summaries = select(0u, viewLights.summaryWords, slice < f32(grid.z));

  var sum = given;
  for (var summary = 0u; summary < summaries; summary++) {
    // One loop over both levels of bits keeps neighbouring fragments in step.
    var words = clusters[cluster + summary];
    var word = 0u;
    var bits = 0u;
    while ((words | bits) != 0u) {
      if (bits == 0u) {
        word = summary * 32u + firstTrailingBit(words);
        words &= words - 1u;
        bits = clusters[cluster + viewLights.summaryWords + word];
      }
      sum += oneLocalLight(point, toEye, word * 32u + firstTrailingBit(bits));
      bits &= bits - 1u;
    }
  }
  return sum;
}
#endif
