// Reads a material's maps. A mesh's shader defines MESH_TILES when it sets `custom` to the least and the greatest
// uv of the tile of an atlas that it shows, and WHOLE_TILES too if that is always the whole map.

#if PASS_UV
#if MOVES_MAPS || MESH_TILES
// The part of an atlas that filtering must not leave, in texels of the top level. Empty if the map is no tile.
fn tileOf(map: texture_2d<f32>, in: Varyings, index: u32) -> vec4i {
  let size = vec2f(textureDimensions(map)).xyxy;
#if !MOVES_MAPS
  // In a map that is coarser than the atlas, a tile still gets a texel.
  let ends = round(in.custom * size);
  let first = min(ends.xy, size.xy - 1.0);
  return vec4i(vec4f(first, max(ends.zw, first + 1.0)));
#else
  let matrix = mapTransform(in, index)[0];
  let placing = mapTransform(in, index)[1];
#if MESH_TILES
  let ends = (in.custom * matrix.xwxw + placing.xyxy) * size;
  let isTile = placing.z == 0.0;
#else
  // A tile: offset and scale pick whole texels, and the uvs stay within them, but for MSAA pixels whose centre lies
  // outside.
  let ends = (vec4f(0.0, 0.0, matrix.xw) + placing.xyxy) * size;
  let uv = select(in.uvs.xy, in.uvs.zw, placing.z > 0.0);
  let isWithin = all(abs(uv - 0.5) <= 0.5 + fwidth(uv));
  let isTile = isWithin && all(abs(ends - round(ends)) < vec4f(0.02)) && any(abs(matrix.xw) < vec2f(1.0));
#endif
  let tile = round(vec4f(min(ends.xy, ends.zw), max(ends.xy, ends.zw)));
  let fits = all(matrix.yz == vec2f()) && all(tile >= vec4f()) && all(tile <= size) && all(tile.xy < tile.zw);
  return select(vec4i(), vec4i(tile), isTile && fits);
#endif
}

// Filters as `textureSampleLevel` does, but only between texels that were made from the tile alone.
fn sampleTile(map: texture_2d<f32>, filters: sampler, uv: vec2f, lod: f32, tile: vec4i) -> vec4f {
  var size = vec2i(textureDimensions(map));
  var texels = tile;
  var coarse = (vec4f(tile) + vec4f(0.5, 0.5, -0.5, -0.5)) / vec4f(size.xyxy);
  var fine = coarse;
  var level = 0.0;
  let last = f32(textureNumLevels(map) - 1u);
  for (; level < min(lod, last); level += 1.0) {
    // Where a side is odd, a texel of the next level is made from three.
    texels = select(vec4i(texels.xy + 1, texels.zw - (size & vec2i(1))) >> vec4u(1u), texels, size.xyxy == vec4i(1));
    if (any(texels.xy >= texels.zw)) {
      break;
    }
    size = max(size >> vec2u(1u), vec2i(1));
    fine = coarse;
    coarse = (vec4f(texels) + vec4f(0.5, 0.5, -0.5, -0.5)) / vec4f(size.xyxy);
  }
  let inner = clamp(uv, coarse.xy, coarse.zw);
  // A level above 0 selects the minifying filter, also in a texture that has no other.
  var texel = textureSampleLevel(map, filters, inner, select(level, lod, last == 0.0 || (lod < level && all(inner == uv))));
  if (lod < level && any(inner != uv)) {
    // The finer level reaches closer to the border.
    texel = mix(texel, textureSampleLevel(map, filters, clamp(uv, fine.xy, fine.zw), level - 1.0), level - lod);
  }
  return texel;
}
#endif

fn sampleMap(map: texture_2d<f32>, filters: sampler, in: Varyings, index: u32) -> vec4f {
  let uv = mapUv(in, index);
#if MOVES_MAPS
  // The slopes are taken before the transform, which lavapipe does not read for pixels beyond a triangle's edge.
  let across = turnedUv(in, index, dpdx(in.uvs));
  let down = turnedUv(in, index, dpdy(in.uvs));
  let tile = tileOf(map, in, index);
  if (tile.z == 0) {
    return textureSampleGrad(map, filters, uv, across, down);
  }
#elif MESH_TILES
  let across = dpdx(uv);
  let down = dpdy(uv);
  let tile = tileOf(map, in, index);
#endif
#if MOVES_MAPS || MESH_TILES
  // The GPU would choose levels and taps that reach out of the tile, so the sampler's rules are followed here.
  let rules = unpack4x8unorm(u32(mapTransform(in, index)[1].w)) * 255.0;
  let size = vec2f(textureDimensions(map));
  let spans = vec2f(length(across * size), length(down * size));
  let longest = max(max(spans.x, spans.y), 1.0);
#if ANISOTROPIC_MAPS
  let taps = clamp(round(longest / max(min(spans.x, spans.y), 1.0)), 1.0, round(rules.x));
#else
  let taps = 1.0;
#endif
  var lod = min(max(log2(longest / taps) - 1e-3, 0.0), rules.y / 8.0);
  lod = select(lod, max(round(lod), min(lod, 1e-4)), rules.z > 0.0);
#if ANISOTROPIC_MAPS
  let stride = select(down, across, spans.x > spans.y) / taps;
  var sum = vec4f();
  for (var tap = 0.5; tap < taps; tap += 1.0) {
    sum += sampleTile(map, filters, uv + stride * (tap - 0.5 * taps), lod, tile);
  }
  return sum / taps;
#else
  return sampleTile(map, filters, uv, lod, tile);
#endif
#else
  return textureSample(map, filters, uv);
#endif
}
#endif

#if COLOR_MAP
// `bounds` are the least and the greatest uv to read at.
fn alphaAt(uv: vec2f, level: f32, bounds: vec4f) -> f32 {
  return textureSampleLevel(colorMap, colorMapSampler, clamp(uv, bounds.xy, bounds.zw), level).a;
}

// Mipmaps average thin leaves with their gaps, until all or none of them pass the cutoff. So each texel of the level in
// use passes with the chance that the top level's texels under it do, by a dither that is fixed to the texture.
fn keepCoverage(in: Varyings, alpha: f32, cutoff: f32) -> f32 {
  let uv = mapUv(in, 0u);
  let size = vec2f(textureDimensions(colorMap));
  let slopes = mat2x2f(dpdx(uv), dpdy(uv));
  let spans = vec2f(length(slopes[0] * size), length(slopes[1] * size));
  let inwards = slopes * normalize(vec2f(dpdx(alpha), dpdy(alpha)) + 1e-6) * 2.5;
  let last = f32(textureNumLevels(colorMap) - 1u);
  let lod = log2(min(spans.x, spans.y));
  let level = clamp(round(lod), 0.0, last);
  var top = vec4f(-1e9, -1e9, 1e9, 1e9);
  var inUse = top;
#if MOVES_MAPS || MESH_TILES
  let tile = vec4f(tileOf(colorMap, in, 0u));
  let margin = 0.5 * min(vec2f(exp2(level)), tile.zw - tile.xy);
  top = select(top, (tile + vec4f(0.5, 0.5, -0.5, -0.5)) / size.xyxy, tile.z > 0.0);
  inUse = select(inUse, (tile + vec4f(margin, -margin)) / size.xyxy, tile.z > 0.0);
#endif
  if (alpha <= 0.0 || alpha >= 1.0 || cutoff <= 0.0 || last == 0.0 || max(spans.x, spans.y) < 1.01) {
    return alpha;
  }
  // No dither where the map is magnified along an axis, or at the outline of a large shape, which it would fray.
  if (lod < 0.01 || alphaAt(uv + inwards, level, inUse) - alphaAt(uv - inwards, level, inUse) > 0.99) {
    return alphaAt(uv, 0.0, top);
  }
  let cells = max(floor(size / exp2(level)), vec2f(1.0));
  let cell = floor(uv * cells);
  // Low-discrepancy sequences, in fixed point: the dither, and where in the cell to look.
  let id = bitcast<vec2u>(vec2i(cell));
  let noise = vec3f(id.x * vec3u(0xc13fa9a9u, 0x6a09e667u, 0x3c6ef372u) + id.y * vec3u(0x91e10da5u, 0xbb67ae85u, 0xa54ff53au) + 0x80000000u) / 4294967296.0;
  // Four texels estimate the chance, and the level's mean corrects them. Where alpha is only 0 or 1, that is exact.
  var chance = alphaAt((cell + 0.5) / cells, level, inUse);
  for (var i = 0u; i < 4u; i++) {
    let place = (cell + (vec2f(vec2u(i & 1u, i >> 1u)) + noise.yz) * 0.5) / cells;
    let texel = alphaAt((floor(place * size) + 0.5) / size, 0.0, top);
    chance += (step(cutoff, texel) - texel) * 0.25;
  }
  // The margins keep an alpha that is nearly even free of specks.
  return select(min(alpha, cutoff * 0.999), max(alpha, min(cutoff * 1.001, 1.0)), chance > clamp(noise.x, 0.02, 0.97));
}

// `opacity` is what the map's alpha will be multiplied by.
fn sampleColorMap(in: Varyings, opacity: f32) -> vec4f {
  var texel = sampleMap(colorMap, colorMapSampler, in, 0u);
#if PREMULTIPLIED_MAP
  texel = vec4f(texel.rgb / max(texel.a, 1e-6), texel.a);
#endif
  // A technique that dithers a blended surface wants its true alpha.
#if ALPHA_MASK && !DITHERS || ALPHA_MASK && !KEEP_ALPHA
  texel.a = keepCoverage(in, texel.a, materialTable[in.ids.x].alphaCutoff / max(opacity, 1e-6));
#endif
  return texel;
}
#endif
