// Luminances are kept as stops, and those below this count as black.
const BLACK = -20.0;

#if METER
@fragment
fn meter(in: ScreenPoint) -> @location(0) vec4f {
  var sum = 0.0;
  for (var i = 0u; i < 4u; i++) {
    let within = in.uv + (vec2f(vec2u(i % 2u, i / 2u)) - 0.5) * 0.5 / f32(SIDE);
    sum += luminance(colorAt((view.scissor.xy - view.viewport.xy + within * view.scissor.zw) / view.viewport.zw).rgb) / 4.0;
  }
  // The renderer's own exposure is taken out, and so still scales the result.
  return vec4f(clamp(log2(max(sum / max(view.exposure, 1e-20), 1e-20)), BLACK, 19.0));
}
#elif ADAPT
const BINS = 40u;
// The darkest and the brightest of the picture are left out, so that a lamp or a doorway does not decide.
const KEPT = vec2f(0.2, 0.9);

@fragment
fn adapt(in: ScreenPoint) -> @location(0) vec4f {
  // The count and the sum for each stop.
  var bins = array<vec2f, BINS>();
  for (var i = 0u; i < SIDE * SIDE; i++) {
    let stops = textureLoad(metered, vec2u(i % SIDE, i / SIDE), 0).r;
    bins[u32(stops - BLACK)] += vec2f(1.0, stops);
  }
  // Plain black, as of an empty background, says nothing of the light.
  let ranks = KEPT * (f32(SIDE * SIDE) - bins[0].x);
  var rank = 0.0;
  var mean = vec2f();
  for (var bin = 1u; bin < BINS; bin++) {
    let kept = max(min(rank + bins[bin].x, ranks.y) - max(rank, ranks.x), 0.0);
    mean += bins[bin] * kept / max(bins[bin].x, 1.0);
    rank += bins[bin].x;
  }
  // The second channel says whether there is an exposure to ease from.
  let before = textureLoad(last, vec2u(), 0).rg;
  if (mean.x == 0.0) {
    return vec4f(before, 0.0, 0.0);
  }
  let wanted = clamp(log2(0.18) - mean.y / mean.x + eye.compensation, eye.min, eye.max);
  let time = select(eye.darkenTime, eye.brightenTime, wanted > before.r);
  let lag = select(0.0, exp(-eye.elapsed / time), time > 0.0) * before.g;
  return vec4f(mix(wanted, before.r, lag), 1.0, 0.0, 0.0);
}
#else
@fragment
fn expose(in: ScreenPoint) -> @location(0) vec4f {
  let color = texelAt(in.uv);
  return vec4f(min(color.rgb * exp2(textureLoad(adapted, vec2u(), 0).r), vec3f(65504.0)), color.a);
}
#endif
