// Whether a box is hidden. The shader that includes this binds `phase` and `pyramid`.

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

fn isHidden(box: Box) -> bool {
  let centre = phase.toPyramid * vec4f(box.centre, 1.0);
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
  // The vertex stage rounds otherwise than this, the more so the farther from the world's origin.
  let terms = mat3x4f(abs(phase.toPyramid[0]), abs(phase.toPyramid[1]), abs(phase.toPyramid[2])) * abs(box.centre);
  let rounding = (terms.xyz + vec3f(phase.scissor.zw, abs(high.z)) * terms.w) * 5e-7 / leastW;
  let margin = phase.margin + rounding.xy;
  // Depth is reversed.
  let nearest = high.z * 1.00002 + phase.depthStep + rounding.z;

  let lastPixel = phase.scissor.zw - 1.0;
  let first = vec2u(clamp(low - margin, vec2f(), lastPixel)) / BLOCK;
  let last = vec2u(clamp(high.xy + margin, vec2f(), lastPixel)) / BLOCK;
  // The finest level at which the rectangle spans about four texels: two would hide far less.
  let span = max(last.x - first.x, last.y - first.y);
  let level = min(32u - countLeadingZeros(span >> 2u), textureNumLevels(pyramid) - 1u);
  for (var y = first.y >> level; y <= last.y >> level; y++) {
    for (var x = first.x >> level; x <= last.x >> level; x++) {
      if (!(nearest < textureLoad(pyramid, vec2u(x, y), level).x)) {
        return false;
      }
    }
  }
  return true;
}
