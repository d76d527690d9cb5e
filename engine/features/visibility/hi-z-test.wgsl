// The Hi-Z test: whether a box lies behind the depth pyramid. The shader that includes this binds `phase` and
// `pyramid`.

struct Box {
  centre: vec3f,
  // From the centre to the middles of three faces.
  axes: mat3x3f,
}

fn axesOf(rows: mat3x4f) -> mat3x3f {
  return transpose(mat3x3f(rows[0].xyz, rows[1].xyz, rows[2].xyz));
}

fn placeBox(rows: mat3x4f, centre: vec3f, halfSize: vec3f) -> Box {
  let axes = axesOf(rows);
  return Box(vec4f(centre, 1.0) * rows, mat3x3f(axes[0] * halfSize.x, axes[1] * halfSize.y, axes[2] * halfSize.z));
}

// Whether a depth lies behind all texels of a rectangle. Where a coarse texel that sticks out of the rectangle says no,
// its four children are asked: otherwise nothing near a skyline or a doorway would ever be hidden.
fn isBehind(depth: f32, first: vec2u, last: vec2u) -> bool {
  let span = max(last.x - first.x, last.y - first.y);
  let top = min(32u - countLeadingZeros(span), textureNumLevels(pyramid) - 1u);
  var level = top;
  var texel = first >> vec2u(top);
  while (texel.y <= (last.y >> level) || level < top) {
    let low = texel << vec2u(level);
    let high = low + (1u << level) - 1u;
    if (all(low <= last) && all(high >= first) && !(depth < textureLoad(pyramid, texel, level).x)) {
      if (all(low >= first) && all(high <= last)) {
        return false;
      }
      level--;
      texel *= 2u;
      continue;
    }
    // A depth-first walk with no stack: climb while this is the last of four children, then step to the next texel.
    let rise = min(countTrailingZeros(~(texel.x & texel.y)), top - level);
    level += rise;
    texel >>= vec2u(rise);
    let row = select(vec2u(texel.x & ~1u, texel.x | 1u), vec2u(first.x, last.x) >> vec2u(top), level == top);
    texel = select(vec2u(row.x, texel.y + 1u), vec2u(texel.x + 1u, texel.y), texel.x < row.y);
  }
  return true;
}

fn isHidden(box: Box) -> bool {
  let centre = phase.toPyramid * vec4f(box.centre - phase.origin, 1.0);
  let axes = mat3x4f(phase.toPyramid[0], phase.toPyramid[1], phase.toPyramid[2]) * box.axes;
  let leastW = centre.w - abs(axes[0].w) - abs(axes[1].w) - abs(axes[2].w);
  // A box that reaches behind the eye has no rectangle on screen.
  if (!(leastW > 0.0)) {
    return false;
  }
  var low = vec2f(3e38);
  var high = vec3f(-3e38);
  for (var corner = 0u; corner < 8u; corner++) {
    let clip = centre + axes * (vec3f((vec3u(corner) >> vec3u(0u, 1u, 2u)) & vec3u(1u)) * 2.0 - 1.0);
    let point = clip.xyz / clip.w;
    low = min(low, point.xy);
    high = max(high, point);
  }
  // The box's centre is rounded, the more so the farther from the world's origin.
  let terms = mat3x4f(abs(phase.toPyramid[0]), abs(phase.toPyramid[1]), abs(phase.toPyramid[2])) * abs(box.centre);
  let rounding = (terms.xyz + vec3f(phase.scissor.zw, abs(high.z)) * terms.w) * 5e-7 / leastW;
  let margin = phase.margin + rounding.xy;
  // Depth is reversed.
  let nearest = high.z * 1.00002 + phase.depthStep + rounding.z;

  // A pixel is drawn on only if its centre is covered, so a small box may fall between pixels.
  let first = ceil(low - margin - 0.5);
  let last = floor(high.xy + margin - 0.5);
  if (any(first > last)) {
    return true;
  }
  let lastPixel = phase.scissor.zw - 1.0;
  return isBehind(nearest, vec2u(clamp(first, vec2f(), lastPixel)) / phase.block, vec2u(clamp(last, vec2f(), lastPixel)) / phase.block);
}
