// The built-in vertex stage. Natively it runs once for a vertex. A PULLED draw has no indices: each invocation
// reads a whole primitive from an explicit list, and places one corner of what that primitive is drawn as.

// A vertex in the view's local space.
struct Placed {
  clip: vec4f,
  position: vec3f,
  normal: vec3f,
  tangent: vec4f,
  uvs: vec4f,
  color: vec4f,
  custom: vec4f,
  // Free for a chunk's own data. It is interpolated where a wide line is clipped.
  spare: vec3f,
}

struct VertexOrigin {
  entity: u32,
  index: u32,
  // From the entity's own origin, along the world's axes.
  offset: vec3f,
}

const OUT_OF_SIGHT = vec4f(2.0, 2.0, 2.0, 1.0);

fn place(draw: DrawInput, entity: u32, index: u32) -> Placed {
  let vertex = readVertex(draw, entity, index);
  let rows = instances[entity].rows;
  let offset = vec4f(vertex.position, 0.0) * rows;
  var placed = Placed(vec4f(), offset + translationOf(entity, rows), vec3f(), vec4f(), vec4f(vertex.uv, vertex.uv1), vertex.color, vertex.custom, vec3f());
#if PASS_NORMAL
  // The cofactor matrix is the inverse transpose but for its scale, and exists where the inverse does not.
  let cofactors = mat3x3f(cross(rows[1].xyz, rows[2].xyz), cross(rows[2].xyz, rows[0].xyz), cross(rows[0].xyz, rows[1].xyz));
  let handedness = select(1.0, -1.0, dot(rows[0].xyz, cofactors[0]) < 0.0);
  placed.normal = safeNormalize(vertex.normal * cofactors) * handedness;
  placed.tangent = vec4f(safeNormalize(vec4f(vertex.tangent.xyz, 0.0) * rows), vertex.tangent.w * handedness);
#endif
  placed.clip = view.localToClip * vec4f(placed.position, 1.0);
  let origin = VertexOrigin(entity, index, offset);
  #chain place(placed, draw, origin)
  return placed;
}

fn handOn(draw: DrawInput, entity: u32, placed: Placed) -> Varyings {
  var out: Varyings;
  out.ids = vec4u(materialOf(entity) & 0xfffffu, instances[entity].tint, entity);
  out.clip = placed.clip;
#if CLAMP_DEPTH
  out.trueDepth = out.clip.zw;
  out.clip.z = out.clip.w * 0.5;
#endif
  out.clip = select(out.clip, OUT_OF_SIGHT, entity == 0u);
#if PASS_POSITION
  out.local = placed.position;
#endif
#if OWN_FRAGMENT
  out.position = placed.position + view.origin;
#endif
#if PASS_NORMAL
  out.normal = placed.normal;
#endif
#if PASS_TANGENT
  out.tangent = placed.tangent;
#endif
#if PASS_UV
  out.uvs = placed.uvs;
#endif
#if PASS_COLOR
  out.color = placed.color;
#endif
#if PASS_CUSTOM
  out.custom = placed.custom;
  out.params = paramsOf(entity);
#endif
#if DRAW_STATE
  out.drawState = draw.state;
  out.drawColor = draw.color;
#endif
#if CLIP_PLANES
  out.masks.x = entityTable[arrayLength(&entityTable) / COLUMN_COUNT * COLUMN_LAYERS + entity];
#endif
#if NESTING_MASK
  out.masks.y = draw.source.w;
#endif
  #chain handOn(out, placed, entity)
  return out;
}

#if BIAS_DEPTH
// WebGPU biases only triangles. This is its rule, for lines and points.
fn biased(draw: DrawInput, clip: vec4f, slope: f32) -> vec4f {
#if FLOAT_DEPTH
  let unit = ldexp(1.0, frexp(clip.z / clip.w).exp - 24);
#else
  let unit = 0x1p-24f;
#endif
  let bias = draw.state.y * unit + draw.biasTerms.x * slope;
  let limit = draw.biasTerms.y;
  return clip - vec4f(0.0, 0.0, select(bias, limit, limit != 0.0 && bias / limit > 1.0) * clip.w, 0.0);
}
#endif

#if !PULLED
@vertex
fn builtInVertex(draw: DrawInput) -> Varyings {
  let slot = slotOf(draw);
  var placed = place(draw, slot.entity, slot.element);
#if BIAS_DEPTH
  placed.clip = biased(draw, placed.clip, 0.0);
#endif
  return handOn(draw, slot.entity, placed);
}
#else

// Two counter-clockwise triangles.
const QUAD = array(vec2f(-1.0, -1.0), vec2f(1.0, -1.0), vec2f(-1.0, 1.0), vec2f(-1.0, 1.0), vec2f(1.0, -1.0), vec2f(1.0, 1.0));

fn between(a: Placed, b: Placed, t: f32) -> Placed {
  return Placed(
    mix(a.clip, b.clip, t),
    mix(a.position, b.position, t),
    mix(a.normal, b.normal, t),
    mix(a.tangent, b.tangent, t),
    mix(a.uvs, b.uvs, t),
    mix(a.color, b.color, t),
    mix(a.custom, b.custom, t),
    mix(a.spare, b.spare, t),
  );
}

// Positive on the visible side of the near plane.
fn pastNear(clip: vec4f) -> f32 {
#if UNCLIPPED_DEPTH
  return clip.w - 1e-4;
#else
  return clip.w - clip.z;
#endif
}

// A corner of the rectangle around a line. The line is clipped first: behind the eye it has no direction on screen.
fn widen(a: Placed, b: Placed, corner: vec2f, width: f32) -> Placed {
  let past = vec2f(pastNear(a.clip), pastNear(b.clip));
  let crossing = past.x / (past.x - past.y);
  let span = select(vec2f(0.0, 1.0), vec2f(crossing), past < vec2f());
  let start = mix(a.clip, b.clip, span.x);
  let end = mix(a.clip, b.clip, span.y);
  let along = safeNormalize(vec3f((end.xy / end.w - start.xy / start.w) * view.viewport.zw, 0.0)).xy;

  var placed = between(a, b, select(span.x, span.y, corner.x > 0.0));
  let offset = vec2f(-along.y, along.x) * corner.y * width / view.viewport.zw;
  placed.clip += vec4f(offset * placed.clip.w, 0.0, 0.0);
#if !UNCLIPPED_DEPTH
  placed.clip.z = min(placed.clip.z, placed.clip.w);
#endif
  placed.clip = select(placed.clip, OUT_OF_SIGHT, all(past < vec2f()));
  return placed;
}

// Vertex `k` of the slot's primitive, counted from the provoking one.
fn placeInPrimitive(draw: DrawInput, slot: Slot, k: u32) -> Placed {
  let primitive = slot.element / (PARTS * PART_VERTICES);
#if GAME_RECORDS
  // See `cornerTable`.
  let reach = extractBits(CORNER_TABLE, 4u * (3u * (primitive & 1u) + k), 4u);
  var at = select(primitive * RUN_STEP + reach, 0u, reach == 15u);
#if LOOP
  at %= draw.packing.z / (PARTS * PART_VERTICES);
#endif
#else
  let at = primitive * PRIMITIVE_SIZE + k;
#endif
  return place(draw, slot.entity, geometryWords[draw.source.x + at]);
}

@vertex
fn builtInVertex(draw: DrawInput) -> Varyings {
  let slot = slotOf(draw);
  // A primitive is drawn as PARTS (its edges or corners, or just itself) of PART_VERTICES each.
  let part = slot.element / PART_VERTICES % PARTS;
  let corner = slot.element % PART_VERTICES;

#if SIZE_TABLE
  let size = sizeTable[slot.entity] * view.pixelScale;
#elif WIDE_LINES || WIDE_POINTS
  let size = draw.state.x * view.pixelScale;
#endif
#if WIDE_LINES
  let a = placeInPrimitive(draw, slot, part);
  let b = placeInPrimitive(draw, slot, (part + 1u) % PRIMITIVE_SIZE);
  var placed = widen(a, b, QUAD[corner], size);
#elif WIDE_POINTS
  var placed = placeInPrimitive(draw, slot, part);
  placed.clip += vec4f(QUAD[corner] * size / view.viewport.zw * placed.clip.w, 0.0, 0.0);
#if !HAS_UVS
  placed.uvs = (QUAD[corner] * vec2f(0.5, -0.5) + 0.5).xyxy;
#endif
#else
  var placed = placeInPrimitive(draw, slot, (part + corner) % PRIMITIVE_SIZE);
#endif

#if FLAT_SHADING || READS_TRIANGLE
  let provoking = placeInPrimitive(draw, slot, 0u);
#endif
#if FLAT_SHADING
  placed.color = provoking.color;
  placed.normal = provoking.normal;
#endif
#if READS_TRIANGLE
  // In homogeneous coordinates, winding and slope hold even for a triangle that reaches behind the eye.
  let first = provoking.clip;
  let second = placeInPrimitive(draw, slot, 1u).clip;
  let third = placeInPrimitive(draw, slot, 2u).clip;
  let adjugate = mat3x3f(cross(second.xyw, third.xyw), cross(third.xyw, first.xyw), cross(first.xyw, second.xyw));
  let winding = dot(first.xyw, adjugate[0]);
#endif
#if BIAS_DEPTH && READS_TRIANGLE
  let gradient = abs((adjugate * vec3f(first.z, second.z, third.z)).xy / winding) * 2.0 / view.viewport.zw;
  placed.clip = biased(draw, placed.clip, select(max(gradient.x, gradient.y), 0.0, winding == 0.0));
#elif BIAS_DEPTH
  placed.clip = biased(draw, placed.clip, 0.0);
#endif
#if CULL_CLOCKWISE
  placed.clip = select(placed.clip, OUT_OF_SIGHT, winding <= 0.0);
#elif CULL_COUNTER_CLOCKWISE
  placed.clip = select(placed.clip, OUT_OF_SIGHT, winding > 0.0);
#endif

  var out = handOn(draw, slot.entity, placed);
#if EDGES
  out.within = vec3f(vec3u(corner) == vec3u(0u, 1u, 2u));
#elif ROUND_POINTS && WIDE_POINTS
  out.within = vec3f(QUAD[corner], 0.0);
#endif
  return out;
}
#endif
