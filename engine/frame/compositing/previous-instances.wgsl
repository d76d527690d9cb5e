@group(0) @binding(0) var<storage> rows: StaleRows;
@group(0) @binding(1) var previous: texture_storage_2d<rgba32float, write>;
#if COPY
@group(0) @binding(2) var<storage> instances: array<Instance>;
@group(0) @binding(3) var remainders: texture_2d<f32>;
@group(0) @binding(4) var<storage> paramsTable: array<f32>;
#endif

@compute @workgroup_size(WORKGROUP_SIZE)
fn remember(@builtin(global_invocation_id) id: vec3u) {
  let entity = staleRow(itemIndex(id));
  if (entity == NO_ROW) {
    return;
  }
  var remainder = vec4f();
#if COPY
  let instance = instances[entity];
  let length = arrayLength(&paramsTable) / 4u;
  var params = vec4f();
  for (var i = 0u; i < 4u && entity < length; i++) {
    params[i] = paramsTable[i * length + entity];
  }
  if (instance.material >= HAS_REMAINDER) {
    remainder = textureLoad(remainders, remainderTexel(entity), 0);
  }
  remainder.w = 1.0;
  for (var i = 0u; i < 3u; i++) {
    textureStore(previous, previousTexel(entity, i), instance.rows[i]);
  }
  textureStore(previous, previousTexel(entity, PARAMS_FIELD), params);
#endif
  textureStore(previous, previousTexel(entity, REMAINDER_FIELD), remainder);
}
