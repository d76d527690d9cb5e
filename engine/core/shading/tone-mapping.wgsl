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
#elif TONE_AGX
// Troy Sobotka's AgX in Rec. 2020 primaries, with Benjamin Wrensch's fit of its curve: bright colours fade to white
// without changing hue.
fn toneCurve(light: vec3f) -> vec3f {
  const INTO_2020 = mat3x3f(0.6274, 0.0691, 0.0164, 0.3293, 0.9195, 0.0880, 0.0433, 0.0113, 0.8956);
  const OUT_OF_2020 = mat3x3f(1.6605, -0.1246, -0.0182, -0.5876, 1.1329, -0.1006, -0.0728, -0.0083, 1.1187);
  const INSET = mat3x3f(0.856627, 0.137319, 0.111898, 0.095121, 0.761242, 0.076799, 0.048252, 0.101439, 0.811302);
  const OUTSET = mat3x3f(1.127101, -0.141330, -0.141330, -0.110607, 1.157824, -0.110607, -0.016494, -0.016494, 1.251936);
  let x = saturate((log2(max(INSET * INTO_2020 * light, vec3f(1e-10))) + 12.47393) / 16.5);
  let curved = (((((15.5 * x - 40.14) * x + 31.96) * x - 6.868) * x + 0.4298) * x + 0.1191) * x - 0.00232;
  return saturate(OUT_OF_2020 * pow(max(OUTSET * curved, vec3f(1e-10)), vec3f(2.2)));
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
