// A hue for each detail level. A terrain hands its level to any material in custom.w, with the morph as a fraction.
fn surface(given: Surface) -> Surface {
  var point = given;
  let hue = 0.5 + 0.5 * cos(1.15 * point.custom.w + vec3f(0.3, -1.7, -3.6));
  point.color = vec4f(0.06 + 0.7 * hue * hue, 1.0);
  return point;
}
