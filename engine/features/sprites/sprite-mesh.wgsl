fn deform(given: Vertex) -> Vertex {
  var vertex = placeFlat(given, given.position.xy);
  vertex.custom = attribute_frame(given);
  return vertex;
}
