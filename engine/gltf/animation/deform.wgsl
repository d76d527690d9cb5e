// Morphs a vertex, and then skins it. `Params.w` is the place of the entity's record in `poses`.

#if SKIN
fn jointMatrix(first: u32, joint: f32) -> mat3x4f {
  let at = first + u32(joint) * 3u;
  return mat3x4f(bitcast<vec4f>(poses[at]), bitcast<vec4f>(poses[at + 1u]), bitcast<vec4f>(poses[at + 2u]));
}

// The weights fall, and most vertices need only the first one or two.
fn blendJoints(first: u32, joints: vec4f, weights: vec4f) -> mat3x4f {
  var rows = jointMatrix(first, joints.x) * weights.x;
  if (weights.y > 0.0) {
    rows += jointMatrix(first, joints.y) * weights.y;
    if (weights.z > 0.0) {
      rows += jointMatrix(first, joints.z) * weights.z + jointMatrix(first, joints.w) * weights.w;
    }
  }
  return rows;
}
#endif

fn deform(resting: Vertex) -> Vertex {
  var vertex = resting;
  let at = u32(vertex.params.w);
  let record = poses[at];

#if MORPH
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
#endif

#if SKIN
  let first = record[FIRST_JOINT];
  if (first != 0u) {
    var rows = blendJoints(first, attribute_joints0(vertex), attribute_weights0(vertex));
#if EIGHT_JOINTS
    rows += blendJoints(first, attribute_joints1(vertex), attribute_weights1(vertex));
#endif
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
