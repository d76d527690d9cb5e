// Point and spot lights, as glTF's KHR_lights_punctual has them.

#if LIT || COUNTS_LIGHTS
fn punctualLight(point: Surface, toEye: vec3f, index: u32) -> vec3f {
  let light = &localLights[index];
  let offset = ((*light).position - view.origin) + (*light).remainder - toLocal(point.position);
  let distanceSquared = max(dot(offset, offset), 1e-6);
  let towardsLight = offset * inverseSqrt(distanceSquared);
  let rangeRatioSquared = distanceSquared * (*light).inverseRangeSquared;
  let spotFalloff = saturate(dot((*light).cone, vec4f(towardsLight, 1.0)));
  var attenuation = saturate(1.0 - rangeRatioSquared * rangeRatioSquared) * spotFalloff * spotFalloff / distanceSquared;
#if LOCAL_SHADOWS
#if LIT_FROM_BEHIND
  let isReached = attenuation > 0.0;
#else
  let isReached = attenuation * dot(point.normal, towardsLight) > 0.0;
#endif
  if ((*light).mapCount != 0u && isReached) {
    attenuation *= localVisibility(point, offset, (*light).firstMap, (*light).mapCount);
  }
#endif
#if COUNTS_LIGHTS
  return vec3f(sign(attenuation));
#else
  return brdf(point, towardsLight, toEye) * (*light).color * attenuation;
#endif
}

fn addLocalLights(given: vec3f, point: Surface) -> vec3f {
  let toEye = towardsEye(point.position);
  let viewPosition = (view.localToView * vec4f(toLocal(point.position), 1.0)).xyz;
  let isOrthographic = view.orthographic != 0u;
  let depth = max(-viewPosition.z, 1e-6);
  let slice = select(log2(depth), -viewPosition.z, isOrthographic) * viewLights.toSlice.x + viewLights.toSlice.y;
  let tile = select(viewPosition.xy / depth, viewPosition.xy, isOrthographic) * viewLights.toTile.xy + viewLights.toTile.zw;
  let grid = viewLights.grid;
  let cell = vec3u(clamp(vec3f(tile, slice), vec3f(), vec3f(grid.xyz) - 1.0));
  let cluster = ((cell.z * grid.y + cell.y) * grid.x + cell.x) * grid.w;
  let summaries = select(0u, viewLights.summaryWords, slice < f32(grid.z));

  var sum = given;
  for (var summary = 0u; summary < summaries; summary++) {
    // One loop over both the summary and the mask diverges less between neighbouring fragments than two nested ones.
    var words = clusters[cluster + summary];
    var word = 0u;
    var bits = 0u;
    while ((words | bits) != 0u) {
      if (bits == 0u) {
        word = summary * 32u + firstTrailingBit(words);
        words &= words - 1u;
        bits = clusters[cluster + viewLights.summaryWords + word];
      }
      sum += punctualLight(point, toEye, word * 32u + firstTrailingBit(bits));
      bits &= bits - 1u;
    }
  }
  return sum;
}
#endif
