// Where and how a particle starts.

// Even over the part of a sphere, around +Z, whose z is at least `leastCosine`.
fn randomDirection(leastCosine: f32) -> vec3f {
  let z = 1.0 - (1.0 - leastCosine) * random();
  let angle = random() * TURN;
  return vec3f(vec2f(cos(angle), sin(angle)) * sqrt(max(1.0 - z * z, 0.0)), z);
}

fn axesAround(direction: vec3f) -> mat3x3f {
  let across = normalize(cross(direction, select(vec3f(1.0, 0.0, 0.0), vec3f(0.0, 0.0, 1.0), abs(direction.x) > 0.7)));
  return mat3x3f(across, cross(direction, across), direction);
}

// The particle at its birth. Its age by now goes to `age`.
fn emitParticle(rank: u32, age: ptr<function, f32>) -> Particle {
  let effect = &effects[job.row];
  var run = job.firstRun;
  var within = rank;
  for (; within >= runs[run].count && run + 1u < arrayLength(&runs); run++) {
    within -= runs[run].count;
  }
  *age = runs[run].age + f32(within) * runs[run].interval;

  seedRandom(rank, 0u);
  let around = axesAround((*effect).direction);
  let inBox = vec3f(random(), random(), random()) * 2.0 - 1.0;
  let depth = select(max(random(), 1e-9), 1.0, (*effect).isHollow != 0u);
  var outwards = randomDirection(-1.0);
  var position = outwards * pow(depth, 1.0 / 3.0);
  if ((*effect).shape == EMIT_FROM_DISC) {
    outwards = around * vec3f(cos(inBox.x * TURN / 2.0), sin(inBox.x * TURN / 2.0), 0.0);
    position = outwards * sqrt(depth);
  } else if ((*effect).shape == EMIT_FROM_BOX) {
    position = inBox;
    let offset = inBox * (*effect).extent;
    outwards = offset / max(length(offset), 1e-18);
  }
  position *= (*effect).extent;
  let aimed = around * randomDirection((*effect).leastCosine) * randomIn((*effect).speed);
  var velocity = (aimed + outwards * (*effect).radialSpeed) * job.speedScale;

  if ((*effect).isLocal == 0u && job.elapsed > 0.0) {
    // It is born where the emitter then was, so a fast emitter leaves a line and not a puff for each frame.
    let ago = saturate(*age / job.elapsed);
    let axes = emitter.axes + (emitter.lastAxes - emitter.axes) * ago;
    position = axes * position - emitter.moved * ago;
    velocity = axes * velocity + emitter.moved * ((*effect).inheritVelocity / job.elapsed);
  } else if ((*effect).isLocal == 0u) {
    position = emitter.axes * position;
    velocity = emitter.axes * velocity;
  }
  return Particle(position, 0.0, velocity, randomIn((*effect).lifetime) * select(1.0, -1.0, runs[run].interval < 0.0));
}
