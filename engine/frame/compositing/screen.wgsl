// What every full-screen draw starts from. A uv runs from 0 to 1 over the view's viewport, from its top left, and
// reads stay inside the view's scissor.

struct ScreenPoint {
  @builtin(position) clip: vec4f,
  @location(0) uv: vec2f,
}

@vertex
fn coverScreen(@builtin(vertex_index) index: u32) -> ScreenPoint {
  let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
  return ScreenPoint(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), uv);
}

// Keeps filtering inside the scissor, in a texture of this size that covers the viewport.
fn within(uv: vec2f, size: vec2f) -> vec2f {
  let low = (view.scissor.xy - view.viewport.xy) / view.viewport.zw;
  return max(min(uv, low + view.scissor.zw / view.viewport.zw - 0.5 / size), low + 0.5 / size);
}

fn sampleWithin(map: texture_2d<f32>, uv: vec2f) -> vec4f {
  return textureSampleLevel(map, screenSampler, within(uv, vec2f(textureDimensions(map))), 0.0);
}

// A viewport that reaches past the target is cut to it. These two give a uv in the uncut one, and its height in pixels.
fn uncutUv(uv: vec2f) -> vec2f {
  return (uv - 0.5 - view.screenToClip.zw * vec2f(0.5, -0.5)) / view.screenToClip.xy + 0.5;
}

fn uncutHeight() -> f32 {
  return view.viewport.w * view.screenToClip.y;
}

// The pixel of the whole target under a uv.
fn pixelOf(uv: vec2f) -> vec2u {
  return vec2u(view.viewport.xy + within(uv, view.viewport.zw) * view.viewport.zw);
}

#if READS_COLOR
// The picture so far covers the whole target at first, and just the viewport after a pass.
fn colorOrigin() -> vec2f {
  return select(view.viewport.xy, vec2f(), all(vec2f(textureDimensions(screenColor)) == view.viewport.zw));
}

fn colorAt(uv: vec2f) -> vec4f {
  let place = colorOrigin() + within(uv, view.viewport.zw) * view.viewport.zw;
  let color = textureSampleLevel(screenColor, screenSampler, place / vec2f(textureDimensions(screenColor)), 0.0);
  if (all(color <= vec4f(65504.0))) {
    return color;
  }
  // Filtering next to an infinite texel gives infinity or NaN.
  return texelAt(uv);
}

// Unfiltered, and finite: additive blending can overflow a half float.
fn texelAt(uv: vec2f) -> vec4f {
  let texel = textureLoad(screenColor, pixelOf(uv) + vec2u(colorOrigin()) - vec2u(view.viewport.xy), 0);
  return min(texel, vec4f(65504.0));
}
#endif

#if READS_DEPTH
fn depthAt(uv: vec2f) -> f32 {
  return min(textureLoad(screenDepth, pixelOf(uv), 0).r, view.far);
}
#endif

#if READS_NORMAL
fn normalAt(uv: vec2f) -> vec3f {
  return textureLoad(screenNormal, pixelOf(uv), 0).xyz;
}
#endif

#if READS_MOTION
fn motionAt(uv: vec2f) -> vec2f {
  return textureLoad(screenMotion, pixelOf(uv), 0).xy;
}
#endif

fn luminance(color: vec3f) -> f32 {
  return dot(color, vec3f(0.2126, 0.7152, 0.0722));
}

fn peakOf(color: vec3f) -> f32 {
  return max(color.r, max(color.g, color.b));
}

fn toSrgb(linear: vec3f) -> vec3f {
  return select(1.055 * pow(max(linear, vec3f(1e-9)), vec3f(1.0 / 2.4)) - 0.055, linear * 12.92, linear <= vec3f(0.0031308));
}

fn fromSrgb(encoded: vec3f) -> vec3f {
  return select(pow(max((encoded + 0.055) / 1.055, vec3f(1e-9)), vec3f(2.4)), encoded / 12.92, encoded <= vec3f(0.04045));
}
