@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var sourceSampler: sampler;
// The part of the source to read, as fractions: its corner and its size.
@group(0) @binding(2) var<uniform> part: vec4f;

struct Corner {
  @builtin(position) clip: vec4f,
  @location(0) uv: vec2f,
}

// One triangle that covers the target.
@vertex
fn cover(@builtin(vertex_index) index: u32) -> Corner {
  let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
  return Corner(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), part.xy + uv * part.zw);
}

@fragment
fn copy(corner: Corner) -> @location(0) vec4f {
  return textureSampleLevel(source, sourceSampler, corner.uv, 0.0);
}

@fragment
fn premultiply(corner: Corner) -> @location(0) vec4f {
  let texel = textureSampleLevel(source, sourceSampler, corner.uv, 0.0);
  return vec4f(texel.rgb * texel.a, texel.a);
}
