// The two draws of a probe. A texel of the first holds an entity in its colour, and the id of a view in its alpha.

fn isSubject(entity: u32) -> bool {
  return entity / 32u < arrayLength(&subjects) && ((subjects[entity / 32u] >> (entity % 32u)) & 1u) != 0u;
}

// A fragment with less alpha changes no byte of the picture, and one with more than the rest hides what is behind it.
const FAINTEST = 1.0 / 4096.0;

#if IN_SCENE && !NO_COLOR
// `drawColor.x` is 1 for a draw that can be seen through even at full alpha.
fn writeEntity(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  var out = given;
  var claims = true;
#if BLENDS
  claims = select(point.color.a >= 1.0 - FAINTEST && in.drawColor.x == 0.0, hasAlpha(point), isSubject(point.entity));
#endif
  out.color = vec4f(unpack4x8unorm(point.entity).rgb, f32(claims));
  return out;
}
#endif

fn hasAlpha(point: Surface) -> bool {
#if BLENDS && !PREMULTIPLIED
  return point.color.a >= FAINTEST;
#else
  return true;
#endif
}

#if ALONE
// `drawColor` holds the trial's index, the side that is culled (1 for the front, -1 for the back), and the least id of
// a view whose pixels count.
struct Finding {
  stage: atomic<u32>,
  texel: atomic<u32>,
}

fn texelUnder(in: Varyings) -> u32 {
  return pack4x8unorm(textureLoad(probedScene, vec2u(in.clip.xy), 0));
}

fn reach(in: Varyings, stage: u32) {
  let finding = &findings[u32(in.drawColor.x)];
  if ((texelUnder(in) >> 24u) >= u32(in.drawColor.z) && atomicLoad(&(*finding).stage) < stage) {
    atomicMax(&(*finding).stage, stage);
  }
}

fn isCulled(point: Surface, in: Varyings) -> bool {
  return in.drawColor.y == select(-1.0, 1.0, point.frontFacing);
}

// Before the material's hooks, which may discard.
fn noteRasterised(point: Surface, in: Varyings) -> Surface {
  reach(in, select(STAGE_FACING, STAGE_RASTERISED, isCulled(point, in)));
  return point;
}

fn noteTests(point: Surface, in: Varyings) -> Surface {
#if ALPHA_MASK
  let isCutOff = point.color.a < materialTable[in.ids.x].alphaCutoff;
#else
  let isCutOff = false;
#endif
  let texel = texelUnder(in);
  var stage = STAGE_SHOWN;
  if (isCulled(point, in)) {
    stage = STAGE_RASTERISED;
  } else if (isClipped(in)) {
    stage = STAGE_SHADED;
  } else if (isCutOff || !hasAlpha(point)) {
    stage = STAGE_UNCLIPPED;
  } else if (!isSubject(texel & 0xffffffu)) {
    stage = STAGE_OPAQUE;
    atomicStore(&findings[u32(in.drawColor.x)].texel, texel);
  }
  reach(in, stage);
  return point;
}
#endif
