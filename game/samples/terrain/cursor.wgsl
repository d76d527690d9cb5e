// Drapes a mesh over the ground. Its entity stands unscaled at y = 0, and params.x is the brush's radius.
fn deform(given: Vertex) -> Vertex {
  var vertex = given;
  let offset = given.position.xz * given.params.x;
  let ground = terrainHeight(modelMatrix(given.entity)[3].xz + offset);
  vertex.position = vec3f(offset.x, ground, offset.y);
  return vertex;
}
