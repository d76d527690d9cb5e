// The cosine-weighted share of the hemisphere that is open, from the horizons in a few slices through the view vector.
// Each pixel of a 4 × 4 tile turns its slices and staggers its steps otherwise, and the blur averages one whole tile.

const PI = 3.14159265;
const SLICES = 2u;
const STEPS = 6u;
// Occluders fade out between these multiples of the radius. Few steps find less than there is, so it reaches past 1.
const FALLOFF = vec2f(0.95, 1.35);

fn positionOf(seen: SeenView, pixel: vec2f, depth: f32) -> vec3f {
  return vec3f((pixel * seen.toPlane.xy + seen.toPlane.zw) * mix(depth, 1.0, seen.isOrthographic), -depth);
}

@fragment
fn findHorizons(in: ScreenPoint) -> @location(0) vec4f {
  let pixel = pixelOf(in.uv - 0.01 / view.viewport.zw);
  let surface = textureLoad(screenNormal, pixel, 0);
  if (surface.w == 0.0) {
    return vec4f(1.0);
  }
  let seen = seenViews[u32(surface.w)];
  let centre = vec2f(pixel) + 0.5;
  let depth = textureLoad(screenDepth, pixel, 0).r;
  let position = positionOf(seen, centre, depth);
  let toEye = normalize(mix(-position, vec3f(0.0, 0.0, 1.0), seen.isOrthographic));
  let normal = normalize(vec4f(surface.xyz, 0.0) * seen.toView);
  let reach = min(FALLOFF.y * occlusion.radius / (abs(seen.toPlane.y) * mix(depth, 1.0, seen.isOrthographic)), view.viewport.w * 0.5);
  if (reach < 1.0) {
    return vec4f(1.0);
  }

  let tile = vec2u(in.clip.xy) % 4u;
  let turn = (f32(((tile.x + tile.y) % 4u) * 4u + tile.x) + 0.5) / 16.0;
  let stagger = fract(f32((tile.y * 4u + tile.x) * 7u % 16u) / 16.0 + 0.03125);
  var open = 0.0;
  var whole = 0.0;
  for (var slice = 0u; slice < SLICES; slice++) {
    // Slices are evenly spread round the view vector, which is not evenly on the screen.
    let angle = (f32(slice) + turn) * PI / f32(SLICES);
    let right = normalize(vec3f(toEye.z, 0.0, -toEye.x));
    let along = right * cos(angle) + cross(toEye, right) * sin(angle);
    let onPlane = along.xy + position.xy * along.z * (1.0 - seen.isOrthographic) / max(depth, 1e-9);
    let heading = normalize(onPlane / seen.toPlane.xy);

    let projected = vec2f(dot(normal, along), dot(normal, toEye));
    let tilt = atan2(projected.x, max(projected.y, 1e-4));
    for (var side = -1.0; side < 2.0; side += 2.0) {
      // From the view vector. At first the horizon is the surface's own plane.
      let level = cos(tilt + side * PI / 2.0);
      var horizon = level;
      for (var step = 0u; step < STEPS; step++) {
        let share = (f32(step) + stagger) / f32(STEPS);
        let place = floor(centre + heading * side * (1.0 + share * sqrt(share) * (reach - 1.0)));
        if (any(place < view.scissor.xy) || any(place >= view.scissor.xy + view.scissor.zw)) {
          break;
        }
        if (textureLoad(screenNormal, vec2u(place), 0).w != surface.w) {
          continue;
        }
        let offset = positionOf(seen, place + 0.5, textureLoad(screenDepth, vec2u(place), 0).r) - position;
        let distance = length(offset);
        // A pixel's centre lies a little off the slice, so that on a slanted plane it would seem to rise.
        let rises = dot(offset, normal) > 0.05 * distance;
        let weight = saturate((FALLOFF.y - distance / occlusion.radius) / (FALLOFF.y - FALLOFF.x)) * f32(rises);
        horizon = max(horizon, mix(level, dot(offset, toEye) / distance, weight));
      }
      open += length(projected) * arc(side * acos(clamp(horizon, -1.0, 1.0)), tilt);
      whole += length(projected) * arc(tilt + side * PI / 2.0, tilt);
    }
  }
  return vec4f(saturate(open / max(whole, 1e-6)));
}

// The cosine-weighted light from between the view vector and an angle, on a surface whose normal is tilted.
fn arc(angle: f32, tilt: f32) -> f32 {
  return (cos(tilt) + 2.0 * angle * sin(tilt) - cos(2.0 * angle - tilt)) / 4.0;
}
