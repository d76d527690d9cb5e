// Questions about a place in the mesh's own space, answered for all views and entities that show the mesh.

// To the nearest eye, in the world's units.
fn distanceToEye(position: vec3f) -> f32 {
  var nearest = 3e38;
  for (var i = 0u; i < stage.viewpoints; i++) {
    nearest = min(nearest, distance(position, stage.eyes[i].xyz) * stage.eyes[i].w);
  }
  return nearest;
}

// Whether a sphere reaches into any view.
fn inSight(centre: vec3f, radius: f32) -> bool {
  var isSeen = stage.seesAll != 0u;
  for (var i = 0u; i < stage.viewpoints && !isSeen; i++) {
    var depth = 3e38;
    for (var side = 0u; side < 6u; side++) {
      depth = min(depth, dot(stage.planes[i * 6u + side], vec4f(centre, 1.0)));
    }
    isSeen = depth >= -radius;
  }
  return isSeen;
}

// A unit vector towards the main eye.
fn towardsEye(position: vec3f) -> vec3f {
  return select(safeNormalize(stage.eye - position), -stage.forward, view.orthographic != 0u);
}

fn safeNormalize(direction: vec3f) -> vec3f {
  return direction * inverseSqrt(max(dot(direction, direction), 1e-36));
}
