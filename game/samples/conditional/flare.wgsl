// Each part of the flare is a square on the line from the sun through the middle of the picture. Its `params` are
// its place on that line, its width, its height, and its shape: a glow, a hexagon or a ring.

fn displace(corner: Vertex) -> Vertex {
  let sun = parameters.sun / max(dot(parameters.sun, view.forward), 0.05);
  let axes = transpose(view.worldToView);
  let offset = axes[0].xyz * corner.position.x * corner.params.y + axes[1].xyz * corner.position.y * corner.params.z;
  var vertex = corner;
  vertex.position = view.eye + mix(sun, view.forward, corner.params.x) + offset;
  // The probes tell how much of the sun shows.
  var shown = 0.0;
  for (var i = 0u; i < arrayLength(&probes); i++) {
    shown += f32(probes[i]) / f32(arrayLength(&probes));
  }
  vertex.color.a = mix(0.25, 1.0, shown);
  return vertex;
}

fn surface(given: Surface) -> Surface {
  let at = given.uv * 2.0 - 1.0;
  let radius = length(at);
  let angle = atan2(at.y, at.x);
  let rays = 1.0 + 0.5 * pow(abs(cos(angle * 3.0 + 0.5)), 24.0) + 0.15 * sin(angle * 17.0) * sin(angle * 5.0);
  let glow = rays * pow(saturate(1.0 - radius), 2.0) * 0.12 / (radius + 0.03);
  let edge = max(abs(at.y), abs(at.x) * 0.866 + abs(at.y) * 0.5);
  let hexagon = smoothstep(0.85, 0.78, edge) * (0.55 + 0.6 * edge * edge);
  let ring = smoothstep(0.12, 0.0, abs(radius - 0.85));
  var part = given;
  part.color.a *= array(glow, hexagon, ring)[u32(given.params.w)];
  return part;
}
