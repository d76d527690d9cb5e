// What lies behind a surface. Shadows and picks have no picture, and read black at the far plane.

fn withinView(pixel: vec2f) -> vec2f {
  return clamp(pixel, view.scissor.xy + 0.5, view.scissor.xy + view.scissor.zw - 0.5);
}

// Before exposure, so that it can be given as `emissive`.
fn sceneColor(pixel: vec2f) -> vec3f {
#if SCENE_COLOR
  let uv = withinView(pixel) / vec2f(textureDimensions(colorBehind));
  return textureSampleLevel(colorBehind, colorBehindSampler, uv, 0.0).rgb / max(view.exposure, 1e-20);
#else
  return vec3f();
#endif
}

// The distance along the view's axis.
fn sceneDepth(pixel: vec2f) -> f32 {
#if SCENE_DEPTH
  let within = withinView(pixel);
  let place = vec4f(within, textureLoad(depthBehind, vec2u(within), 0).r, 1.0);
  return min(dot(view.pixelToDepth[0], place) / max(dot(view.pixelToDepth[1], place), 1e-30), view.far);
#else
  return view.far;
#endif
}

fn depthOf(position: vec3f) -> f32 {
  return dot(toLocal(position) - view.localEye, view.forward);
}
