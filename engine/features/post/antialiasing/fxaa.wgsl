// Fast approximate anti-aliasing, after Lottes: finds an edge by contrast, walks to its ends, and blends across it by
// how much of the pixel the edge's slope must cover.

// Roughly as the eye will see it, whatever the tone curve.
fn lumaOf(color: vec4f) -> f32 {
  return sqrt(luminance(saturate(color.rgb))) + 0.25 * color.a;
}

fn lumaAt(uv: vec2f) -> f32 {
  return lumaOf(texelAt(uv));
}

// How far along `heading` the edge between this row and the one `across` runs, and on which side it ends.
fn findEnd(uv: vec2f, heading: vec2f, across: vec2f, edge: f32, contrast: f32) -> vec2f {
  const STRIDES = array(1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 4.0, 8.0);
  var end = vec2f();
  for (var i = 0u; i < 10u && abs(end.y) < 0.25 * contrast; i++) {
    end.x += STRIDES[i];
    end.y = 0.5 * (lumaAt(uv + heading * end.x) + lumaAt(uv + heading * end.x + across)) - edge;
  }
  return vec2f(end.x - 0.5, end.y);
}

@fragment
fn fxaa(in: ScreenPoint) -> @location(0) vec4f {
  let step = 1.0 / view.viewport.zw;
  let color = texelAt(in.uv);
  let centre = lumaOf(color);
  // Left, right, up and down.
  let sides = vec4f(lumaAt(in.uv - vec2f(step.x, 0.0)), lumaAt(in.uv + vec2f(step.x, 0.0)), lumaAt(in.uv - vec2f(0.0, step.y)), lumaAt(in.uv + vec2f(0.0, step.y)));
  let brightest = max(centre, max(max(sides.x, sides.y), max(sides.z, sides.w)));
  let range = brightest - min(centre, min(min(sides.x, sides.y), min(sides.z, sides.w)));
  if (range < max(0.03, 0.1 * (brightest - 0.25))) {
    return color;
  }
  // Top left, top right, bottom left and bottom right.
  let corners = vec4f(lumaAt(in.uv - step), lumaAt(in.uv + vec2f(step.x, -step.y)), lumaAt(in.uv + vec2f(-step.x, step.y)), lumaAt(in.uv + step));
  let bendDown = dot(abs(vec3f(corners.xy + corners.zw, sides.z + sides.w) - 2.0 * vec3f(sides.xy, centre)), vec3f(1.0, 1.0, 2.0));
  let bendAcross = dot(abs(vec3f(corners.xz + corners.yw, sides.x + sides.y) - 2.0 * vec3f(sides.zw, centre)), vec3f(1.0, 1.0, 2.0));
  let isLevel = bendDown >= bendAcross;
  let pair = select(sides.xy, sides.zw, isLevel);
  let isFirst = abs(pair.x - centre) >= abs(pair.y - centre);
  let other = select(pair.y, pair.x, isFirst);
  let across = select(vec2f(step.x, 0.0), vec2f(0.0, step.y), isLevel) * select(1.0, -1.0, isFirst);
  let heading = select(vec2f(0.0, step.y), vec2f(step.x, 0.0), isLevel);

  let edge = 0.5 * (centre + other);
  let back = findEnd(in.uv, -heading, across, edge, abs(other - centre));
  let ahead = findEnd(in.uv, heading, across, edge, abs(other - centre));
  let nearer = select(ahead, back, back.x < ahead.x);
  let isCut = (nearer.y < 0.0) != (centre < edge) && abs(nearer.y) >= 0.25 * abs(other - centre);
  let bySlope = select(0.0, 0.5 - nearer.x / (back.x + ahead.x), isCut);
  // A speck has no edge to follow.
  let contrast = saturate(abs((dot(sides, vec4f(2.0)) + dot(corners, vec4f(1.0))) / 12.0 - centre) / range);
  let share = max(bySlope, 0.5 * smoothstep(0.4, 1.0, contrast));

  // Weighed so that a colour far above white does not swamp its neighbour.
  let neighbour = texelAt(in.uv + across);
  let weights = vec2f(1.0 - share, share) / max(vec2f(peakOf(color.rgb), peakOf(neighbour.rgb)), vec2f(1.0));
  return (color * weights.x + neighbour * weights.y) / (weights.x + weights.y);
}
