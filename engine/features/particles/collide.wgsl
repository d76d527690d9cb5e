// Bounces a particle off a floor, a terrain, and what the cameras saw in the last frame.

fn canCollide() -> bool {
#if TERRAIN || DEPTH
  return true;
#else
  return effects[job.row].hasFloor != 0u;
#endif
}

// `depth` is how far it lies behind a surface with this normal.
fn bounce(given: Particle, normal: vec3f, depth: f32) -> Particle {
  let effect = &effects[job.row];
  var particle = given;
  if (depth > 0.0) {
    particle.position += normal * depth;
    let outwards = dot(particle.velocity, normal);
    if (outwards < 0.0) {
      particle.velocity = (particle.velocity - normal * outwards) * (1.0 - (*effect).friction) - normal * outwards * (*effect).bounce;
    }
    particle.lifetime = select(particle.lifetime, 0.0, (*effect).dies != 0u);
  }
  return particle;
}

#if TERRAIN
fn bounceOffTerrain(particle: Particle) -> Particle {
  let point = emitter.translation + (emitter.remainder + particle.position);
  let at = vec2f(dot(terrainGrid.toColumn, vec3f(point.xz, 1.0)), dot(terrainGrid.toRow, vec3f(point.xz, 1.0)));
  let below = terrainHeight(point.xz) - point.y;
  if (below <= 0.0 || any(at < vec2f()) || any(at > terrainGrid.last)) {
    return particle;
  }
  let normal = terrainNormal(point.xz);
  return bounce(particle, normal, below * normal.y);
}
#endif

#if DEPTH
// From the camera's eye, in the world's axes. Its w is the stored depth, which is 0 where nothing was drawn.
fn seenAt(camera: u32, pixel: vec2f) -> vec4f {
  let scissor = depthViews.list[camera].scissor;
  let within = clamp(floor(pixel) + 0.5, scissor.xy + 0.5, scissor.zw - 0.5);
  let stored = textureLoad(lastDepth, vec2u(within), 0);
  let point = depthViews.list[camera].fromPixel * vec4f(within, max(stored, 1e-12), 1.0);
  return vec4f(point.xyz / point.w, stored);
}

// Towards the neighbour that is closer, since the other may lie across a silhouette.
fn slopeAt(camera: u32, pixel: vec2f, centre: vec3f, side: vec2f) -> vec3f {
  let ahead = seenAt(camera, pixel + side).xyz - centre;
  let behind = centre - seenAt(camera, pixel - side).xyz;
  let lengths = vec2f(dot(ahead, ahead), dot(behind, behind));
  return select(behind, ahead, lengths.y == 0.0 || (lengths.x > 0.0 && lengths.x < lengths.y));
}

// One that lies farther behind a surface than it has just `flown` has not gone through, but is passing behind.
fn bounceOffDepth(given: Particle, flown: f32) -> Particle {
  var particle = given;
  for (var camera = 0u; camera < depthViews.count; camera++) {
    let depthView = depthViews.list[camera];
    let point = (emitter.translation - depthView.origin) + (emitter.remainder - depthView.localEye + particle.position);
    let projected = depthView.toPixel * vec4f(point, 1.0);
    let pixel = projected.xy / projected.w;
    if (projected.w <= 0.0 || any(pixel < depthView.scissor.xy) || any(pixel >= depthView.scissor.zw)) {
      continue;
    }
    let surface = seenAt(camera, pixel);
    let across = slopeAt(camera, pixel, surface.xyz, vec2f(1.0, 0.0));
    let down = slopeAt(camera, pixel, surface.xyz, vec2f(0.0, 1.0));
    let area = cross(down, across);
    if (surface.w == 0.0 || dot(area, area) == 0.0) {
      continue;
    }
    let normal = normalize(area);
    let depth = dot(surface.xyz - point, normal);
    if (depth <= flown + min(length(across), length(down))) {
      particle = bounce(particle, normal, depth);
    }
  }
  return particle;
}
#endif

fn collide(given: Particle, flown: f32) -> Particle {
  var particle = given;
  if (effects[job.row].hasFloor != 0u) {
    let floorHeight = (effects[job.row].floor - emitter.translation.y) - emitter.remainder.y;
    particle = bounce(particle, vec3f(0.0, 1.0, 0.0), floorHeight - particle.position.y);
  }
#if TERRAIN
  particle = bounceOffTerrain(particle);
#endif
#if DEPTH
  particle = bounceOffDepth(particle, flown);
#endif
  return particle;
}
