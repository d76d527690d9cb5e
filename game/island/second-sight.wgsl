// Stands in for every material inside the lens. The world turns into a night chart, and an entity whose Params.w
// is -1 shows the colour in the other three: its true nature.
fn surface(given: Surface) -> Surface {
  var point = given;
  let rim = pow(1.0 - abs(dot(point.normal, normalize(view.eye - point.position))), 3.0);
  let level = point.position.y * 2.5 + 0.25;
  let contour = 1.0 - smoothstep(0.0, 1.2, abs(fract(level) - 0.5) / max(fwidth(level), 1e-4));
  let lit = max(dot(point.normal, vec3f(-0.5, 0.7, 0.5)), 0.0);
  let chart = vec3f(0.006, 0.01, 0.05) + vec3f(0.012, 0.03, 0.1) * lit * lit + vec3f(0.02, 0.16, 0.26) * (0.25 * rim + 0.35 * contour * step(0.9, point.normal.y));
  // What is near stands out, so that the player can still tell where they are.
  let nearness = 0.7 + 9.0 * exp(-distance(view.eye, point.position) / 5.0) * (1.0 - point.normal.y * point.normal.y);
  point.color = vec4f(select(chart * nearness, point.params.rgb * (0.7 + 0.6 * lit), point.params.w < 0.0), 1.0);
  return point;
}
