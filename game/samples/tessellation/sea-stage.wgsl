// Patches that no view sees are discarded.
fn control(levels: Levels, patchIndex: u32) -> Levels {
  let a = controlPoint(0u).position;
  let b = controlPoint(3u).position;
  if (inSight((a + b) / 2.0, distance(a, b) / 2.0 + 2.0)) {
    return levels;
  }
  return Levels();
}

fn evaluate(level: Vertex, at: DomainPoint) -> Vertex {
  var vertex = level;
  vertex.uv = level.position.xz;
  vertex.position += swellAt(level.position.xz, 4u, distanceToEye(level.position) * 0.16).offset;
  return vertex;
}
