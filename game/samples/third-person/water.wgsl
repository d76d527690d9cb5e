// Water that reads the picture behind it: to refract it, to fade it with depth, and to find its own reflections there.

fn ripple(at: vec2f, wave: vec2f, pace: f32) -> vec2f {
  return normalize(wave) * cos(dot(at, wave) + view.time * pace + 1.5 * sin(dot(at, wave.yx) * 0.37));
}

fn pixelOf(position: vec3f) -> vec2f {
  let clip = view.viewProjection * vec4f(position, 1.0);
  return view.viewport.xy + (0.5 + vec2f(0.5, -0.5) * clip.xy / clip.w) * view.viewport.zw;
}

// How far a point lies behind what the picture shows there.
fn depthBehind(position: vec3f) -> f32 {
  return depthOf(position) - sceneDepth(pixelOf(position));
}

// Follows a ray through the picture. Alpha is 0 where it leaves without a hit, and the sky must stand in.
fn reflection(origin: vec3f, direction: vec3f) -> vec4f {
  var near = 0.0;
  var far = 0.3;
  for (var step = 0; step < 26; step++) {
    let behind = depthBehind(origin + direction * far);
    // Much farther behind, it has passed something thin.
    if (behind > 0.0 && behind < 1.5 * (far - near) + 0.3) {
      for (var halving = 0; halving < 5; halving++) {
        let middle = (near + far) / 2.0;
        let isBehind = depthBehind(origin + direction * middle) > 0.0;
        near = select(middle, near, isBehind);
        far = select(far, middle, isBehind);
      }
      let pixel = pixelOf(origin + direction * far);
      let fromEdge = 0.5 - abs((pixel - view.viewport.xy) / view.viewport.zw - 0.5);
      return vec4f(sceneColor(pixel), smoothstep(0.0, 0.03, fromEdge.y) * smoothstep(-0.01, 0.0, fromEdge.x));
    }
    near = far;
    far = far * 1.17 + 0.2;
  }
  return vec4f();
}

fn surface(given: Surface) -> Surface {
  var point = given;
  let at = point.position.xz;
  let slope = ripple(at, vec2f(1.9, 0.9), 1.3) + ripple(at, vec2f(-1.1, 2.9), 1.7) + ripple(at, vec2f(4.3, -2.5), 2.3);
  point.normal = normalize(vec3f(slope.x, 110.0, slope.y));
  let depth = depthOf(point.position);
  let shore = sceneDepth(point.pixel) - depth;

  // What stands in front of the water must not be bent into it.
  var bent = point.pixel + slope * min(shore, 1.0) * 0.04 * view.viewport.w / depth;
  bent = select(point.pixel, bent, sceneDepth(bent) > depth);
  let through = exp(-max(sceneDepth(bent) - depth, 0.0) * parameters.absorption);

  let fromEye = normalize(point.position - view.eye);
  let fresnel = mix(0.12, 1.0, pow(1.0 - saturate(-dot(fromEye, point.normal)), 3.0)) * saturate(shore * 4.0);
  let mirrored = reflection(point.position, reflect(fromEye, point.normal));
  let foam = 0.35 * (1.0 - smoothstep(0.05, 0.3, shore + 0.05 * slope.x));

  point.color = vec4f(parameters.murk.rgb * (1.0 - through.g) * (1.0 - fresnel) + foam, 1.0);
  point.emissive = mix(sceneColor(bent) * through, mirrored.rgb * mirrored.a, fresnel) * (1.0 - foam);
  // The material reflects the sky by itself, but not where something else is in the way.
  point.occlusion = 1.0 - mirrored.a;
  return point;
}
