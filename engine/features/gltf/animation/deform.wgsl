// Morphs a vertex, and then skins it. Its data is the place of the entity's record in `poses`.

#if SKIN
fn jointMatrix(first: u32, joint: f32) -> mat3x4f {
  let at = first + u32(joint) * 3u;
  return mat3x4f(bitcast<vec4f>(poses[at]), bitcast<vec4f>(poses[at + 1u]), bitcast<vec4f>(poses[at + 2u]));
}

// The vertex ends in its joints, as `packInfluences` describes. Most need only one or two words.
fn blendJoints(first: u32, vertex: Vertex) -> mat3x4f {
  var at = vertex.address + VERTEX_STRIDE - 1u;
  var influence = geometryFloat(at);
  let strongest = jointMatrix(first, influence);
  var rows = strongest;
  for (var weight = fract(influence); weight > 0.0; weight = fract(influence)) {
    at--;
    influence = geometryFloat(at);
    rows += (jointMatrix(first, influence) - strongest) * weight;
  }
  return rows;
}
#endif

fn deform(resting: Vertex) -> Vertex {
  var vertex = resting;
  let at = u32(meshData(vertex.entity).x);

#if MORPH
  let record = poses[at];
  let first = record[FIRST_JOINT];
  let stride = record[MORPH_STRIDE];
  for (var i = 1u; i <= record[MORPH_COUNT]; i++) {
    // Where the target lies in the geometry arena, and its weight.
    let morph = poses[at + i];
    let deltas = morph.x + vertex.index * stride;
    let weight = bitcast<f32>(morph.y);
    vertex.position += geometryVec3(deltas) * weight;
    if (stride > 3u) {
      vertex.normal += geometryVec3(deltas + 3u) * weight;
    }
    if (stride > 6u) {
      vertex.tangent += vec4f(geometryVec3(deltas + 6u) * weight, 0.0);
    }
  }
#else
  // The joints follow the record, which therefore need not be read.
  let first = at + min(at, 1u);
#endif

#if SKIN
  if (first != 0u) {
    let rows = blendJoints(first, vertex);
    // The cofactor matrix keeps normals upright where a joint is squashed.
    let cofactors = mat3x3f(cross(rows[1].xyz, rows[2].xyz), cross(rows[2].xyz, rows[0].xyz), cross(rows[0].xyz, rows[1].xyz));
    let handedness = sign(dot(rows[0].xyz, cofactors[0]));
    vertex.position = vec4f(vertex.position, 1.0) * rows;
    vertex.normal = vertex.normal * cofactors * handedness;
    vertex.tangent = vec4f(vec4f(vertex.tangent.xyz, 0.0) * rows, vertex.tangent.w * handedness);
  }
#endif
  return vertex;
}
