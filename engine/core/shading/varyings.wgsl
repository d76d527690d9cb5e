// What the built-in vertex stage hands on. `@smooth` and `@shaded` stand for the interpolation that the
// pipeline asks for; only `@shaded` ones turn flat.

struct Varyings {
  // Invariant, so that two pipelines give a vertex the very same depth.
  @builtin(position) @invariant clip: vec4f,
  // The material's slot, the tint as four half floats, and the entity.
  @location(0) @interpolate(flat) ids: vec4u,
#if PASS_POSITION
  @location(1) @smooth local: vec3f,
#endif
#if PASS_NORMAL
  @location(2) @shaded normal: vec3f,
#endif
#if PASS_TANGENT
  @location(3) @smooth tangent: vec4f,
#endif
#if PASS_UV
  // Both sets.
  @location(4) @smooth uvs: vec4f,
#endif
#if PASS_COLOR
  @location(5) @shaded color: vec4f,
#endif
#if PASS_CUSTOM
  @location(6) @smooth custom: vec4f,
  @location(7) @interpolate(flat) params: vec4f,
#endif
#if DRAW_STATE
  @location(8) @interpolate(flat) drawState: vec4f,
  @location(9) @interpolate(flat) drawColor: vec4f,
#endif
#if EDGES || ROUND_POINTS
  // Barycentric in a triangle; from -1 to 1 across a point.
  @location(10) within: vec3f,
#endif
#if CLAMP_DEPTH
  @location(11) trueDepth: vec2f,
#endif
#if CLIP_PLANES || LENS_MASK
  // The entity's layers, and the stencil level of the lens.
  @location(12) @interpolate(flat) masks: vec2u,
#endif
#if OWN_FRAGMENT
  // In the world.
  @location(13) @smooth position: vec3f,
#endif
#if BILLBOARD && LIT
  // The local point that a billboard turns about, and its facing.
  @location(14) @interpolate(flat) pivot: vec4f,
#endif
}
