// Runs after a terrain's own layers, and breaks their flat colours up into tufts, pebbles and crags.

fn hash(cell: vec2f) -> f32 {
  let bits = bitcast<vec2u>(vec2i(cell)) * vec2u(1597334673u, 3812015801u);
  return f32(((bits.x ^ bits.y) * 1597334673u) >> 16u) / 65535.0 - 0.5;
}

// Value noise, and its slope along both axes.
fn noise(at: vec2f) -> vec3f {
  let cell = floor(at);
  let t = at - cell;
  let ease = t * t * (3.0 - 2.0 * t);
  let left = vec2f(hash(cell), hash(cell + vec2f(0.0, 1.0)));
  let right = vec2f(hash(cell + vec2f(1.0, 0.0)), hash(cell + 1.0));
  let rows = mix(left, right, ease.x);
  let slope = vec2f(mix(right.x - left.x, right.y - left.y, ease.y), rows.y - rows.x) * 6.0 * t * (1.0 - t);
  return vec3f(mix(rows.x, rows.y, ease.y), slope);
}

fn surface(given: Surface) -> Surface {
  const NEXT_OCTAVE = mat2x2f(2.2, 1.6, -1.6, 2.2);
  var point = given;
  var at = point.position.xz / parameters.size;
  var sum = vec3f();
  for (var octave = 0; octave < 3; octave++) {
    // Grain smaller than a pixel would only sparkle.
    sum += noise(at) * (1.0 - smoothstep(0.3, 0.9, length(fwidth(at))));
    at = NEXT_OCTAVE * at;
  }
  point.color = vec4f(point.color.rgb * (1.0 + parameters.mottle * sum.x), 1.0);
  point.normal = normalize(point.normal - parameters.bump * vec3f(sum.y, 0.0, sum.z));
  return point;
}
