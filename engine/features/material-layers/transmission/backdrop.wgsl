// Fills one level of the backdrop. The instance index holds two numbers of 16 bits, which spares a uniform buffer.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var sourceSampler: sampler;

struct Corner {
  @builtin(position) clip: vec4f,
  @location(0) @interpolate(flat) pair: vec2u,
}

@vertex
fn cover(@builtin(vertex_index) index: u32, @builtin(instance_index) pair: u32) -> Corner {
  return Corner(vec4f(vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0, 0.0, 1.0), vec2u(pair & 0xffffu, pair >> 16u));
}

// The pair is the corner of the view's scissor in the source.
@fragment
fn copy(in: Corner) -> @location(0) vec4f {
  // Added light may have overflowed, and one infinite texel would spread over all that is blurred.
  return min(textureLoad(source, vec2u(in.clip.xy) + in.pair, 0), vec4f(65504.0));
}

// The pair is the size of the part of the source that is in use.
@fragment
fn halve(in: Corner) -> @location(0) vec4f {
  let size = vec2f(in.pair);
  let texel = in.clip.xy * size / max(floor(size / 2.0), vec2f(1.0));
  return textureSampleLevel(source, sourceSampler, texel / vec2f(textureDimensions(source)), 0.0);
}
