// A sum of Gerstner waves. Each of `parameters.waves` is a direction, a wave number and a height.

struct Swell {
  offset: vec3f,
  normal: vec3f,
}

// Waves shorter than `shortest` fade out.
fn swellAt(place: vec2f, count: u32, shortest: f32) -> Swell {
  var swell = Swell(vec3f(), vec3f(0.0, 1.0, 0.0));
  for (var i = 0u; i < count; i++) {
    let wave = parameters.waves[i];
    let height = wave.w * saturate(6.283 / (wave.z * shortest) - 1.0);
    // Bending the crests hides that there are so few waves.
    let bend = 0.9 * sin(0.23 * wave.z * (place.x * wave.y - place.y * wave.x) + f32(i));
    let phase = wave.z * dot(wave.xy, place) - sqrt(9.8 * wave.z) * view.time * 0.7 + bend;
    let turn = vec2f(cos(phase), sin(phase)) * height;
    swell.offset += vec3f(wave.x * turn.x, turn.y, wave.y * turn.x);
    swell.normal -= vec3f(wave.x * turn.x, turn.y, wave.y * turn.x) * wave.z;
  }
  return swell;
}
