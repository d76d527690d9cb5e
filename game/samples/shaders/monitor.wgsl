// Shows a camera's render target as an old tube would.

fn surface(point: Surface) -> Surface {
  var out = point;
  let centred = point.uv * 2.0 - 1.0;
  let bulged = centred * (1.0 + 0.05 * dot(centred, centred));
  let picture = textureSample(feed, feedSampler, bulged * 0.5 + 0.5).rgb;
  let frame = 1.0 - smoothstep(0.97, 1.03, max(abs(bulged.x), abs(bulged.y)));
  let lines = 0.85 + 0.15 * sin(bulged.y * 110.0 + view.time * 4.0);
  out.color = vec4f(0.0, 0.0, 0.0, 1.0);
  out.emissive = (picture * 1.6 + 0.01) * lines * frame;
  return out;
}
