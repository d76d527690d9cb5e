// The built-in fragment stage: tests that WebGPU lacks, then the surface, its light, and the output.

#if !NO_COLOR || CLAMP_DEPTH
struct FragmentOutput {
#if !NO_COLOR
  @location(0) color: vec4f,
#if ATTACHMENT_1
  @location(1) output1: vec4f,
#endif
#if ATTACHMENT_2
  @location(2) output2: vec4f,
#endif
#if ATTACHMENT_3
  @location(3) output3: vec4f,
#endif
#endif
#if CLAMP_DEPTH
  @builtin(frag_depth) depth: f32,
#endif
}
#endif

#if LOGIC_OP
// Works on the bytes as they are stored. `op` is a truth table, with bit 4 set where the bytes are sRGB.
fn applyLogicOp(op: u32, color: vec4f, stored: vec4f) -> vec4f {
  var encoded = saturate(color);
  if (op >= 16u) {
    let curved = 1.055 * pow(encoded.rgb, vec3f(1.0 / 2.4)) - 0.055;
    encoded = vec4f(select(curved, encoded.rgb * 12.92, encoded.rgb <= vec3f(0.0031308)), encoded.a);
  }
  let s = pack4x8unorm(encoded);
  let d = pack4x8unorm(stored);
  let terms = select(vec4u(), vec4u(s & d, s & ~d, ~s & d, ~s & ~d), (vec4u(op) & vec4u(1u, 2u, 4u, 8u)) != vec4u());
  var result = unpack4x8unorm(terms.x | terms.y | terms.z | terms.w);
  if (op >= 16u) {
    let straightened = pow((result.rgb + 0.055) / 1.055, vec3f(2.4));
    result = vec4f(select(straightened, result.rgb / 12.92, result.rgb <= vec3f(0.04045)), result.a);
  }
  return result;
}
#endif

// Whether a clip plane, or the plane of a lens, takes the fragment away.
fn isClipped(in: Varyings) -> bool {
  var cut = false;
#if CLIP_PLANES
  for (var i = 0u; i < view.clipPlaneCount; i++) {
    let applies = (view.clipLayers[i / 4u][i % 4u] & in.masks.x) != 0u;
    cut = cut || (applies && dot(view.clipPlanes[i], vec4f(localOf(in), 1.0)) < 0.0);
  }
#endif
#if BLEND_PLANE
  cut = cut || dot(view.blendPlane, vec4f(localOf(in), 1.0)) < 0.0;
#endif
  return cut;
}

fn isCutAway(in: Varyings, sample: u32) -> bool {
  var cut = isClipped(in);
#if DEPTH_BOUNDS
  let stored = 1.0 - textureLoad(depthSnapshot, vec2u(in.clip.xy), sample).r;
  cut = cut || stored < in.drawState.z || stored > in.drawState.w;
#endif
#if NESTING_MASK
  cut = cut || textureLoad(stencilSnapshot, vec2u(in.clip.xy), sample).r < in.masks.y;
#endif
#if ROUND_POINTS
  cut = cut || length(in.within) > 1.0;
#endif
  return cut;
}

@fragment
fn builtInFragment(
  in: Varyings,
#if FACES
  @builtin(front_facing) frontFacing: bool,
#endif
#if PER_SAMPLE
  @builtin(sample_index) sample: u32,
#endif
)
#if !NO_COLOR || CLAMP_DEPTH
  -> FragmentOutput
#endif
{
#if !FACES
  let frontFacing = true;
#endif
#if !PER_SAMPLE
  // In a single-sampled snapshot this names the mip level instead.
  let sample = 0u;
#endif
  var point = readSurface(in, frontFacing);
  #chain test(point, in)
#if DISCARDS
  if (isCutAway(in, sample)) {
    discard;
  }
#endif
#if ALPHA_MASK
  if (point.color.a < materialTable[in.ids.x].alphaCutoff) {
    discard;
  }
#endif

#if !NO_COLOR || CLAMP_DEPTH
  var out: FragmentOutput;
#if CLAMP_DEPTH
  out.depth = saturate(in.trueDepth.x / in.trueDepth.y);
#endif

#if !NO_COLOR && !UNSHADED
  out.color = vec4f(toneMap(radiance(point)), 1.0);
#if KEEP_ALPHA
  out.color.a = point.color.a;
#endif
#if EDGES
  // Barycentrics times 1 / w are linear on screen, so their derivatives give exact distances to the edges at any angle.
  let linear = in.within * in.clip.w;
  let pixels = linear * inverseSqrt(dpdx(linear) * dpdx(linear) + dpdy(linear) * dpdy(linear) + 1e-36);
  let coverage = saturate(in.drawState.x * view.pixelScale * 0.5 + 0.5 - min(pixels.x, min(pixels.y, pixels.z)));
  out.color = mix(out.color, vec4f(in.drawColor.rgb, 1.0), coverage * in.drawColor.a);
#endif
#if ATTACHMENT_1
  out.output1 = point.outputs[0];
#endif
#if ATTACHMENT_2
  out.output2 = point.outputs[1];
#endif
#if ATTACHMENT_3
  out.output3 = point.outputs[2];
#endif
#if LOGIC_OP_0
  out.color = applyLogicOp(OP_0, out.color, textureLoad(colorSnapshot0, vec2u(in.clip.xy), sample));
#endif
#if LOGIC_OP_1
  out.output1 = applyLogicOp(OP_1, out.output1, textureLoad(colorSnapshot1, vec2u(in.clip.xy), sample));
#endif
#if LOGIC_OP_2
  out.output2 = applyLogicOp(OP_2, out.output2, textureLoad(colorSnapshot2, vec2u(in.clip.xy), sample));
#endif
#if LOGIC_OP_3
  out.output3 = applyLogicOp(OP_3, out.output3, textureLoad(colorSnapshot3, vec2u(in.clip.xy), sample));
#endif
#endif
  #chain output(out, point, in)
  return out;
#endif
}
