// Blends one cell of one copy from its clips. The arithmetic is that of clip.ts and mix.ts.

fn between(a: vec4f, b: vec4f, t: f32, isRotation: bool) -> vec4f {
  if (isRotation && t < 1.0) {
    return slerp(a, b, t);
  }
  return select(mix(a, b, t), b, t >= 1.0);
}

fn sampleTrack(clip: u32, track: u32, time: f32, isRotation: bool) -> vec4f {
  let keys = library[track + TRACK_KEYS];
  let values = track + TRACK_VALUES;
  if (keys == 1u) {
    return vector(values);
  }
  let times = clip + library[track + TRACK_TIMES];
  var key = 0u;
  for (var high = keys - 2u; key < high;) {
    let middle = (key + high + 1u) >> 1u;
    let isBefore = float(times + middle) <= time;
    key = select(key, middle, isBefore);
    high = select(middle - 1u, high, isBefore);
  }
  let start = float(times + key);
  let end = float(times + key + 1u);
  let t = select(saturate((time - start) / max(end - start, 1e-30)), 1.0, time >= end);

  let interpolation = library[track + TRACK_INTERPOLATION];
  if (interpolation == CUBICSPLINE) {
    let at = values + key * 12u + 4u;
    let tangents = vector(at + 4u) * (1.0 - t) - vector(at + 8u) * t;
    let value = mix(vector(at), vector(at + 12u), t * t * (3.0 - 2.0 * t)) + tangents * (end - start) * t * (1.0 - t);
    return select(value, normalize(value), isRotation);
  }
  let at = values + key * 4u;
  return between(vector(at), vector(at + 4u), select(t, f32(time >= end), interpolation == STEP), isRotation);
}

fn addDifference(below: vec4f, value: vec4f, reference: vec4f, isRotation: bool) -> vec4f {
  return select(below + value - reference, product(below, product(conjugate(normalize(reference)), value)), isRotation);
}

fn firstKey(track: u32) -> vec4f {
  return vector(track + TRACK_VALUES + select(0u, 4u, library[track + TRACK_INTERPOLATION] == CUBICSPLINE));
}

fn blendChannel(cell: u32, channel: u32) -> vec4f {
  let isRotation = channel == 1u && library[cellAt(cell) + CELL_IS_NODE] != 0u;
  let rest = vector(cellAt(cell) + CELL_REST + channel * 4u);
  var below = rest;
  var blend = rest;
  let end = overridesAt();
  for (var source = job + JOB_WORDS; source < end; source += SOURCE_WORDS) {
    let flags = jobs[source + SOURCE_FLAGS];
    let clip = jobs[source + SOURCE_CLIP];
    let mask = jobs[source + SOURCE_MASK];
    let offset = library[clip + cell * 3u + channel];
    let weight = jobFloat(source + SOURCE_WEIGHT) * select(float(mask + cell), 1.0, mask == 0u);
    below = select(below, blend, flags >= STARTS_LAYER);
    var value = below;
    if (clip != 0u && offset != 0u && weight > 0.0) {
      value = sampleTrack(clip, clip + offset, jobFloat(source + SOURCE_TIME), isRotation);
      let additive = flags % STARTS_LAYER;
      if (additive != ADDITIVE_NO) {
        value = addDifference(below, value, select(firstKey(clip + offset), rest, additive == ADDITIVE_FROM_REST), isRotation);
      }
      value = between(below, value, weight, isRotation);
    }
    blend = between(blend, value, jobFloat(source + SOURCE_SHARE), isRotation);
  }
  return blend;
}

@compute @workgroup_size(WORKGROUP_SIZE)
fn sampleCells(@builtin(global_invocation_id) id: vec3u) {
  if (!openJob(itemIndex(id) / BLOCK)) {
    return;
  }
  let cell = itemIndex(id) - firstItem;
  // Out of sight, only what leads to an attachment matters.
  let isWanted = jobs[job + JOB_VISIT] + jobs[job + JOB_CONSTRAINTS] != 0u || mountOf(cell) != 0u;
  if (cell >= jobs[job + JOB_CELLS] || !isWanted) {
    return;
  }
  for (var channel = 0u; channel < 3u; channel++) {
    locals[localAt(cell) + channel] = blendChannel(cell, channel);
  }
  for (var i = 0u; i < jobs[job + JOB_OVERRIDES]; i++) {
    let at = overridesAt() + i * OVERRIDE_WORDS;
    let slot = jobs[at + OVERRIDE_SLOT];
    if (slot / 3u == cell) {
      locals[localAt(0u) + slot] = jobVector(at + OVERRIDE_VALUE);
    }
  }
}
