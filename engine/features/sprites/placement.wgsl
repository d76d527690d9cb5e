// Stands a flat shape in the world. It runs for each view, so each sees the shape turned towards itself.
// An entity's data are its Sprite: the facing, whether it is in pixels, and its offset. Its first param is its angle.

// The columns point right, up, and at the viewer.
fn billboardAxes(upright: bool) -> mat3x3f {
  let toWorld = transpose(view.worldToView);
  let back = toWorld[2].xyz;
  if (upright) {
    // Seen from straight above, the view's own up says which way is back.
    let level = select(back.xz, -toWorld[1].xz * sign(back.y), dot(back.xz, back.xz) < 1e-8);
    let towards = normalize(vec3f(level.x, 0.0, level.y));
    return mat3x3f(vec3f(towards.z, 0.0, -towards.x), vec3f(0.0, 1.0, 0.0), towards);
  }
  // A mirror's view is left-handed. The shape stays right-handed and on its feet, and so shows as a reflection.
  var up = toWorld[1].xyz;
  let isReflected = dot(cross(toWorld[0].xyz, up), back) < 0.0;
  up = select(up, -up, isReflected && up.y < 0.0);
  return mat3x3f(cross(up, back), up, back);
}

fn pixelSizeAt(point: vec3f) -> f32 {
  let right = transpose(view.worldToView)[0].xyz;
  let stride = abs((view.viewProjection * vec4f(right, 0.0)).x) * view.viewport.z * 0.5;
  return (view.localToClip * vec4f(point, 1.0)).w / stride * meshParameters.pixelRatio * view.pixelScale;
}

fn placeFlat(given: Vertex, corner: vec2f) -> Vertex {
  var vertex = given;
  let sprite = meshData(vertex.entity);
  let facing = u32(sprite.x);
  let model = modelMatrix(vertex.entity);
  let turn = vec2f(cos(vertex.params.x), sin(vertex.params.x));
  var point = mat2x2f(turn, vec2f(-turn.y, turn.x)) * corner + sprite.zw;
  point *= select(1.0, pixelSizeAt(localTranslation(vertex.entity)), sprite.y != 0.0);
  vertex.position = vec3f(point, 0.0);
  vertex.normal = vec3f(0.0, 0.0, 1.0);
  if (facing == FACING_FIXED) {
    return vertex;
  }

  // The renderer applies the entity's matrix next, so all of it but the scale is undone here.
  let linear = mat3x3f(model[0].xyz, model[1].xyz, model[2].xyz);
  let cofactors = mat3x3f(cross(linear[1], linear[2]), cross(linear[2], linear[0]), cross(linear[0], linear[1]));
  let volume = dot(linear[0], cofactors[0]);
  let scale = vec2f(length(linear[0]) * sign(volume), length(linear[1]));
  let axes = billboardAxes(facing == FACING_UPRIGHT);
  vertex.position = select(vec3f(), axes * vec3f(point * scale, 0.0) * cofactors / volume, volume != 0.0);
  vertex.normal = axes[2] * linear;
  return vertex;
}
