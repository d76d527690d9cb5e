fn gradeLight(color: vec4f, uv: vec2f) -> vec4f {
  // Middle grey is premultiplied, like a see-through picture.
#if OVER_PAGE
  let grey = 0.18 * max(saturate(color.a), 1e-3);
#else
  let grey = 0.18;
#endif
  var light = max(vec4f(color.rgb, 0.0) * grade.balance, vec3f(1e-9));
  light = grey * pow(light / grey, vec3f(grade.contrast));
  light = max(mix(vec3f(luminance(light)), light, grade.saturation), vec3f());
  let outwards = length(uncutUv(uv) - 0.5) * sqrt(2.0);
  return vec4f(min(light, vec3f(65504.0)) * (1.0 - grade.vignette * smoothstep(0.3, 1.0, outwards)), color.a);
}

#if COLOR_TABLE
// The curve's entries come first, and then the cube's, with red changing fastest.
fn entry(index: u32) -> vec3f {
  return vec3f(colorTable[3u * index], colorTable[3u * index + 1u], colorTable[3u * index + 2u]);
}

fn throughCurve(color: vec3f) -> vec3f {
  let place = saturate((color - grade.curveMin) / (grade.curveMax - grade.curveMin)) * (grade.curveSize - 1.0);
  let low = vec3u(min(place, vec3f(grade.curveSize - 2.0)));
  let below = vec3f(entry(low.r).r, entry(low.g).g, entry(low.b).b);
  let above = vec3f(entry(low.r + 1u).r, entry(low.g + 1u).g, entry(low.b + 1u).b);
  return mix(below, above, place - vec3f(low));
}

// Tetrahedral interpolation, which keeps greys on the cube's diagonal.
fn throughCube(color: vec3f) -> vec3f {
  let place = saturate((color - grade.cubeMin) / (grade.cubeMax - grade.cubeMin)) * (grade.cubeSize - 1.0);
  let low = vec3u(min(place, vec3f(grade.cubeSize - 2.0)));
  let t = place - vec3f(low);
  let size = u32(grade.cubeSize);
  let strides = vec3u(1u, size, size * size);
  let first = u32(grade.curveSize) + dot(low, strides);
  let last = first + strides.x + strides.y + strides.z;
  let most = select(select(2u, 1u, t.y >= t.z), 0u, t.x >= max(t.y, t.z));
  let least = select(select(0u, 1u, t.y <= t.x), 2u, t.z <= min(t.x, t.y));
  let middle = t[3u - most - least];
  return entry(first) * (1.0 - t[most]) + entry(first + strides[most]) * (t[most] - middle) +
    entry(last - strides[least]) * (middle - t[least]) + entry(last) * t[least];
}

fn lookUpTable(shown: vec3f, uv: vec2f) -> vec3f {
  let encoded = toSrgb(saturate(shown));
  var graded = encoded;
  if (grade.curveSize > 0.0) {
    graded = throughCurve(graded);
  }
  if (grade.cubeSize > 0.0) {
    graded = throughCube(graded);
  }
  return fromSrgb(saturate(mix(encoded, graded, grade.tableStrength)));
}
#endif
