// KHR_materials_anisotropy: the specular lobe is rougher along one direction.

#if LIT
var<private> anisotropyStrength: f32;
var<private> anisotropyDirection: vec3f;

fn readAnisotropy(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
#if ANISOTROPY_MAP
  let texel = anisotropyTexel(in).rgb * vec3f(2.0, 2.0, 1.0) - vec3f(1.0, 1.0, 0.0);
#else
  let texel = vec3f(1.0, 0.0, 1.0);
#endif
#if NORMAL_MAP
  let uv = mapUv(in, 2u);
#elif ANISOTROPY_MAP
  let uv = mapUv(in, ANISOTROPY_MAP_AT);
#else
  let uv = in.uvs.xy;
#endif
  let turn = vec2f(cos(own.anisotropyRotation), sin(own.anisotropyRotation));
  let turned = mat2x2f(turn, vec2f(-turn.y, turn.x)) * texel.xy;
  anisotropyDirection = safeNormalize(tangentFrame(in, 1.0, uv) * vec3f(turned, 0.0));
  // A mesh with neither tangents nor uvs has no direction.
  anisotropyStrength = own.anisotropy * texel.z * length(anisotropyDirection);
  return point;
}

fn stretchHighlight(given: BaseLobes, point: Surface, towardsLight: vec3f, toEye: vec3f) -> BaseLobes {
  let across = safeNormalize(cross(point.normal, anisotropyDirection));
  let frame = mat3x3f(cross(across, point.normal), across, point.normal);
  let alpha = alphaOf(point.roughness);
  let alphas = vec3f(mix(alpha, 1.0, anisotropyStrength * anisotropyStrength), alpha, 1.0);
  let light = towardsLight * frame;
  let eye = toEye * frame;
  let nDotL = saturate(light.z);
  let stretched = safeNormalize(light + eye) / alphas;
  let spread = max(dot(stretched, stretched), 1.0);
  let distribution = 1.0 / (PI * alphas.x * alphas.y * spread * spread);
  let visibility = 0.5 / max(nDotL * length(eye * alphas) + abs(eye.z) * length(light * alphas), 1e-6);
  var base = given;
  base.specular = select(given.specular, vec3f(distribution * visibility * nDotL), anisotropyStrength > 0.0);
  return base;
}

// A prefiltered environment has round lobes only. So the normal is bent towards the eye, as on a thread that lies across
// the direction, which smears the reflection along it.
fn stretchReflection(given: BaseLobes, point: Surface, toEye: vec3f, dfg: vec2f) -> BaseLobes {
  let thread = safeNormalize(cross(point.normal, anisotropyDirection));
  let facing = safeNormalize(toEye - thread * dot(thread, toEye));
  let kept = 1.0 - anisotropyStrength * (1.0 - saturate(point.roughness));
  let bent = safeNormalize(mix(facing, point.normal, kept * kept * kept * kept));
  var base = given;
  base.specular = specularSurroundings(point, bent, point.roughness, toEye);
  return base;
}
#endif
