// KHR_materials_iridescence: interference in a thin film, after Belcour and Barla (2017).

#if LIT
var<private> filmCover: f32;
var<private> filmIor: f32;
// In nanometres.
var<private> filmThickness: f32;
// What the film reflects towards the eye, over the dielectric and over the metal.
var<private> filmOnDielectric: vec3f;
var<private> filmOnMetal: vec3f;

fn readIridescence(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
  filmIor = own.iridescenceIor;
  filmThickness = mix(own.iridescenceThicknessMinimum, own.iridescenceThicknessMaximum, iridescenceThicknessTexel(in).g);
  filmCover = own.iridescence * iridescenceTexel(in).r * f32(filmThickness > 0.0);
  return point;
}

// The colour of fringes with this difference in path, in nanometres: the Fourier transform of Gaussians that are fitted
// to the eye's X, Y and Z. X needs two.
fn fringeColor(path: f32, shift: vec3f) -> vec3f {
  const HEIGHTS = vec4f(5.4856e-13, 4.4201e-13, 5.2481e-13, 9.7470e-14);
  const CENTRES = vec4f(1.6810e6, 1.7953e6, 2.2084e6, 2.2399e6);
  const VARIANCES = vec4f(4.3278e9, 9.3046e9, 6.6121e9, 4.5282e9);
  const AREAS = HEIGHTS * sqrt(2.0 * PI * VARIANCES) / 1.0685e-7;
  const XYZ_TO_RGB = mat3x3f(3.2404542, -0.969266, 0.0556434, -1.5371385, 1.8760108, -0.2040259, -0.4985314, 0.041556, 1.0572252);
  let phase = 2e-9 * PI * path;
  let waves = AREAS * cos(CENTRES * phase + shift.xyzx) * exp(-phase * phase * VARIANCES);
  return XYZ_TO_RGB * vec3f(waves.x + waves.w, waves.yz);
}

fn filmReflectance(nDotV: f32, baseF0: vec3f) -> vec3f {
  let cosineInside = sqrt(max(1.0 - (1.0 - nDotV * nDotV) / (filmIor * filmIor), 0.0));
  let baseAmplitude = sqrt(clamp(baseF0, vec3f(), vec3f(0.9999)));
  let baseIor = (1.0 + baseAmplitude) / (1.0 - baseAmplitude);
  let topAmplitude = (filmIor - 1.0) / (filmIor + 1.0);
  let bottomAmplitude = (baseIor - filmIor) / (baseIor + filmIor);
  let top = mix(topAmplitude * topAmplitude, 1.0, schlick(nDotV));
  let bottom = mix(bottomAmplitude * bottomAmplitude, vec3f(1.0), schlick(cosineInside));

  // A reflection off a thinner medium shifts the phase by half a turn. The film's top, from inside, always is one.
  let shift = select(vec3f(PI), vec3f(2.0 * PI), baseIor < vec3f(filmIor));
  let path = 2.0 * filmIor * filmThickness * cosineInside;
  let roundTrip = clamp(top * bottom, vec3f(1e-5), vec3f(0.9999));
  let fromInside = (1.0 - top) * (1.0 - top) * bottom / (1.0 - roundTrip);
  let fringes = sqrt(roundTrip) * fringeColor(path, shift) + roundTrip * fringeColor(2.0 * path, 2.0 * shift);
  return saturate(top + fromInside + 2.0 * (fromInside - (1.0 - top)) * fringes);
}

// Once for all lights, and after `surface` hooks have had their say in the normal and the colour.
fn prepareFilm(light: vec3f, point: Surface) -> vec3f {
  let nDotV = saturate(abs(dot(point.normal, towardsEye(point.position))));
  filmOnDielectric = filmReflectance(nDotV, dielectricF0);
  filmOnMetal = filmReflectance(nDotV, point.color.rgb);
  return light;
}

fn underFilm(given: BaseLobes, dielectric: vec3f, metal: vec3f) -> BaseLobes {
  var base = given;
  base.dielectric = mix(base.dielectric, dielectric, filmCover);
  base.metal = mix(base.metal, metal, filmCover);
  base.passing = mix(base.passing, 1.0 - dielectric, filmCover);
  return base;
}

fn filmDirect(base: BaseLobes, point: Surface, towardsLight: vec3f, toEye: vec3f) -> BaseLobes {
  return underFilm(base, filmOnDielectric, filmOnMetal);
}

// The lookup table wants an f0: the one for which Schlick's term gives the film's reflectance at this angle.
fn filmIndirect(base: BaseLobes, point: Surface, toEye: vec3f, dfg: vec2f) -> BaseLobes {
  let grazing = min(schlick(abs(dot(point.normal, toEye))), 0.9999);
  let dielectric = specularAlbedo(saturate((filmOnDielectric - grazing) / (1.0 - grazing)), dielectricF90, dfg);
  return underFilm(base, dielectric, specularAlbedo(saturate((filmOnMetal - grazing) / (1.0 - grazing)), 1.0, dfg));
}
#endif
