fn deform(given: Vertex) -> Vertex {
  let corner = attribute_corner(given);
  var vertex = placeFlat(given, corner.xy);
  vertex.uv = corner.zw;
  // From -1 to 1 across the glyph's box.
  vertex.uv1 = vec2f(vec2u(given.index, given.index / 2u) % 2u) * 2.0 - 1.0;
  vertex.custom = attribute_ink(given);
  return vertex;
}
