// The shader of a stage's mesh, which has no vertices of its own.

fn deform(blank: Vertex) -> Vertex {
  let stored = stageOutput.vertices[blank.index];
  var vertex = blank;
  vertex.position = stored.position;
  vertex.normal = stored.normal;
  vertex.uv = vec2f(stored.u, stored.v);
  vertex.color = stored.color;
  vertex.custom = stored.custom;
  return vertex;
}
