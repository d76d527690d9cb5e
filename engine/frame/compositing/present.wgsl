// Opens three chains, each with the uv as its second argument: `resample(color: vec4f)` to read the picture another
// way, `light(color: vec4f)` before tone mapping, and `display(shown: vec3f)` after it, still in linear values.

fn toDisplay(light: vec3f, uv: vec2f) -> vec3f {
  var shown = toneCurve(max(light, vec3f()));
  #chain display(shown, uv)
  return shown;
}

@fragment
fn present(in: ScreenPoint) -> @location(0) vec4f {
  let uv = in.uv;
  var color = texelAt(uv);
  #chain resample(color, uv)
  #chain light(color, uv)
#if OVER_PAGE
  // The picture is premultiplied in linear light, but a browser wants that done after the sRGB encoding. Light beyond
  // what the alpha can hold, as additive blending leaves it, is added to the page.
  let alpha = saturate(color.a);
  let excess = max(color.rgb - alpha, vec3f()) * (1.0 - alpha);
  let covering = toSrgb(saturate(toDisplay((color.rgb - excess) / max(alpha, 1e-6), uv)));
  let encoded = saturate(covering * alpha + toSrgb(toneCurve(excess)));
  return vec4f(fromSrgb(encoded), max(alpha, peakOf(encoded)));
#elif DISPLAY
  return vec4f(toDisplay(color.rgb, uv), color.a);
#else
  var shown = color.rgb;
  #chain display(shown, uv)
  return vec4f(shown, color.a);
#endif
}
