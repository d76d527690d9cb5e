// Draws a stroke along each edge where the surface turns away from the eye, or has a crease.

fn faceNormal(a: vec3f, b: vec3f, c: vec3f) -> vec3f {
  return normalize(cross(b - a, c - a));
}

fn primitive(input: Primitive) {
  let v = input.vertices;
  let normal = faceNormal(v[0].position, v[2].position, v[4].position);
  if (dot(normal, towardsEye(v[0].position)) <= 0.0) {
    return;
  }
  for (var i = 0; i < 6; i += 2) {
    let start = v[i].position;
    let end = v[(i + 2) % 6].position;
    let neighbour = faceNormal(start, v[i + 1].position, end);
    if (dot(neighbour, towardsEye(start)) <= 0.0) {
      stroke(start, end, parameters.width);
    } else if (dot(neighbour, normal) < parameters.creaseCosine) {
      stroke(start, end, parameters.width * 0.45);
    }
  }
}

// A ribbon that faces the eye. It swells and thins like a pen under a hand.
fn stroke(start: vec3f, end: vec3f, width: f32) {
  let along = normalize(end - start);
  for (var corner = 0u; corner < 4u; corner++) {
    let place = select(start, end, corner >= 2u);
    let pressure = 1.0 + 0.4 * sin(dot(place, vec3f(2.3, 3.1, 1.7))) * cos(dot(place, vec3f(-1.3, 0.7, 2.9)));
    let reach = width * pressure * distance(place, stage.eye) * 0.0006;
    let across = normalize(cross(along, towardsEye(place))) * select(-1.0, 1.0, corner % 2u == 0u);
    let overshoot = along * select(-0.4, 0.4, corner >= 2u);
    emitVertex(vertexAt(place + (across + overshoot + towardsEye(place) * 3.0) * reach));
  }
  endPrimitive();
}
