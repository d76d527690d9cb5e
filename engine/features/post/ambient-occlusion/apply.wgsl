#if LIT && !BLENDS
// At an edge, the pixel's centre may lie on another surface than this sample does. A neighbour then has the right one.
fn occludeAmbient(given: Surface, in: Varyings) -> Surface {
  const NEIGHBOURS = array(vec2f(), vec2f(1.0, 0.0), vec2f(-1.0, 0.0), vec2f(0.0, 1.0), vec2f(0.0, -1.0));
  let depth = dot(localOf(in) - view.localEye, view.forward);
  let tolerance = 0.01 * abs(depth) + 2.0 * fwidth(depth) + 1e-3;
  var point = given;
  for (var i = 0u; i < 5u; i++) {
    let found = textureLoad(ambientVisibility, vec2u(max(point.pixel + NEIGHBOURS[i], vec2f())), 0);
    if (abs(found.g - depth) < tolerance) {
      point.occlusion *= found.r;
      break;
    }
  }
  return point;
}
#endif
