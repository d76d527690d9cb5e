// The invocations share this frame's new sparks. `alive` is the count that the GPU wrote in the last one.

override INVOCATIONS_IN_ALL: u32;
override CAPACITY: u32;
const JETS = 5u;

fn random(seed: u32) -> vec3f {
  var bits = vec3u(seed, bitcast<u32>(stage.time), 7u) * 1664525u + 1013904223u;
  for (var round = 0; round < 2; round++) {
    bits += bits.yzx * bits.zxy;
    bits ^= bits >> vec3u(16u);
  }
  return vec3f(bits) / 2147483648.0 - 1.0;
}

fn primitive(input: Primitive) {
  // An empty fountain starts as if it had been running for a while.
  let span = select(stage.delta, LIFE, alive == 0u);
  let count = min(u32(f32(CAPACITY) * parameters.flow * span / LIFE), CAPACITY - alive);
  for (var i = input.invocation; i < count; i += INVOCATIONS_IN_ALL) {
    let age = span * f32(i) / f32(count);
    let born = stage.time - age;
    let heading = f32(i % JETS) / f32(JETS) * 6.2832 + born * 1.1;
    let spread = 1.9 + 0.6 * sin(born * 1.3);
    let dice = random(i);
    var spark = input.vertices[0];
    spark.uv = random(i + CAPACITY).xy;
    let scatter = normalize(dice) * pow(abs(spark.uv.x * spark.uv.y), 1.2) * 1.1;
    spark.custom = vec4f(vec3f(cos(heading) * spread, 8.2, sin(heading) * spread) + scatter, 0.0);
    emitVertex(advance(spark, age));
  }
}
