// One invocation for each particle: it is born or moved on, and leaves a billboard to be drawn.

struct Steps {
  count: u32,
  items: u32,
  list: array<Step>,
}

@group(0) @binding(0) var<storage> steps: Steps;
@group(0) @binding(1) var<storage> runs: array<Run>;
@group(0) @binding(2) var<storage> effects: array<ParticleEffect>;
@group(0) @binding(3) var<storage> instances: array<Instance>;
@group(0) @binding(4) var remainders: texture_2d<f32>;
@group(0) @binding(5) var<storage, read_write> poses: array<Pose>;
@group(0) @binding(6) var<storage, read_write> particles: array<Particle>;
@group(0) @binding(7) var<storage, read_write> billboards: array<ParticleBillboard>;

const TURN = 6.2831853;
const MOST_HALF = 65504.0;

// Where the emitter is, and how it has moved since its last step.
struct Placement {
  axes: mat3x3f,
  lastAxes: mat3x3f,
  translation: vec3f,
  remainder: vec3f,
  moved: vec3f,
}

var<private> job: Step;
var<private> emitter: Placement;
var<private> randomState: u32;

// PCG's output function.
fn scramble(value: u32) -> u32 {
  let state = value * 747796405u + 2891336453u;
  let word = ((state >> ((state >> 28u) + 4u)) ^ state) * 277803737u;
  return (word >> 22u) ^ word;
}

// A particle has a stream for its birth and one for its look, so that the look need not be stored.
fn seedRandom(rank: u32, stream: u32) {
  randomState = scramble(job.newest - rank) ^ scramble(scramble(job.seed) + stream);
}

fn random() -> f32 {
  randomState = scramble(randomState);
  return f32(randomState >> 8u) / 16777216.0;
}

fn randomIn(spread: vec2f) -> f32 {
  return spread.x + (spread.y - spread.x) * random();
}

fn findStep(item: u32) -> Step {
  var low = 0u;
  for (var high = steps.count; high - low > 1u;) {
    let middle = (low + high) / 2u;
    if (steps.list[middle].firstItem <= item) {
      low = middle;
    } else {
      high = middle;
    }
  }
  return steps.list[low];
}

fn place(keepsPose: bool) -> Placement {
  var pose = Pose(instances[job.entity].rows, vec3f());
  if (instances[job.entity].material >= HAS_REMAINDER) {
    pose.remainder = textureLoad(remainders, remainderTexel(job.entity), 0).xyz;
  }
  if (keepsPose) {
    poses[job.pose] = pose;
  }
  var last = pose;
  if (job.hasLastPose != 0u) {
    last = poses[job.pose ^ 1u];
  }
  let now = transpose(pose.rows);
  let then = transpose(last.rows);
  let moved = (now[3] - then[3]) + (pose.remainder - last.remainder);
  return Placement(mat3x3f(now[0], now[1], now[2]), mat3x3f(then[0], then[1], then[2]), now[3], pose.remainder, moved);
}

fn curveAt(share: f32, keys: u32) -> vec3f {
  let along = saturate(share) * f32(keys - 1u);
  return vec3f(floor(along), ceil(along), fract(along));
}

fn billboardOf(particle: Particle, rank: u32) -> ParticleBillboard {
  let effect = &effects[job.row];
  let share = particle.age / abs(particle.lifetime);
  let colorKeys = curveAt(share, (*effect).colorCount);
  let color = clamp(mix((*effect).colors[u32(colorKeys.x)], (*effect).colors[u32(colorKeys.y)], colorKeys.z), vec4f(), vec4f(MOST_HALF));
  let sizeKeys = curveAt(share, (*effect).sizeCount);
  let keys = vec2u(sizeKeys.xy);
  let growth = mix((*effect).sizes[keys.x / 4u][keys.x % 4u], (*effect).sizes[keys.y / 4u][keys.y % 4u], sizeKeys.z);
  let scale = max(length(emitter.axes[0]), max(length(emitter.axes[1]), length(emitter.axes[2])));

  seedRandom(rank, 1u);
  let size = clamp(randomIn((*effect).size) * growth * scale * job.sizeScale, 0.0, MOST_HALF);
  let turns = (randomIn((*effect).angle) + randomIn((*effect).spin) * particle.age) / TURN;
  let frames = (*effect).flipbook.z;
  let fps = (*effect).flipbook.w;
  let firstFrame = u32(random() * frames) * (*effect).randomStart;
  let frame = (firstFrame + u32(select(particle.age * fps, share * frames, fps < 0.0))) % u32(frames);
  let streak = clamp(toWorldAxes(particle.velocity) * (*effect).stretch, vec3f(-MOST_HALF), vec3f(MOST_HALF));
  var extra = vec2u(pack2x16float(streak.xy), pack2x16float(vec2f(streak.z, 0.0)) | (frame << 16u));
  if ((*effect).isTrail != 0u) {
    extra = vec2u(bitcast<u32>(1.0 + share), u32(particle.lifetime < 0.0));
  }
  let sizeAndAngle = pack2x16float(vec2f(size, (turns - round(turns)) * TURN));
  return ParticleBillboard(toWorldAxes(particle.position), sizeAndAngle, vec2u(pack2x16float(color.rg), pack2x16float(color.ba)), extra);
}

// A trail's points outlive their lifetime, as its tail lies between the last that lives and the first that does not.
fn isShown(particle: Particle) -> bool {
  return particle.age < particle.lifetime || effects[job.row].isTrail != 0u;
}

fn updateParticle(rank: u32) -> ParticleBillboard {
  let effect = &effects[job.row];
  let slot = (*effect).start + (job.newestSlot + (*effect).capacity - rank) % (*effect).capacity;
  var particle = particles[slot];
  var age = particle.age + job.elapsed;
  if (rank < job.fresh) {
    particle = emitParticle(rank, &age);
  } else if (!isShown(particle)) {
    return ParticleBillboard();
  } else if ((*effect).isLocal == 0u) {
    particle.position -= emitter.moved;
  }
  particle = advance(particle, age);
  particles[slot] = particle;
  if (isShown(particle)) {
    particle = betweenTicks(particle);
  }
  if (!isShown(particle)) {
    return ParticleBillboard();
  }
  return billboardOf(particle, rank);
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn simulate(@builtin(global_invocation_id) id: vec3u) {
  let item = itemIndex(id);
  if (item >= steps.items) {
    return;
  }
  job = findStep(item);
  let index = item - job.firstItem;
  emitter = place(index == 0u);
  // A trail's first billboard is its head, which lies at the entity.
  let heads = effects[job.row].isTrail;
  var billboard = ParticleBillboard();
  if (index >= heads && index - heads < job.filled) {
    billboard = updateParticle(index - heads);
  } else if (index < heads && job.isAttached != 0u) {
    billboard = billboardOf(Particle(vec3f(), 0.0, vec3f(), 1.0), 0u);
  }
  billboards[effects[job.row].start + index] = billboard;
}
