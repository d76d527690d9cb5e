// The table is three columns, and ends with the last entity that has the component.
fn addEntityEmission(given: Surface) -> Surface {
  var point = given;
  let rows = arrayLength(&emissionTable) / 3u;
  if (point.entity < rows) {
    let at = point.entity;
    let added = vec3f(emissionTable[at], emissionTable[rows + at], emissionTable[2u * rows + at]);
    // Bloom would spread an infinity or a NaN over the picture.
    point.emissive += select(vec3f(), min(added, vec3f(65504.0)), added > vec3f());
  }
  return point;
}
