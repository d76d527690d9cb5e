// Shows the scene behind it, bent by its normal. With no colour of its own, only the highlights are lit.
fn surface(given: Surface) -> Surface {
  var point = given;
  let tilt = (view.worldToView * vec4f(point.normal, 0.0)).xy * vec2f(1.0, -1.0);
  let behind = sceneColor(point.pixel - tilt * dot(tilt, tilt) * 0.12 * view.viewport.w);
  point.color = vec4f(0.0, 0.0, 0.0, 1.0);
  point.emissive = behind.rgb * vec3f(0.8, 0.95, 1.0);
  return point;
}
