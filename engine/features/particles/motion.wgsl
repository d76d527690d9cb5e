// Moves a particle. Gravity and drag are integrated exactly. Noise and collisions are taken in ticks that count from the
// particle's own birth, so its path is the same at any frame rate.

const TICK = 1.0 / 60.0;
// A longer leap in time takes longer ticks.
const MAX_TICKS = 600.0;

// From the axes that the particle is kept in.
fn toWorldAxes(vector: vec3f) -> vec3f {
  return select(vector, emitter.axes * vector, effects[job.row].isLocal != 0u);
}

fn fromWorldAxes(vector: vec3f) -> vec3f {
  if (effects[job.row].isLocal == 0u) {
    return vector;
  }
  let axes = emitter.axes;
  let volume = determinant(axes);
  let cofactors = mat3x3f(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
  return select(vec3f(), vector * cofactors / volume, volume != 0.0);
}

// Two Arnold-Beltrami-Childress flows. They have no divergence, so particles swirl and do not gather.
fn swirl(point: vec3f, phase: f32) -> vec3f {
  const TILT = mat3x3f(0.0, 0.8, 0.6, -0.8, 0.36, -0.48, -0.6, -0.48, 0.64);
  let wide = point + phase * vec3f(0.7, -1.0, 0.4);
  let fine = TILT * point * 2.13 + phase * vec3f(-1.1, 0.6, 1.3);
  return (sin(wide.zxy) + cos(wide.yzx)) * 0.5 + (sin(fine.zxy) + cos(fine.yzx)) * TILT * 0.29;
}

// Flies for `seconds`, from when it was `since` old.
fn fly(given: Particle, since: f32, seconds: f32) -> Particle {
  let effect = &effects[job.row];
  var particle = given;
  var pull = job.gravity;
  let noise = (*effect).noise;
  if (noise.x > 0.0) {
    let point = emitter.translation + toWorldAxes(particle.position);
    pull += swirl(point * noise.y, (job.time - particle.age + since) * noise.z) * noise.x;
  }
  pull = fromWorldAxes(pull);

  // The way gone for each unit of speed, and of acceleration. With little drag, the series keeps the precision.
  let x = (*effect).drag * seconds;
  let kept = exp(-x);
  let fall = select((x - 1.0 + kept) / max(x * x, 1e-6), 0.5 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x / 120.0)), x < 0.2);
  let glide = select((1.0 - kept) / max(x, 1e-3), 1.0 - x * fall, x < 0.2) * seconds;
  particle.position += particle.velocity * glide + pull * fall * seconds * seconds;
  particle.velocity = particle.velocity * kept + pull * glide;
  if ((*effect).isLocal == 0u) {
    particle = collide(particle, distance(particle.position, given.position));
  }
  return particle;
}

fn advance(given: Particle, age: f32) -> Particle {
  var particle = given;
  particle.age = age;
  let first = floor(given.age / TICK);
  let ticks = floor(age / TICK) - first;
  let isSmooth = effects[job.row].noise.x == 0.0 && !canCollide();
  let count = min(ticks, select(MAX_TICKS, 1.0, isSmooth));
  for (var tick = 0.0; tick < count && isShown(particle); tick += 1.0) {
    particle = fly(particle, (first + tick * ticks / count) * TICK, ticks / count * TICK);
  }
  return particle;
}

// Where it is at its very age. This is drawn, and not kept.
fn betweenTicks(particle: Particle) -> Particle {
  let last = floor(particle.age / TICK) * TICK;
  return fly(particle, last, max(particle.age - last, 0.0));
}
