fn previousRows(entity: u32) -> mat3x4f {
  return mat3x4f(previousField(entity, 0u), previousField(entity, 1u), previousField(entity, 2u));
}

fn previousField(entity: u32, field: u32) -> vec4f {
  return textureLoad(previousInstances, previousTexel(entity, field), 0);
}

// The copies of a draw's shaders call these two in place of the present ones.
fn modelMatrix_previous(entity: u32) -> mat4x4f {
  let rows = previousRows(entity);
  return transpose(mat4x4f(rows[0], rows[1], rows[2], vec4f(0.0, 0.0, 0.0, 1.0)));
}

fn localTranslation_previous(entity: u32) -> vec3f {
  return (modelMatrix_previous(entity)[3].xyz - view_previous.origin) + previousField(entity, REMAINDER_FIELD).xyz;
}

// Leaves in `spare` how much the clip x, y and w differed a frame ago, apart from jitter.
fn placeBefore(given: Placed, draw: DrawInput, origin: VertexOrigin) -> Placed {
  let entity = origin.entity;
  var before = given.position + (view.origin - view_previous.origin);
  if (previousField(entity, REMAINDER_FIELD).w != 0.0) {
    var row = materialOf(entity) >> 20u;
    #chain previousBegin(row)
    var vertex = storedVertex(draw, entity, origin.index);
    vertex.params = previousField(entity, PARAMS_FIELD);
    #chain previousVertex(vertex)
    // An earlier hook may have moved it from where its mesh put it.
    let shift = given.position - (origin.offset + localTranslation(entity));
    before = vec4f(vertex.position, 0.0) * previousRows(entity) + localTranslation_previous(entity) + shift;
  }
  let clip = (view_previous.localToClip * vec4f(before, 1.0)).xyw;
  var placed = given;
  placed.spare = clip + vec3f(view.jitter - view_previous.jitter, 0.0) * clip.z - given.clip.xyw;
  return placed;
}

fn handOnMotion(given: Varyings, placed: Placed, entity: u32) -> Varyings {
  var out = given;
  out.clipChange = placed.spare;
  return out;
}

// In fractions of the viewport, from where the point was to where it is.
fn motionOf(in: Varyings) -> vec2f {
  let now = ((in.clip.xy - view.viewport.xy) / view.viewport.zw - 0.5) * vec2f(2.0, -2.0);
  let change = in.clipChange * in.clip.w;
  return clamp((now * change.z - change.xy) / max(1.0 + change.z, 1e-4) * vec2f(0.5, -0.5), vec2f(-4.0), vec2f(4.0));
}
