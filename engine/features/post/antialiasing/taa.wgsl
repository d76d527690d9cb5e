// Temporal anti-aliasing: a running mean of each point of the scene, followed along its motion.
// Beside the colour, each pixel keeps its motion in pixels and the number of frames in its mean.

const STILL_FRAMES = 16.0;
// Each resampling blurs, so what moves has a shorter memory.
const MOVING_FRAMES = 6.0;

struct Resolved {
  @location(0) color: vec4f,
  @location(1) state: vec4f,
}

// Weighs down what is brighter than white, so that one hot sample does not outshine the others.
fn compress(color: vec4f) -> vec4f {
  let peak = peakOf(color.rgb);
  return vec4f(color.rgb * select(1.0, (2.0 - 1.0 / peak) / peak, peak > 1.0), color.a);
}

fn expand(color: vec4f) -> vec4f {
  let peak = min(peakOf(color.rgb), 1.9999);
  return vec4f(color.rgb * select(1.0, 1.0 / ((2.0 - peak) * peak), peak > 1.0), color.a);
}

const TO_YCOCG = mat4x4f(0.25, 0.5, -0.25, 0.0, 0.5, 0.0, 0.5, 0.0, 0.25, -0.5, -0.25, 0.0, 0.0, 0.0, 0.0, 1.0);
const FROM_YCOCG = mat4x4f(1.0, 1.0, 1.0, 0.0, 1.0, 0.0, -1.0, 0.0, -1.0, 1.0, -1.0, 0.0, 0.0, 0.0, 0.0, 1.0);

// Catmull-Rom from five filtered taps, which keeps a moving picture sharp.
fn historyAt(uv: vec2f) -> vec4f {
  let size = vec2f(textureDimensions(history));
  let centre = floor(uv * size - 0.5) + 0.5;
  let t = uv * size - centre;
  let before = t * (t * (1.0 - 0.5 * t) - 0.5);
  let after = t * t * (0.5 * t - 0.5);
  let inner = 1.0 - before - after;
  let middle = centre + t * (0.5 + t * (2.0 - 1.5 * t)) / inner;
  let sum = sampleWithin(history, middle / size) * inner.x * inner.y +
    sampleWithin(history, vec2f(centre.x - 1.0, middle.y) / size) * before.x * inner.y +
    sampleWithin(history, vec2f(centre.x + 2.0, middle.y) / size) * after.x * inner.y +
    sampleWithin(history, vec2f(middle.x, centre.y - 1.0) / size) * inner.x * before.y +
    sampleWithin(history, vec2f(middle.x, centre.y + 2.0) / size) * inner.x * after.y;
  return sum / (inner.x + inner.y - inner.x * inner.y);
}

@fragment
fn resolve(in: ScreenPoint) -> Resolved {
  var low = vec4f(1e9);
  var high = vec4f(-1e9);
  var nearest = vec3f(in.uv, 3e38);
  for (var i = 0u; i < 9u; i++) {
    let uv = in.uv + (vec2f(vec2u(i % 3u, i / 3u)) - 1.0) / view.viewport.zw;
    let neighbour = TO_YCOCG * compress(texelAt(uv));
    low = min(low, neighbour);
    high = max(high, neighbour);
    // An edge belongs to the thing in front, and moves with it.
    let depth = depthAt(uv);
    nearest = select(nearest, vec3f(uv, depth), depth < nearest.z);
  }
  let motion = motionAt(nearest.xy);
  let pixels = motion * view.viewport.zw;
  let before = in.uv - motion;
  let stateSize = vec2f(textureDimensions(historyState));
  let state = textureLoad(historyState, vec2u(within(before, stateSize) * stateSize), 0);

  // If what was there moved otherwise, it was something else, and has just uncovered this point.
  let isSame = saturate(2.0 - 2.0 * distance(state.xy, pixels) / (0.75 + 0.3 * length(pixels)));
  let wasInSight = all(abs(within(before, view.viewport.zw) - before) * view.viewport.zw < vec2f(0.5));
  let memory = mix(STILL_FRAMES, MOVING_FRAMES, saturate(length(pixels)));
  let frames = min(state.z * isSame * f32(wasInSight) + 1.0, memory);

  let past = FROM_YCOCG * clamp(TO_YCOCG * compress(historyAt(before)), low, high);
  return Resolved(expand(mix(past, compress(texelAt(in.uv)), 1.0 / frames)), vec4f(pixels, frames, 0.0));
}
