#if STROKE && CUT_OUT
// Shifts the draw's copies of one shape over a disc as wide as the draw's size: half of them round its rim, and the
// others over its face, in a sunflower's spiral.
fn dilate(given: Placed, draw: DrawInput, origin: VertexOrigin) -> Placed {
  let share = 2.0 * f32(draw.instance) / f32(draw.packing.y);
  let angle = select(f32(draw.instance) * 2.399963, share * 6.283185, share < 1.0);
  let shift = vec2f(cos(angle), sin(angle)) * draw.state.x * view.pixelScale * sqrt(min(2.0 - share, 1.0));
  var placed = given;
  placed.clip += vec4f(shift / view.viewport.zw * placed.clip.w, 0.0, 0.0);
  return placed;
}
#endif

#if CUT_OUT && ALPHA_BLEND
// A blended shape ends where its maps and hooks leave little of the alpha that it has as a whole.
fn cutOut(point: Surface, in: Varyings) -> Surface {
  if (point.color.a < 0.1 * materialTable[in.ids.x].color.a * unpack2x16float(in.ids.z).y) {
    discard;
  }
  return point;
}
#endif

#if STROKE
fn paintStroke(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  var out = given;
  out.color = in.drawColor;
  return out;
}
#endif
