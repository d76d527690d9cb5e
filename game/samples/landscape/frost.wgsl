// Snow lies on whatever faces up, in the views that draw the winter layer.
fn surface(given: Surface) -> Surface {
  var point = given;
  if ((view.layers & parameters.winter) != 0u) {
    let bare = vec3f(0.01, 0.05, 0.06) + dot(point.color.rgb, vec3f(0.16, 0.1, 0.1));
    point.color = vec4f(mix(bare, vec3f(0.85, 0.9, 0.98), 0.85 * smoothstep(0.4, 0.8, point.normal.y)), 1.0);
  }
  return point;
}
