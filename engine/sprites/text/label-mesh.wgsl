fn deform(given: Vertex) -> Vertex {
  let corner = attribute_corner(given);
  var vertex = placeFlat(given, corner.xy);
  vertex.uv = corner.zw;
  vertex.custom = attribute_ink(given);
  return vertex;
}
