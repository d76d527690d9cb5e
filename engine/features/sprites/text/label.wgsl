// Turns the glyphs' distance field into coverage. `uv` is in texels, so that the atlas can grow under it.
// An outline is a glyph drawn fatter: `custom` holds its colour and how far out its edge lies, in the field's unit.

const TAPS = array(vec2f(0.125, 0.375), vec2f(0.375, -0.125), vec2f(-0.125, -0.375), vec2f(-0.375, 0.125));

fn fieldAt(texel: vec2f) -> f32 {
  return textureSampleLevel(labelGlyphs, labelGlyphsSampler, texel / vec2f(textureDimensions(labelGlyphs)), 0.0).r;
}

fn surface(given: Surface) -> Surface {
  var point = given;
  let across = dpdx(point.uv);
  let down = dpdy(point.uv);
  let edge = 0.5 - point.custom.w;
  // Each tap stands for half a pixel. Four of them keep the thin strokes of small text from flickering.
  let texels = 0.5 * sqrt(0.5 * (dot(across, across) + dot(down, down)));
  let ramp = clamp(texels * FIELD_PER_TEXEL, 1e-5, 2.0 * edge);
  let boxSlopes = mat2x2f(dpdx(point.uv1), dpdy(point.uv1));
  var coverage = 0.0;
  for (var i = 0; i < 4; i++) {
    // Far away, wider taps would miss the glyph.
    let tap = TAPS[i] * min(1.0, 4.0 / max(texels, 1e-5));
    // Beyond its box lies another glyph. Under MSAA even the pixel's centre may be there.
    let isOwn = all(abs(point.uv1 + boxSlopes * tap) <= vec2f(1.0));
    let field = select(0.0, fieldAt(point.uv + across * tap.x + down * tap.y), isOwn);
    coverage += 0.25 * saturate((field - edge) / ramp + 0.5);
  }
  point.color = vec4f(select(point.color.rgb, point.custom.rgb, point.custom.w > 0.0), point.color.a * coverage);
  return point;
}
