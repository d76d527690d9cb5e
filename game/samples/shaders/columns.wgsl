// Hundreds of entities in one draw. Each has its own `params`: a phase in x, and how much it moves in y.

fn displace(vertex: Vertex) -> Vertex {
  var out = vertex;
  let wave = 0.5 + 0.5 * sin(vertex.params.x - view.time * 1.4);
  out.position.y += wave * vertex.params.y;
  out.custom.x = wave;
  return out;
}

fn surface(point: Surface) -> Surface {
  var out = point;
  out.color = vec4f(mix(vec3f(0.015, 0.05, 0.11), vec3f(0.1, 0.36, 0.42), point.custom.x * point.custom.x), 1.0);
  return out;
}
