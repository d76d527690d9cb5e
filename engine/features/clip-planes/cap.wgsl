// Lays a quad on the clip plane, centred under the eye. The draw's `color` holds the plane, and its `size` the extent.
fn placeCap(given: Placed, draw: DrawInput, origin: VertexOrigin) -> Placed {
  let plane = draw.color;
  let corner = vec2f(f32(origin.index & 1u), f32(origin.index >> 1u)) * 2.0 - 1.0;
  var placed = given;
  placed.normal = -plane.xyz;
  let across = normalize(cross(select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(placed.normal.y) > 0.9), placed.normal));
  let along = cross(placed.normal, across);
  let below = view.localEye - plane.xyz * dot(plane, vec4f(view.localEye, 1.0));
  placed.position = below + (across * corner.x + along * corner.y) * draw.state.x;
  placed.uvs = ((placed.position + view.origin) * mat2x3f(across, -along)).xyxy;
  placed.clip = view.localToClip * vec4f(placed.position, 1.0);
  return placed;
}
