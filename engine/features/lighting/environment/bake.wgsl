// Prepares image-based light by the split-sum method. One of three jobs, each a draw that covers one face:
//
//   CAPTURE  any source into a cube
//   FILTER   the cube blurred by GGX's lobe, rougher at each level
//   TABLE    the scale and bias of a surface's reflectance, by viewing angle and roughness

#if SKY
@group(0) @binding(0) var<uniform> surroundings: Surroundings;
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

// The `index`th of `count` microfacet normals around +Z, evenly spread over GGX's distribution.
fn facetNormal(index: u32, count: u32, alphaSquared: f32) -> vec3f {
  let share = (f32(index) + 0.5) / f32(count);
  let cosineSquared = (1.0 - share) / (1.0 + (alphaSquared - 1.0) * share);
  let angle = 2.0 * PI * f32(reverseBits(index)) / 4294967296.0;
  return vec3f(vec2f(cos(angle), sin(angle)) * sqrt(max(1.0 - cosineSquared, 0.0)), sqrt(cosineSquared));
}

#if CAPTURE && SKY
fn texelValue(texel: vec3u, size: f32) -> vec3f {
  let direction = cubeDirection(texel.z, (vec2f(texel.xy) + 0.5) / size);
  // Drifting clouds count as an even veil.
  return mix(skyLight(direction), surroundings.cloudColor * 0.6, surroundings.veil * smoothstep(0.0, 0.4, direction.y));
}
#elif CAPTURE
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
    sum += mapLight(cubeDirection(texel.z, (vec2f(texel.xy) + within) / size), level);
  }
  return sum / f32(taps * taps);
}
#elif FILTER
// At roughness 1 the lobe is the cosine. That level lights all matte surfaces, where any noise of sampling would
// show, so it sums every texel of a small level.
fn cosineMean(normal: vec3f, topSize: f32) -> vec3f {
  let size = min(u32(topSize) / 4u, 32u);
  var sum = vec4f();
  for (var i = 0u; i < 6u * size * size; i++) {
    let direction = cubeDirection(i / (size * size), (vec2f(vec2u(i, i / size) % size) + 0.5) / f32(size));
    // A texel's solid angle falls with the cube of its cosine to the axis of its face.
    let axial = max(abs(direction.x), max(abs(direction.y), abs(direction.z)));
    let weight = saturate(dot(direction, normal)) * axial * axial * axial;
    if (weight > 0.0) {
      sum += vec4f(mapLight(direction, log2(topSize / f32(size))), 1.0) * weight;
    }
  }
  return sum.rgb / sum.a;
}

fn texelValue(texel: vec3u, size: f32) -> vec3f {
  let normal = cubeDirection(texel.z, (vec2f(texel.xy) + 0.5) / size);
  let topSize = f32(textureDimensions(sourceMap).x);
  if (size == ROUGHEST_SIZE) {
    return cosineMean(normal, topSize);
  }
  // The inverse of `levelOf` in environment-light.wgsl.
  let roughness = 1.0 - sqrt(max(1.0 - log2(topSize / size) / log2(topSize / ROUGHEST_SIZE), 0.0));
  let alphaSquared = max(pow(roughness, 4.0), 1e-12);
  // Smaller levels have wider lobes to cover, and fewer texels to pay for.
  let count = select(u32(clamp(topSize * 512.0 / (size * size), 32.0, 512.0)), 1u, size == topSize);
  let across = normalize(cross(select(vec3f(0.0, 1.0, 0.0), vec3f(1.0, 0.0, 0.0), abs(normal.y) > 0.999), normal));
  let frame = mat3x3f(across, cross(normal, across), normal);
  let texelAngle = 4.0 * PI / (6.0 * topSize * topSize);

  var sum = vec4f();
  for (var i = 0u; i < count; i++) {
    let facet = facetNormal(i, count, alphaSquared);
    let light = reflect(vec3f(0.0, 0.0, -1.0), facet);
    // Each sample reads the level whose texels are as large as its share of the lobe, which leaves no noise.
    let spread = facet.z * facet.z * (alphaSquared - 1.0) + 1.0;
    let sampleAngle = 4.0 * PI * spread * spread / (alphaSquared * f32(count));
    let level = select(0.5 * log2(max(sampleAngle / texelAngle, 1e-9)) + 0.5, 0.0, count == 1u);
    if (light.z > 0.0) {
      sum += vec4f(mapLight(frame * light, level), 1.0) * light.z;
    }
  }
  return sum.rgb / sum.a;
}
#else
fn texelValue(texel: vec3u, size: f32) -> vec3f {
  const COUNT = 256u;
  let eyeCosine = max(f32(texel.x) / (size - 1.0), 0.01);
  let roughness = f32(texel.y) / (size - 1.0);
  let alphaSquared = roughness * roughness * roughness * roughness;
  let toEye = vec3f(sqrt(1.0 - eyeCosine * eyeCosine), 0.0, eyeCosine);
  var sum = vec2f();
  for (var i = 0u; i < COUNT; i++) {
    let facet = facetNormal(i, COUNT, alphaSquared);
    let lightCosine = saturate(reflect(-toEye, facet).z);
    let facing = saturate(dot(toEye, facet));
    let visibility = 0.5 / max(
      lightCosine * sqrt(eyeCosine * eyeCosine * (1.0 - alphaSquared) + alphaSquared) +
      eyeCosine * sqrt(lightCosine * lightCosine * (1.0 - alphaSquared) + alphaSquared), 1e-9);
    let grazing = pow(max(1.0 - facing, 1e-9), 5.0);
    sum += vec2f(1.0 - grazing, grazing) * visibility * 4.0 * lightCosine * facing / facet.z;
  }
  return vec3f(sum / max(f32(COUNT), sum.x + sum.y), 0.0);
}
#endif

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
  let value = texelValue(vec3u(vec2u(face.clip.xy), face.code % 8u), f32(face.code / 8u));
  return vec4f(clamp(value, vec3f(), vec3f(65504.0)), 1.0);
}
