// Prepares image-based light by the split-sum method. One of three jobs, each a draw that covers one face:
//
//   CAPTURE  any source into a cube map
//   FILTER   that cube map convolved with the GGX lobe, rougher at each mip level
//   DFG_LUT  the scale and bias of f0, by viewing angle and roughness
//
// The sky is a formula, so it needs no capture: FILTER with SKY is a kernel that writes all faces of one level.

#if SKY
@group(0) @binding(0) var<uniform> environment: Environment;
@group(0) @binding(1) var faces: texture_storage_2d_array<rgba16float, write>;
#elif PANORAMA
@group(0) @binding(0) var sourceMap: texture_2d<f32>;
@group(0) @binding(1) var sourceSampler: sampler;
#elif CUBE
@group(0) @binding(0) var sourceMap: texture_cube<f32>;
@group(0) @binding(1) var sourceSampler: sampler;
#endif

const PI = 3.14159265;

fn cubeDirection(face: u32, uv: vec2f) -> vec3f {
  let p = uv * 2.0 - 1.0;
  let side = 1.0 - 2.0 * f32(face & 1u);
  let alongX = vec3f(side, -p.y, -p.x * side);
  let alongY = vec3f(p.x, side, p.y * side);
  let alongZ = vec3f(p.x * side, -p.y, side);
  return normalize(select(select(alongZ, alongY, face < 4u), alongX, face < 2u));
}

// The `index`th of `count` half vectors around +Z: a Hammersley point, mapped to the GGX distribution.
fn importanceSampleGgx(index: u32, count: u32, alphaSquared: f32) -> vec3f {
  let fraction = (f32(index) + 0.5) / f32(count);
  let cosineSquared = (1.0 - fraction) / (1.0 + (alphaSquared - 1.0) * fraction);
  let angle = 2.0 * PI * f32(reverseBits(index)) / 4294967296.0;
  return vec3f(vec2f(cos(angle), sin(angle)) * sqrt(max(1.0 - cosineSquared, 0.0)), sqrt(cosineSquared));
}

#if SKY
fn sourceRadiance(direction: vec3f, level: f32) -> vec3f {
  // Clouds are baked as an even overcast, so that their drift needs no new bake.
  return mix(skyRadiance(direction), environment.cloudColor * 0.6, environment.overcast * smoothstep(0.0, 0.4, direction.y));
}
#endif

#if CAPTURE
// Several taps, so that a sun of a few texels keeps its energy.
fn texelValue(texel: vec3u, size: f32) -> vec3f {
#if STUDIO
  let sourceTexels = 1.0;
#elif PANORAMA
  let sourceTexels = f32(textureDimensions(sourceMap).x) / (2.0 * size);
#else
  let sourceTexels = f32(textureDimensions(sourceMap).x) / size;
#endif
  let taps = u32(clamp(sourceTexels, 1.0, 4.0));
  let level = max(log2(sourceTexels / f32(taps)) - 1.0, 0.0);
  var sum = vec3f();
  for (var tap = 0u; tap < taps * taps; tap++) {
    let within = (vec2f(vec2u(tap % taps, tap / taps)) + 0.5) / f32(taps);
    sum += sourceRadiance(cubeDirection(texel.z, (vec2f(texel.xy) + within) / size), level);
  }
  return sum / f32(taps * taps);
}
#elif FILTER
// The cosine-weighted mean radiance, for the roughest level. Sampling noise would show on every diffuse surface, so
// it sums all texels of a small mip level instead.
fn irradiance(normal: vec3f, topSize: f32) -> vec3f {
#if SKY
  // Without mipmaps, it takes a finer grid to keep the glow round the sun.
  let size = 16u;
#else
  let size = min(u32(topSize) / 4u, 32u);
#endif
  var sum = vec4f();
  for (var i = 0u; i < 6u * size * size; i++) {
    let direction = cubeDirection(i / (size * size), (vec2f(vec2u(i, i / size) % size) + 0.5) / f32(size));
    // A texel's solid angle falls with the cube of its cosine to the axis of its face.
    let axial = max(abs(direction.x), max(abs(direction.y), abs(direction.z)));
    let weight = saturate(dot(direction, normal)) * axial * axial * axial;
    if (weight > 0.0) {
      sum += vec4f(sourceRadiance(direction, log2(topSize / f32(size))), 1.0) * weight;
    }
  }
  return sum.rgb / sum.a;
}

fn texelValue(texel: vec3u, size: f32) -> vec3f {
  let normal = cubeDirection(texel.z, (vec2f(texel.xy) + 0.5) / size);
#if SKY
  let topSize = SKY_CUBE_SIZE;
#else
  let topSize = f32(textureDimensions(sourceMap).x);
#endif
  if (size == ROUGHEST_SIZE) {
    return irradiance(normal, topSize);
  }
  // The inverse of `mipOfRoughness` in image-based-light.wgsl.
  let roughness = 1.0 - sqrt(max(1.0 - log2(topSize / size) / log2(topSize / ROUGHEST_SIZE), 0.0));
  let alphaSquared = max(pow(roughness, 4.0), 1e-12);
  // Smaller levels take more samples: their lobes are wider, and they have fewer texels.
  let count = select(u32(clamp(topSize * 512.0 / (size * size), 32.0, 512.0)), 1u, size == topSize);
  let tangent = normalize(cross(select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(normal.y) > 0.999), normal));
  let tangentToWorld = mat3x3f(tangent, cross(normal, tangent), normal);
  let texelSolidAngle = 4.0 * PI / (6.0 * topSize * topSize);

  var sum = vec4f();
  for (var i = 0u; i < count; i++) {
    let halfVector = importanceSampleGgx(i, count, alphaSquared);
    let light = reflect(vec3f(0.0, 0.0, -1.0), halfVector);
    // Filtered importance sampling: each sample reads the mip level whose texels match its solid angle.
    let denominator = halfVector.z * halfVector.z * (alphaSquared - 1.0) + 1.0;
    let sampleSolidAngle = 4.0 * PI * denominator * denominator / (alphaSquared * f32(count));
    let level = select(0.5 * log2(max(sampleSolidAngle / texelSolidAngle, 1e-9)) + 0.5, 0.0, count == 1u);
    if (light.z > 0.0) {
      sum += vec4f(sourceRadiance(tangentToWorld * light, level), 1.0) * light.z;
    }
  }
  return sum.rgb / sum.a;
}
#else
fn texelValue(texel: vec3u, size: f32) -> vec3f {
  const COUNT = 256u;
  let nDotV = max(f32(texel.x) / (size - 1.0), 0.01);
  let roughness = f32(texel.y) / (size - 1.0);
  let alphaSquared = roughness * roughness * roughness * roughness;
  let toEye = vec3f(sqrt(1.0 - nDotV * nDotV), 0.0, nDotV);
  var sum = vec2f();
  for (var i = 0u; i < COUNT; i++) {
    let halfVector = importanceSampleGgx(i, COUNT, alphaSquared);
    let nDotL = saturate(reflect(-toEye, halfVector).z);
    let vDotH = saturate(dot(toEye, halfVector));
    let visibility = 0.5 / max(
      nDotL * sqrt(nDotV * nDotV * (1.0 - alphaSquared) + alphaSquared) +
      nDotV * sqrt(nDotL * nDotL * (1.0 - alphaSquared) + alphaSquared), 1e-9);
    let schlick = pow(max(1.0 - vDotH, 1e-9), 5.0);
    sum += vec2f(1.0 - schlick, schlick) * visibility * 4.0 * nDotL * vDotH / halfVector.z;
  }
  return vec3f(sum / max(f32(COUNT), sum.x + sum.y), 0.0);
}
#endif

fn finish(value: vec3f) -> vec4f {
  return vec4f(clamp(value, vec3f(), vec3f(65504.0)), 1.0);
}

#if SKY
@compute @workgroup_size(WORKGROUP_SIZE)
fn bakeSky(@builtin(global_invocation_id) id: vec3u) {
  let size = textureDimensions(faces).x;
  // A face has a whole number of workgroups.
  let texel = vec3u(id.x % size, id.x / size % size, id.x / (size * size));
  textureStore(faces, texel.xy, texel.z, finish(texelValue(texel, f32(size))));
}
#else
struct Face {
  @builtin(position) clip: vec4f,
  // Its size in texels times 8, plus its index.
  @location(0) @interpolate(flat) code: u32,
}

@vertex
fn cover(@builtin(vertex_index) index: u32, @builtin(instance_index) code: u32) -> Face {
  return Face(vec4f(vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0, 0.0, 1.0), code);
}

@fragment
fn bake(face: Face) -> @location(0) vec4f {
  return finish(texelValue(vec3u(vec2u(face.clip.xy), face.code % 8u), f32(face.code / 8u)));
}
#endif
