// Lays the decals of a fragment's cluster over its surface, lowest first, once the material has had its say.

#if SHADED && !NO_DECALS
// What is known of a fragment before the material's hooks run. Slopes cannot be taken in the loop over decals.
struct DecalReceiver {
  position: vec3f,
  slopes: mat2x3f,
  // Without the normal map, whose bumps would fray the decal where it fades by angle.
  normal: vec3f,
  entity: u32,
}

var<private> decalReceiver: DecalReceiver;

fn receiveDecals(point: Surface, in: Varyings) -> Surface {
  let side = select(-1.0, 1.0, point.frontFacing);
  let position = localOf(in);
  decalReceiver = DecalReceiver(position, mat2x3f(dpdx(position), dpdy(position)), frontNormal(in, side) * side, in.ids.w);
  return point;
}

fn decalWord(index: u32) -> u32 {
  return decalRows[index / 4u][index % 4u];
}

fn decalRow(index: u32, row: u32) -> vec4f {
  return bitcast<vec4f>(decalRows[index * DECAL_ROWS + row]);
}

// `layer` counts from 1. `slopes` are those of `uv`.
fn decalTexel(layer: u32, uv: vec2f, slopes: mat2x2f) -> vec4f {
  if (layer == 0u) {
    return vec4f(1.0);
  }
  return textureSampleGrad(decalMaps, decalSampler, uv, layer - 1u, slopes[0], slopes[1]);
}

// Fades out just before the greatest angle. Lines and points have no side that could be turned away.
fn decalFacing(axis: vec3f, leastCosine: f32) -> f32 {
#if FACES
  let band = clamp((1.0 - leastCosine) * 0.5, 1e-6, 0.15);
  return saturate((dot(decalReceiver.normal, safeNormalize(axis)) - leastCosine) / band);
#else
  return 1.0;
#endif
}

fn layDecal(given: Surface, index: u32, layers: u32) -> Surface {
  let toBox = mat3x4f(decalRow(index, 0u), decalRow(index, 1u), decalRow(index, 2u));
  let inBox = vec4f(decalReceiver.position, 1.0) * toBox;
  let across = (vec4f(decalReceiver.slopes[0], 0.0) * toBox).xy;
  let down = (vec4f(decalReceiver.slopes[1], 0.0) * toBox).xy;
  // The share of the pixel that lies within the sides, since MSAA smooths only the edges of triangles.
  let within = saturate((0.5 - abs(inBox.xy)) / clamp(abs(across) + abs(down), vec2f(1e-6), vec2f(1.0)) + 0.5);
  let last = decalRows[index * DECAL_ROWS + 7u];
  if (within.x * within.y == 0.0 || abs(inBox.z) > 0.5 || (last.x & layers) == 0u) {
    return given;
  }

  let maps = (vec3u(last.y) >> vec3u(0u, 8u, 16u)) & vec3u(255u);
  let region = decalRow(index, 5u);
  let scale = region.zw * vec2f(1.0, -1.0);
  let slopes = mat2x2f(across * scale, down * scale);
  // Filtering stays within the region, where an atlas has another picture beside it.
  let margin = max(abs(slopes[0]) + abs(slopes[1]), 1.0 / vec2f(textureDimensions(decalMaps)));
  let reach = max(abs(scale) - margin, vec2f()) * 0.5;
  let uv = region.xy + region.zw * 0.5 + clamp(inBox.xy * scale, -reach, reach);
  let texel = decalTexel(maps.x, uv, slopes);
  let painted = texel.rgb / max(texel.a, 1e-6);

  let color = decalRow(index, 3u);
  let emissive = decalRow(index, 4u);
  let finish = decalRow(index, 6u);
  let facing = decalFacing(toBox[2].xyz, finish.w);
  let faded = saturate((1.0 - 2.0 * abs(inBox.z)) / max(bitcast<f32>(last.z), 1e-6));
  let cover = saturate(color.a) * texel.a * within.x * within.y * facing * faded;

  var point = given;
#if PREMULTIPLIED
  let paint = color.rgb * painted * point.color.a;
#else
  let paint = color.rgb * painted;
#endif
  point.color = vec4f(mix(point.color.rgb, paint, cover * emissive.w), point.color.a);
  point.emissive = point.emissive * (1.0 - cover * emissive.w) + emissive.rgb * painted * cover;
#if LIT
  let finished = finish.xy * decalTexel(maps.z, uv, slopes).gb;
  point.roughness = mix(point.roughness, finished.x, select(0.0, cover, finish.x >= 0.0));
  point.metallic = mix(point.metallic, finished.y, select(0.0, cover, finish.y >= 0.0));
  if (maps.y != 0u) {
    let bump = (decalTexel(maps.y, uv, slopes).xyz * 2.0 - 1.0) * vec3f(finish.z * sign(region.zw), 1.0);
    let normal = point.normal;
    let tangent = safeNormalize(toBox[0].xyz - normal * dot(normal, toBox[0].xyz));
    let bitangent = safeNormalize(toBox[1].xyz - normal * dot(normal, toBox[1].xyz));
    point.normal = safeNormalize(mix(normal, safeNormalize(mat3x3f(tangent, bitangent, normal) * bump), cover));
  }
#endif
  return point;
}

fn layDecals(given: Surface) -> Surface {
  let slice = decalSlice(dot(decalReceiver.position - view.localEye, view.forward));
  let cluster = decalCluster(decalGrid, decalTile(decalGrid, given.pixel), slice);
  let layers = decalEntities[arrayLength(&decalEntities) / COLUMN_COUNT * COLUMN_LAYERS + decalReceiver.entity];
  var point = given;
  for (var summary = 0u; summary < decalGrid.summaryWords; summary++) {
    for (var words = decalWord(cluster + summary); words != 0u; words &= words - 1u) {
      let word = summary * 32u + firstTrailingBit(words);
      for (var bits = decalWord(cluster + decalGrid.summaryWords + word); bits != 0u; bits &= bits - 1u) {
        point = layDecal(point, word * 32u + firstTrailingBit(bits), layers);
      }
    }
  }
  return point;
}
#endif
