// Halves a level of the pyramid, keeping the farthest depth. Its sides are even.

@group(0) @binding(0) var finer: texture_2d<f32>;
@group(0) @binding(1) var level: texture_storage_2d<r32float, write>;

@compute @workgroup_size(WORKGROUP_SIZE)
fn nextLevel(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(level);
  let texel = vec2u(itemIndex(id) % size.x, itemIndex(id) / size.x);
  if (texel.y >= size.y) {
    return;
  }
  let first = texel * 2u;
  let last = first + 1u;
  let above = min(textureLoad(finer, first, 0).x, textureLoad(finer, vec2u(last.x, first.y), 0).x);
  let below = min(textureLoad(finer, vec2u(first.x, last.y), 0).x, textureLoad(finer, last, 0).x);
  textureStore(level, texel, vec4f(min(above, below)));
}
