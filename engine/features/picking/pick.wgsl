#if !NO_COLOR
fn writePick(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  // Nothing is picked through what is all but invisible.
#if KEEP_ALPHA
  if (point.color.a < 0.01) {
    discard;
  }
#endif
  var out = given;
  out.color = vec4f(localOf(in) + view.origin, f32(in.ids.w));
  return out;
}
#endif
