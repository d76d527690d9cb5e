// A spark is a vertex: `custom` holds its velocity and its age in seconds.

const LIFE = 4.0;

fn advance(before: Vertex, seconds: f32) -> Vertex {
  var spark = before;
  var velocity = spark.custom.xyz;
  let steps = ceil(seconds * 15.0);
  for (var step = 0.0; step < steps; step += 1.0) {
    let dt = seconds / steps;
    let swirl = vec3f(-spark.position.z, 0.0, spark.position.x) * parameters.swirl / (1.0 + dot(spark.position.xz, spark.position.xz));
    let pull = vec3f(0.0, -6.5, 0.0) + swirl - velocity * 0.25;
    spark.position += (velocity + pull * dt / 2.0) * dt;
    velocity += pull * dt;
    if (spark.position.y < 0.0) {
      // Each spark bounces in its own way, by the numbers that it keeps in its uv.
      spark.position.y *= -0.4;
      velocity = vec3f(velocity.x, 0.0, velocity.z) * 0.8 - vec3f(spark.uv.x * 0.15, 0.4 + spark.uv.y * 0.15, spark.uv.y * 0.15) * velocity.y;
    }
  }
  let age = spark.custom.w + seconds;
  spark.custom = vec4f(velocity, age);
  let cooled = mix(mix(vec3f(1.0, 0.5, 0.12), vec3f(1.0, 0.09, 0.16), smoothstep(0.3, 1.9, age)), vec3f(0.08, 0.25, 1.0), smoothstep(1.9, 3.1, age));
  spark.color = vec4f(cooled, smoothstep(LIFE, LIFE - 0.8, age) * min(0.15 + age, 1.0));
  return spark;
}
