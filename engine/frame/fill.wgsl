// Covers the scissor rectangle at the far plane. WebGPU cannot clear part of an attachment, or through the stencil.

@group(0) @binding(0) var<uniform> view: View;

@vertex
fn cover(@builtin(vertex_index) index: u32) -> @builtin(position) vec4f {
  return vec4f(f32(index & 1u) * 4.0 - 1.0, f32(index >> 1u) * 4.0 - 1.0, 0.0, 1.0);
}

struct Attachments {
  @location(0) color: vec4f,
  @location(1) output1: vec4f,
  @location(2) output2: vec4f,
  @location(3) output3: vec4f,
}

@fragment
fn clear() -> Attachments {
  return Attachments(view.clearValue, vec4f(), vec4f(), vec4f());
}

@fragment
fn white() -> Attachments {
  return Attachments(vec4f(1.0), vec4f(1.0), vec4f(1.0), vec4f(1.0));
}
