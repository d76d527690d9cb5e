// KHR_materials_sheen: fibres that stand on the surface, after Estevez and Kulla (2017).

#if LIT
var<private> fibreColor: vec3f;
var<private> fibreRoughness: f32;

fn readSheen(point: Surface, in: Varyings) -> Surface {
  let own = layersOf(in);
  fibreColor = saturate(own.sheen * own.sheenColor * sheenColorTexel(in).rgb);
  fibreRoughness = max(own.sheenRoughness * sheenRoughnessTexel(in).a, 0.07);
  return point;
}

// Smith's Λ for the "Charlie" distribution, by the authors' fit.
fn sheenLambda(cosine: f32, alpha: f32) -> f32 {
  let gloss = (1.0 - alpha) * (1.0 - alpha);
  let fit = mix(vec4f(21.5473, 3.82987, 0.19823, -1.9776), vec4f(25.3245, 3.32435, 0.16801, -1.27393), gloss);
  let at = vec2f(max(min(cosine, 1.0 - cosine), 1e-6), 0.5);
  let curve = fit.x / (1.0 + fit.y * pow(at, fit.zz)) + fit.w * at + mix(-4.32054, -4.85967, gloss);
  return exp(select(2.0 * curve.y - curve.x, curve.x, cosine < 0.5));
}

// The directional albedo of white fibres. A least-squares fit, within 0.1.
fn sheenAlbedo(cosine: f32) -> f32 {
  const FIT = mat3x3f(-0.378, -2.42, 3.98, 0.025, 1.937, -3.166, 0.071, -0.766, -1.139);
  return saturate(exp(dot(vec3f(1.0, cosine, cosine * cosine), FIT * vec3f(1.0, fibreRoughness, 1.0 / fibreRoughness))));
}

fn sheenDirect(below: vec3f, point: Surface, towardsLight: vec3f, toEye: vec3f) -> vec3f {
  let nDotL = saturate(dot(point.normal, towardsLight));
  let nDotV = saturate(abs(dot(point.normal, toEye)));
  let nDotH = dot(point.normal, safeNormalize(towardsLight + toEye));
  let alpha = fibreRoughness * fibreRoughness;
  let distribution = (2.0 + 1.0 / alpha) * pow(max(1.0 - nDotH * nDotH, 1e-6), 0.5 / alpha) / (2.0 * PI);
  let visibility = 1.0 / max((1.0 + sheenLambda(nDotV, alpha) + sheenLambda(nDotL, alpha)) * 4.0 * nDotV * nDotL, 1.0);
  let taken = maxOf(fibreColor) * max(sheenAlbedo(nDotV), sheenAlbedo(abs(dot(point.normal, towardsLight))));
  return below * (1.0 - taken) + fibreColor * distribution * visibility * nDotL;
}

// The lobe is so wide that it gathers about what a diffuse one does.
fn sheenIndirect(below: vec3f, point: Surface, toEye: vec3f) -> vec3f {
  let albedo = sheenAlbedo(abs(dot(point.normal, toEye)));
  return below * (1.0 - maxOf(fibreColor) * albedo) + fibreColor * albedo * diffuseSurroundings(point, point.normal);
}
#endif
