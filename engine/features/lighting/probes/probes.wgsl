// Reflection probes take the environment's place inside their boxes. A point blends the two smallest that reach it.

#if LIT
var<private> probedPoint: vec3f;
var<private> nearProbes: vec2u;
var<private> probeWeights: vec2f;

// A surface that faces away from the box, such as the far side of its wall, leaves it ten times as fast as a floor does.
fn probeWeight(index: u32, normal: vec3f) -> f32 {
  let probe = reflectionProbes.list[index];
  let inBox = vec4f(probedPoint + normal * 0.1 * probe.fade, 1.0) * probe.toBox;
  let outside = inBox - clamp(inBox, -probe.halfSize, probe.halfSize);
  let facesAway = saturate(dot(vec4f(normal, 0.0) * probe.toBox, safeNormalize(outside)));
  return 1.0 - smoothstep(0.0, 1.0, length(outside) / (probe.fade * mix(1.0, 0.1, facesAway)));
}

fn findProbes(point: Surface, in: Varyings) -> Surface {
  probedPoint = localOf(in);
  for (var i = 0u; i < reflectionProbes.count && probeWeights.x < 1.0 && probeWeights.y == 0.0; i++) {
    let weight = probeWeight(i, point.normal);
    if (probeWeights.x == 0.0) {
      nearProbes.x = i;
      probeWeights.x = weight;
    } else {
      nearProbes.y = i;
      probeWeights.y = weight * (1.0 - probeWeights.x);
    }
  }
  return point;
}

fn probeTexel(probe: Probe, direction: vec3f, roughness: f32) -> vec3f {
  let level = f32(textureNumLevels(probeCubes) - 1u) * roughness * (2.0 - roughness);
  // The faces are pictures taken from inside, and WebGPU's cubes are left-handed.
  let light = textureSampleLevel(probeCubes, environmentSampler, direction * vec3f(-1.0, 1.0, 1.0), probe.cube, level);
  return light.rgb * probe.intensity;
}

// Box projection: the direction in which the probe sees the place where the ray meets the box. A rough lobe meets it
// all over, and gains nothing by that.
fn towardsWall(probe: Probe, direction: vec3f, roughness: f32) -> vec3f {
  let start = clamp(vec4f(probedPoint, 1.0) * probe.toBox, -probe.halfSize, probe.halfSize);
  let along = vec4f(direction, 0.0) * probe.toBox;
  let reach = (probe.halfSize - start * sign(along)) / max(abs(along), vec3f(1e-6));
  let wall = probedPoint + direction * min(reach.x, min(reach.y, reach.z));
  return mix(direction, safeNormalize(wall - probe.eye), probe.boxProjection * (1.0 - roughness * roughness));
}

fn reflectProbes(given: vec3f, direction: vec3f, roughness: f32) -> vec3f {
  var light = given;
  for (var i = 0u; i < 2u && probeWeights[i] > 0.0; i++) {
    let probe = reflectionProbes.list[nearProbes[i]];
    light += (probeTexel(probe, towardsWall(probe, safeNormalize(direction), roughness), roughness) - given) * probeWeights[i];
  }
  return max(light, vec3f());
}

fn diffuseProbes(given: vec3f, normal: vec3f) -> vec3f {
  var light = given;
  for (var i = 0u; i < 2u && probeWeights[i] > 0.0; i++) {
    let probe = reflectionProbes.list[nearProbes[i]];
    light += (probeTexel(probe, normal, 1.0) - given) * probeWeights[i] * probe.diffuse;
  }
  return max(light, vec3f());
}
#endif
