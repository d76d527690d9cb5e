// From scene light to what a display can show. Both ends are linear: the target's format encodes sRGB.

#if TONE_NEUTRAL
// Khronos PBR Neutral: leaves colours below the knee as they are, and rolls highlights off towards white.
fn toneCurve(light: vec3f) -> vec3f {
  const FRESNEL = 0.04;
  const KNEE = 0.8 - FRESNEL;
  const DESATURATION = 0.15;
  let lowest = min(light.r, min(light.g, light.b));
  let color = light - select(FRESNEL, lowest - lowest * lowest / (4.0 * FRESNEL), lowest < 2.0 * FRESNEL);
  let peak = max(color.r, max(color.g, color.b));
  if (peak <= KNEE) {
    return color;
  }
  let compressed = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
  return mix(vec3f(compressed), color * compressed / peak, 1.0 / (DESATURATION * (peak - compressed) + 1.0));
}
#elif TONE_ACES
// Stephen Hill's fit of the ACES reference and output transforms, with the usual 1 / 0.6 of brightening.
fn toneCurve(light: vec3f) -> vec3f {
  const INTO_ACES = mat3x3f(0.59719, 0.07600, 0.02840, 0.35458, 0.90834, 0.13383, 0.04823, 0.01566, 0.83777);
  const OUT_OF_ACES = mat3x3f(1.60475, -0.10208, -0.00327, -0.53108, 1.10813, -0.07276, -0.07367, -0.00605, 1.07602);
  let v = INTO_ACES * (light / 0.6);
  return saturate(OUT_OF_ACES * ((v * (v + 0.0245786) - 0.000090537) / (v * (0.983729 * v + 0.4329510) + 0.238081)));
}
#else
fn toneCurve(light: vec3f) -> vec3f {
  return light;
}
#endif

#if !CURVE_ONLY
fn toneMap(light: vec3f) -> vec3f {
  // The largest half float: beyond it, a target of them would hold infinity.
  return toneCurve(min(light * view.exposure, vec3f(65504.0)));
}
#endif
