// The motion of what lies infinitely far away, which only turning the camera moves.

struct Backdrop {
  @builtin(position) clip: vec4f,
  @location(0) now: vec2f,
  @location(1) before: vec3f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Backdrop {
  let corner = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
  let rows = transpose(view.localToClip);
  let ray = cross(rows[0].xyz - corner.x * rows[3].xyz, rows[1].xyz - corner.y * rows[3].xyz);
  let before = view_previous.localToClip * vec4f(ray / dot(ray, view.forward), 0.0);
  return Backdrop(vec4f(corner, 0.0, 1.0), corner - view.jitter, before.xyw);
}

@fragment
fn backdropMotion(in: Backdrop) -> @location(ATTACHMENT) vec4f {
  let change = in.now - (in.before.xy / max(in.before.z, 1e-4) - view_previous.jitter);
  let motion = clamp(change * vec2f(0.5, -0.5), vec2f(-4.0), vec2f(4.0));
  return vec4f(select(motion, vec2f(), view.orthographic != 0u), 0.0, 0.0);
}
