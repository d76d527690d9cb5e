#if STROKE && CUT_OUT
// Dilates a shape by shifting its instances over a disc of the outline's width: half of them round the rim, and the
// others over the inside, in a golden-angle spiral.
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
// A blended shape's outline follows where its alpha falls to a small share of the material's own.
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
