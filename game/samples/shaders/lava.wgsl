// A material with both hooks. It keeps the renderer's lighting and shadows.

fn hash(cell: vec3f) -> vec3f {
  var bits = dot(vec3u(cell + 64.0), vec3u(1u, 131u, 17161u)) * 0x9e3779b1u;
  bits = (bits ^ (bits >> 15u)) * 0x9e3779b1u;
  return unpack4x8unorm(bits).yzw;
}

// How far a point is from the border between two cells of a jittered grid.
fn crackDistance(at: vec3f) -> f32 {
  var nearest = vec2f(9.0);
  for (var i = 0; i < 27; i++) {
    let cell = floor(at) + vec3f(vec3i(i % 3, i / 3 % 3, i / 9) - 1);
    let reach = distance(at, cell + hash(cell));
    nearest = vec2f(min(nearest.x, reach), min(nearest.y, max(nearest.x, reach)));
  }
  return nearest.y - nearest.x;
}

fn swell(at: vec3f) -> f32 {
  let waves = sin(at * 3.1 + at.yzx * 1.7 + view.time * vec3f(0.9, 1.1, 0.7));
  return (waves.x + waves.y + waves.z) / 3.0;
}

fn displace(vertex: Vertex) -> Vertex {
  var out = vertex;
  out.custom = vec4f(vertex.position, swell(vertex.position));
  out.position += vertex.normal * out.custom.w * parameters.swell;
  return out;
}

fn surface(point: Surface) -> Surface {
  var out = point;
  let crack = crackDistance(point.custom.xyz * 2.6);
  let molten = 1.0 - smoothstep(0.0, 0.05 + parameters.heat * (0.16 + 0.1 * point.custom.w), crack);
  out.color = vec4f(vec3f(0.05, 0.045, 0.05) * (0.5 + crack) * (1.0 - molten), 1.0);
  out.emissive = parameters.glow * (molten * molten * 4.0 + 0.25 * exp(-crack * 7.0)) * parameters.heat;
  out.roughness = 0.5;
  return out;
}
