#if ON_SCREEN
// The translation is a fraction of the viewport from its top left, and the shape is in viewport heights.
fn placeOnScreen(given: Placed, draw: DrawInput, origin: VertexOrigin) -> Placed {
  let rows = instances[origin.entity].rows;
  let device = (vec2f(rows[0].w - 0.5, 0.5 - rows[1].w) + origin.offset.xy / vec2f(view.aspect, 1.0)) * 2.0;
  var placed = given;
  placed.clip = vec4f(device * view.screenToClip.xy + view.screenToClip.zw, 1.0, 1.0);
  return placed;
}
#endif

#if MARK && CLAMP_DEPTH
// Writing the fragment depth bypasses the depth bias that lets a portal win against its wall, so it is applied here.
fn biasMark(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  var out = given;
  out.depth = saturate(out.depth * 1.00001 + fwidth(out.depth));
  return out;
}
#endif
