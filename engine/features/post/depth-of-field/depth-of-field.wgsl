// Radii are in pixels of the full picture, and negative in front of the focus.

fn circleOf(depth: f32) -> f32 {
  let offset = depth - focus.distance;
  return sign(offset) * saturate((abs(offset) - 0.5 * focus.range) / focus.transition) * focus.blur * uncutHeight();
}

struct Pair {
  @location(0) color: vec4f,
  @location(1) amount: vec4f,
}

#if SHRINK
// Pixels count by their own blur, so that a sharp thing lends no halo to the blur behind it.
@fragment
fn shrink(in: ScreenPoint) -> Pair {
  var sum = vec4f();
  var total = 0.0;
  var least = 1e9;
  var most = -1e9;
  for (var i = 0u; i < 4u; i++) {
    let uv = in.uv + (vec2f(vec2u(i % 2u, i / 2u)) - 0.5) / view.viewport.zw;
    let circle = circleOf(depthAt(uv));
    let weight = saturate(abs(circle)) + 1e-3;
    sum += texelAt(uv) * weight;
    total += weight;
    least = min(least, circle);
    most = max(most, circle);
  }
  return Pair(sum / total, vec4f(select(most, least, least < -0.5)));
}
#elif GATHER
const TAPS = 48u;

// Each tap spreads its light over its own circle. What is in front spreads over everything, and what is behind only
// over what is as blurred.
@fragment
fn gather(in: ScreenPoint) -> Pair {
  let size = vec2f(textureDimensions(small));
  let widest = max(focus.blur * uncutHeight(), 1e-3);
  let own = textureLoad(circles, vec2u(in.clip.xy), 0).r;
  let spacing = max(widest * inverseSqrt(f32(TAPS)), 1.0);
  var behind = sampleWithin(small, in.uv) * 1e-3;
  var behindWeight = 1e-3;
  var front = vec4f();
  var frontWeight = 0.0;
  for (var i = 0u; i < TAPS; i++) {
    // A sunflower's spiral covers a disc evenly.
    let radius = widest * sqrt((f32(i) + 0.5) / f32(TAPS));
    let uv = within(in.uv + vec2f(cos(f32(i) * 2.399963), sin(f32(i) * 2.399963)) * radius / view.viewport.zw, size);
    // Unfiltered, or a blurred texel would bring along the colour of a sharp one beside it.
    let color = textureLoad(small, vec2u(uv * size), 0);
    let circle = textureLoad(circles, vec2u(uv * size), 0).r;
    let reach = select(min(circle, abs(own)), -circle, circle < 0.0);
    let covers = saturate((reach - radius) / spacing + 0.5) * saturate(abs(circle) - 0.5);
    if (circle < 0.0) {
      let weight = covers * widest * widest / max(circle * circle, spacing * spacing);
      front += color * weight;
      frontWeight += weight;
    } else {
      behind += color * covers;
      behindWeight += covers;
    }
  }
  // Where the foreground hides what is behind it, the sharp things around stand in for that.
  var around = vec4f();
  var aroundWeight = 0.0;
  for (var i = 0u; i < 12u && own < -0.5; i++) {
    let uv = within(in.uv + vec2f(cos(f32(i) * 0.5236), sin(f32(i) * 0.5236)) * own / view.viewport.zw, size);
    let weight = f32(textureLoad(circles, vec2u(uv * size), 0).r >= -0.5);
    around += textureLoad(small, vec2u(uv * size), 0) * weight;
    aroundWeight += weight;
  }
  let cover = saturate(frontWeight / f32(TAPS));
  let background = (behind + around) / (behindWeight + aroundWeight);
  let foreground = front / max(frontWeight, 1e-6);
  // Over a sharp pixel the mix supplies the background, at full resolution.
  let backgroundShare = (1.0 - cover) * saturate(abs(own) - 0.5);
  return Pair(foreground * cover + background * backgroundShare, vec4f(cover + backgroundShare));
}
#else
@fragment
fn combine(in: ScreenPoint) -> @location(0) vec4f {
  let soft = sampleWithin(blurred, in.uv);
  let present = sampleWithin(coverage, in.uv).r;
  let circle = circleOf(depthAt(in.uv));
  // Beside a sharp thing, the half-size texels are partly those of the blur behind it, which must not cover it.
  let isBesideFar = sampleWithin(circles, in.uv).r > abs(circle) + 0.25;
  let share = max(saturate(abs(circle) - 0.5) * step(1e-3, present), select(present, 0.0, isBesideFar));
  return mix(texelAt(in.uv), soft / max(present, 1e-3), share);
}
#endif
