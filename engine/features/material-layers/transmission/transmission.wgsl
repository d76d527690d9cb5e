// KHR_materials_transmission: the diffuse lobe gives way to the picture behind, which backdrop.ts has copied.

#if LIT
var<private> glassShare: f32;
var<private> glassIor: f32;
// As the material and its hooks give it: curvature blurs only reflections.
var<private> glassRoughness: f32;
// How much of what lies behind the target itself, such as the page, still shows.
var<private> glassClearness: f32;

fn readTransmission(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
  glassShare = own.transmission * transmissionTexel(in).r;
  glassIor = max(own.ior, 1.0);
  return point;
}

fn noteRoughness(point: Surface) -> Surface {
  glassRoughness = saturate(point.roughness);
  return point;
}

// A cubic B-spline, from four bilinear taps: a small level would otherwise show its texels. `uv` spans the view's scissor.
fn blurredBackdrop(uv: vec2f, level: f32) -> vec4f {
  // The part in use, and the whole level. Lavapipe gets `textureDimensions` of a level wrong at a triangle's edge.
  let sizes = vec4f(max(vec4u(vec2u(view.scissor.zw), textureDimensions(glassBackdrop)) >> vec4u(u32(level)), vec4u(1u)));
  let size = sizes.xy;
  let position = uv * size - 0.5;
  let t = fract(position);
  let s = 1.0 - t;
  let nearLow = (3.0 * t - 6.0) * t * t + 4.0;
  let farHigh = t * t * t;
  let lowWeight = s * s * s + nearLow;
  let highWeight = 6.0 - lowWeight;
  let taps = floor(position).xyxy + vec4f(nearLow / lowWeight - 0.5, farHigh / highWeight + 1.5);
  let at = clamp(taps, vec4f(0.5), size.xyxy - 0.5) / sizes.zwzw;
  let top = mix(backdropAt(at.xy, level), backdropAt(at.zy, level), highWeight.x / 6.0);
  let bottom = mix(backdropAt(at.xw, level), backdropAt(at.zw, level), highWeight.x / 6.0);
  return mix(top, bottom, highWeight.y / 6.0);
}

fn backdropAt(uv: vec2f, level: f32) -> vec4f {
  return textureSampleLevel(glassBackdrop, glassBackdropSampler, uv, level);
}

fn refractedLight(point: Surface, toEye: vec3f, ior: f32) -> vec4f {
#if VOLUME
  let exit = toLocal(point.position) + refract(-toEye, point.normal, 1.0 / ior) * volumeThickness;
  let clip = view.localToClip * vec4f(exit, 1.0);
  let pixel = view.viewport.xy + (clip.xy / max(clip.w, 1e-6) * vec2f(0.5, -0.5) + 0.5) * view.viewport.zw;
#else
  let pixel = point.pixel;
#endif
  let within = clamp(pixel - view.scissor.xy, vec2f(0.5), view.scissor.zw - 0.5);
  let uv = within / view.scissor.zw;
  // The same rule as `blurLevel` in layers-of-glass.ts, which decides how many levels are made.
  let blur = log2(view.viewport.z) * glassRoughness * saturate(2.0 * glassIor - 2.0);
  let level = min(blur, floor(log2(max(view.scissor.z, view.scissor.w) + 0.5)));
  var light = backdropAt(within / vec2f(textureDimensions(glassBackdrop)), 0.0);
  if (level >= 1.0) {
    light = blurredBackdrop(uv, floor(level));
  }
  if (fract(level) > 0.0) {
    light = mix(light, blurredBackdrop(uv, ceil(level)), fract(level));
  }
  return light;
}

fn transmitDirect(given: BaseLobes, point: Surface, towardsLight: vec3f, toEye: vec3f) -> BaseLobes {
  var base = given;
  base.diffuse *= 1.0 - glassShare;
  return base;
}

fn transmitIndirect(given: BaseLobes, point: Surface, toEye: vec3f, dfg: vec2f) -> BaseLobes {
  var behind = refractedLight(point, toEye, glassIor);
  #chain refracted(behind, point, toEye)
  var light = behind.rgb / max(view.exposure, 1e-20);
#if FOG
  // The picture already has the fog between the glass and the eye, which would otherwise count twice.
  let fogFactor = fogBefore(point, toEye);
  light = max(light - fogColor(-toEye) * fogFactor, vec3f()) / max(1.0 - fogFactor, 1e-4);
#endif
  var tint = point.color.rgb;
#if VOLUME
  tint *= volumeTransmittance;
#endif
  var base = given;
  base.diffuse = mix(base.diffuse, tint * light, glassShare);
  glassClearness = saturate((1.0 - behind.a) * glassShare * (1.0 - point.metallic) * dot(tint * base.passing, vec3f(1.0 / 3.0)));
  return base;
}

#if !KEEP_ALPHA && !NO_COLOR
fn showThrough(given: FragmentOutput, point: Surface, in: Varyings) -> FragmentOutput {
  var out = given;
  out.color.a = 1.0 - glassClearness;
  return out;
}
#endif
#endif

#if DITHERS && KEEP_ALPHA
// A shadow is as dark as its caster's alpha. A thick body also loses some light by bending it aside.
fn thinShadow(given: Surface, in: Varyings) -> Surface {
  var point = given;
  var passed = layersOf(in).transmission * transmissionTexel(in).r * (1.0 - point.metallic);
  passed *= dot(saturate(point.color.rgb), vec3f(0.2126, 0.7152, 0.0722));
#if VOLUME
  passed *= 0.7;
#endif
#if MASKED_GLASS
  point.color.a = step(materialTable[in.ids.x].alphaCutoff, point.color.a);
#elif !ALPHA_BLEND
  point.color.a = 1.0;
#endif
  point.color.a *= 1.0 - passed;
  return point;
}
#endif
