#if !NO_COLOR
fn writePrepass(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  var out = given;
  out.color = vec4f(dot(localOf(in) - view.localEye, view.forward));
#if NEEDS_NORMAL
  // The view's id tells a pixel inside a lens from those around it.
  out.output1 = vec4f(point.normal, f32(view.id));
#endif
#if MOTION && NEEDS_NORMAL
  out.output2 = vec4f(motionOf(in), 0.0, 0.0);
#elif MOTION
  out.output1 = vec4f(motionOf(in), 0.0, 0.0);
#endif
  return out;
}
#endif
