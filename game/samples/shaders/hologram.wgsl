// A full pipeline: both stages are the game's own.

struct Between {
  @builtin(position) clip: vec4f,
  @location(0) position: vec3f,
  @location(1) normal: vec3f,
}

@vertex
fn project(draw: DrawInput) -> Between {
  let vertex = fetchVertex(draw);
  let model = modelMatrix(vertex.entity);
  var world = model * vec4f(vertex.position, 1.0);
  world.x += 0.08 * pow(abs(sin(world.y * 1.5 - view.time * 1.3)), 40.0);
  return Between(view.viewProjection * world, world.xyz, (model * vec4f(vertex.normal, 0.0)).xyz);
}

@fragment
fn glow(in: Between) -> @location(0) vec4f {
  let rim = pow(1.0 - abs(dot(normalize(in.normal), normalize(view.eye - in.position))), 2.5);
  let lines = 0.6 + 0.4 * sin(in.position.y * 70.0 - view.time * 6.0);
  return vec4f(pipelineParameters.color * (0.1 + 1.3 * rim) * lines, 1.0);
}
