// A point of the picture. Only the fields that the effect's code mentions are filled.
struct Pixel {
  // Linear, after exposure and before tone mapping.
  color: vec4f,
  uv: vec2f,
  depth: f32,
  normal: vec3f,
  motion: vec2f,
}

fn pixelAt(uv: vec2f) -> Pixel {
  var pixel: Pixel;
  pixel.color = texelAt(uv);
  pixel.uv = uv;
#if READS_DEPTH
  pixel.depth = depthAt(uv);
#endif
#if READS_NORMAL
  pixel.normal = normalAt(uv);
#endif
#if READS_MOTION
  pixel.motion = motionAt(uv);
#endif
  return pixel;
}

@fragment
fn runEffect(in: ScreenPoint) -> @location(0) vec4f {
  return clamp(effect(pixelAt(in.uv)), vec4f(-65504.0), vec4f(65504.0));
}
