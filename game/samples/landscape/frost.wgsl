// Snow lies on whatever faces up, in the views that draw the winter layer.
fn surface(given: Surface) -> Surface {
  var point = given;
  if ((view.layers & parameters.winter) != 0u) {
    let bare = vec3f(0.03, 0.07, 0.08) + dot(point.color.rgb, vec3f(0.45));
    point.color = vec4f(mix(bare, vec3f(0.85, 0.9, 0.98), 0.8 * smoothstep(0.36, 0.6, point.normal.y)), 1.0);
  }
  return point;
}
