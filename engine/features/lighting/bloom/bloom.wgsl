// Every step of bloom draws one rectangle from another.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var sourceSampler: sampler;
#if COMPOSE
@group(0) @binding(2) var scene: texture_2d<f32>;
#endif

// A highlight of one pixel flickers as things move. Uncapped, so would all the glow around it.
const BRIGHTEST = 256.0;

struct Step {
  @builtin(position) clip: vec4f,
  // In texels of the source: this fragment's place, and the centres of the first and last that may be read.
  @location(0) place: vec2f,
  @location(1) @interpolate(flat) limits: vec4f,
  @location(2) @interpolate(flat) amount: f32,
}

// `area` is the source's rectangle. `amount` is the threshold, the share of the wider level, or the strength.
@vertex
fn cover(@builtin(vertex_index) index: u32, @location(0) area: vec4f, @location(1) amount: f32) -> Step {
  let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
  let limits = vec4f(area.xy + 0.5, area.xy + area.zw - 0.5);
  return Step(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), area.xy + uv * area.zw, limits, amount);
}

fn tap(in: Step, offset: vec2f) -> vec3f {
  let place = clamp(in.place + offset, in.limits.xy, in.limits.zw);
  let light = textureSampleLevel(source, sourceSampler, place / vec2f(textureDimensions(source)), 0.0).rgb;
#if EXTRACT
  let peak = max(light.r, max(light.g, light.b));
  return max(light, vec3f()) * clamp(peak - in.amount, 0.0, BRIGHTEST) / max(peak, 1e-4);
#else
  return light;
#endif
}

fn blurred(in: Step, reach: f32) -> vec3f {
  return (tap(in, vec2f(-reach)) + tap(in, vec2f(reach)) + tap(in, vec2f(-reach, reach)) + tap(in, vec2f(reach, -reach))) / 4.0;
}

@fragment
fn shade(in: Step) -> @location(0) vec4f {
#if COMPOSE
  let sharp = textureLoad(scene, vec2u(in.clip.xy), 0);
  let glow = tap(in, vec2f()) * in.amount;
  // Where the page shows through, the glow needs an alpha of its own.
  let alpha = max(sharp.a, min(max(glow.r, max(glow.g, glow.b)), 1.0));
  return vec4f(toneCurve(max(sharp.rgb, vec3f()) + glow), alpha);
#elif WIDEN
  return vec4f(blurred(in, 0.75), in.amount);
#else
  return vec4f(blurred(in, 1.0), 1.0);
#endif
}
