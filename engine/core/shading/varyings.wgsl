// What the built-in vertex stage hands on. `@smooth` and `@shaded` stand for the interpolation that the
// pipeline asks for; only `@shaded` ones turn flat. `@next` is the next free location.

struct Varyings {
  // Invariant, so that two pipelines give a vertex the very same depth.
  @builtin(position) @invariant clip: vec4f,
  // The material's slot, the tint as four half floats, and the entity.
  @next @interpolate(flat) ids: vec4u,
#if PASS_POSITION
  @next @smooth local: vec3f,
#endif
#if PASS_NORMAL
  @next @shaded normal: vec3f,
#endif
#if PASS_TANGENT
  @next @smooth tangent: vec4f,
#endif
#if PASS_UV
  // Both sets.
  @next @smooth uvs: vec4f,
#endif
#if PASS_COLOR
  @next @shaded color: vec4f,
#endif
#if PASS_CUSTOM
  @next @smooth custom: vec4f,
  @next @interpolate(flat) params: vec4f,
#endif
#if DRAW_STATE
  @next @interpolate(flat) drawState: vec4f,
  @next @interpolate(flat) drawColor: vec4f,
#endif
#if EDGES || ROUND_POINTS
  // Barycentric in a triangle; from -1 to 1 across a point.
  @next within: vec3f,
#endif
#if CLAMP_DEPTH
  @next trueDepth: vec2f,
#endif
#if CLIP_PLANES || NESTING_MASK
  // The entity's layers, and the stencil level of the lens.
  @next @interpolate(flat) masks: vec2u,
#endif
#if OWN_FRAGMENT
  // In the world.
  @next @smooth position: vec3f,
#endif
#varyings
}
