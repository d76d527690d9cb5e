// A workgroup is a tile of ground, and each thread grows one blade on it. The tiles of each layer (`group.z`) are
// twice as wide as those of the one before, and reach twice as far, so the grass thins out with distance.

const TAU = 6.2832;
// Across and up. A blade is a strip, and a flower is a stem with a diamond on it.
const BLADE = array(vec2f(-1.0, 0.0), vec2f(1.0, 0.0), vec2f(-0.8, 0.55), vec2f(0.8, 0.55), vec2f(0.0, 1.0), vec2f());
const FLOWER = array(vec2f(-0.7, 0.0), vec2f(0.7, 0.0), vec2f(0.0, 0.88), vec2f(2.6, 0.97), vec2f(-2.6, 0.97), vec2f(0.0, 1.0));

fn random(seed: vec3i) -> vec4f {
  var bits = vec4u(bitcast<vec3u>(seed), 1u) * 1664525u + 1013904223u;
  for (var round = 0; round < 2; round++) {
    bits += bits.yzwx * bits.wxyz;
    bits ^= bits >> vec4u(16u);
  }
  return vec4f(bits) / 4294967296.0;
}

fn mesh(group: vec3u, thread: u32) {
  let side = parameters.tileSize * f32(1u << group.z);
  let tile = vec2i(floor(stage.eye.xz / side)) + vec2i(group.xy) - i32(parameters.tiles) / 2;
  let dice = random(vec3i(tile, i32(group.z * 64u + thread)));
  let place = (vec2f(tile) + dice.xy) * side;
  let root = vec3f(place.x, terrainHeight(place), place.y);
  let away = distance(root, stage.eye);
  // Blades shrink away before their layer ends, so none pops.
  let reach = side * (parameters.tiles / 2.0 - 1.0);
  let growth = smoothstep(reach, reach * 0.65, away);
  if (growth <= 0.0 || !inSight(root + vec3f(0.0, 0.4, 0.0), 0.7)) {
    return;
  }

  let lush = 0.5 + 0.5 * sin(place.x * 0.45 + 2.0 * sin(place.y * 0.31)) * sin(place.y * 0.52 + 1.0);
  let isFlower = fract(dice.z * 97.0) < 0.035 * smoothstep(0.5, 0.1, lush) + 0.002;
  let height = mix(0.3, 0.62, lush) * select(mix(0.6, 1.25, dice.z), 1.3, isFlower) * growth;
  let gust = sin(dot(place, vec2f(0.35, 0.2)) - stage.time * 1.9 + sin(place.y * 0.17) * 2.0) * 0.5 + 0.6;
  let flutter = sin(stage.time * 5.0 + dice.w * 40.0) * 0.08;
  let facing = vec3f(cos(dice.w * TAU), 0.0, sin(dice.w * TAU));
  let lean = facing * 0.38 + vec3f(0.85, 0.0, 0.5) * (gust + flutter) * parameters.wind;
  let broadside = normalize(cross(vec3f(0.0, 1.0, 0.0), towardsEye(root)) + facing * 0.6);
  let across = broadside * parameters.tileSize * (0.024 + away * 0.0028);
  let tip = mix(vec3f(0.42, 0.46, 0.07), vec3f(0.13, 0.36, 0.035), lush) * mix(0.75, 1.3, fract(dice.w * 31.0));
  let petal = select(vec3f(0.95, 0.9, 0.8), vec3f(0.9, 0.05, 0.02), fract(dice.x * 53.0) < 0.6);

  let normal = terrainNormal(place) + lean * 0.35;
  let first = thread * 6u;
  for (var i = 0u; i < select(5u, 6u, isFlower); i++) {
    let point = select(BLADE[i], FLOWER[i], isFlower);
    let spine = root + normalize(vec3f(0.0, 1.0, 0.0) + lean * point.y) * height * point.y;
    var vertex = vertexAt(spine + across * point.x);
    vertex.normal = normalize(normal + broadside * sign(point.x) * 0.25);
    let green = mix(tip * vec3f(0.12, 0.2, 0.2), tip, min(point.y + away * 0.012, 1.0));
    vertex.color = vec4f(select(green, petal, isFlower && i > 2u), 1.0);
    setVertex(first + i, vertex);
  }
  if (away > 14.0 && !isFlower) {
    setTriangle(thread * 3u, first, first + 1u, first + 4u);
    return;
  }
  setTriangle(thread * 3u, first, first + 1u, first + 2u);
  setTriangle(thread * 3u + 2u, first + 2u, first + 3u, first + 4u);
  if (isFlower) {
    setTriangle(thread * 3u + 1u, first + 4u, first + 3u, first + 5u);
  } else {
    setTriangle(thread * 3u + 1u, first + 2u, first + 1u, first + 3u);
  }
}
