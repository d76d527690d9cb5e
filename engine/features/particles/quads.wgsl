// Makes an emitter's quads from the billboards that the simulation left. It runs for each view, so each sees them turned
// towards itself, and in its own order.

#if SHADED || SHOWS_PARTICLES
fn particleColor(billboard: ParticleBillboard) -> vec4f {
  return vec4f(unpack2x16float(billboard.color.x), unpack2x16float(billboard.color.y));
}

fn towardsViewer(position: vec3f) -> vec3f {
  return select(safeNormalize(view.localEye - position), -view.forward, view.orthographic != 0u);
}

#if RIBBON
// From 0 to 1 while it lives, and below 0 where there is no point.
fn shareOfLife(index: u32) -> f32 {
  return bitcast<f32>(particleBillboards[index].extra.x) - 1.0;
}

fn joinsOlder(index: u32) -> bool {
  return shareOfLife(index) >= 0.0 && shareOfLife(index + 1u) >= 0.0 && particleBillboards[index].extra.y == 0u;
}

// Quad k joins points k and k + 1. Neighbours share an edge, which lies across the way between the points around it.
fn placeCorner(given: Placed, row: u32, quad: u32, corner: vec2f, origin: vec3f) -> Placed {
  var placed = given;
  let start = particleEffects[row].start;
  let newer = start + quad;
  if (!joinsOlder(newer) || shareOfLife(newer) >= 1.0) {
    return placed;
  }
  let index = newer + u32(corner.x > 0.0);
  let before = select(index, index - 1u, index > start && joinsOlder(index - 1u));
  let way = particleBillboards[before].position - particleBillboards[index + u32(joinsOlder(index))].position;
  let point = particleBillboards[index];
  // The tail slides up its last quad, and does not drop it at once.
  let life = shareOfLife(index);
  let kept = select(1.0, (1.0 - shareOfLife(newer)) / (life - shareOfLife(newer)), life > 1.0);
  let centre = origin + mix(particleBillboards[newer].position, point.position, kept);
  let toEye = towardsViewer(centre);
  let side = safeNormalize(cross(way, toEye)) * corner.y;
  placed.position = centre + side * unpack2x16float(point.sizeAndAngle).x * 0.5;
  placed.normal = toEye + side;
  placed.color = particleColor(point);
  placed.uvs = vec4f(min(life, 1.0), 0.5 - 0.5 * corner.y, particleEffects[row].softness, 0.0);
  placed.custom = vec4f(0.0, corner.y, 0.0, 0.0);
  placed.clip = view.localToClip * vec4f(placed.position, 1.0);
  return placed;
}
#else
// The columns point right, up, and at the viewer.
fn particleAxes(facing: u32) -> mat3x3f {
  let toWorld = transpose(view.worldToView);
  var up = toWorld[1].xyz;
  var back = toWorld[2].xyz;
  if (facing == PARTICLE_FACES_FLAT) {
    up = vec3f(0.0, 0.0, -1.0);
    back = vec3f(0.0, 1.0, 0.0);
  } else if (facing == PARTICLE_FACES_UPRIGHT) {
    back = normalize(select(back, -up * sign(back.y), dot(back.xz, back.xz) < 1e-8) * vec3f(1.0, 0.0, 1.0));
    up = vec3f(0.0, 1.0, 0.0);
  } else if (dot(cross(toWorld[0].xyz, up), back) < 0.0 && up.y < 0.0) {
    // A mirror in the floor has turned the view over, and must show the particle so.
    up = -up;
  }
  return mat3x3f(cross(up, back), up, back);
}

fn placeCorner(given: Placed, row: u32, quad: u32, corner: vec2f, origin: vec3f) -> Placed {
  var placed = given;
  let effect = &particleEffects[row];
  var rank = quad;
#if SHADED
  if ((*effect).isSorted != 0u) {
    // The order is stale for an emitter that has no particles, and must then not lead to another's.
    rank = min(particleOrders[particleOrders[view.id] + (*effect).orderStart + quad], (*effect).capacity);
  }
#endif
  let billboard = particleBillboards[(*effect).start + rank];
  let size = unpack2x16float(billboard.sizeAndAngle).x;
  if (size == 0.0) {
    return placed;
  }
  var centre = origin + billboard.position;
  var axes = particleAxes((*effect).facing);
  let angle = unpack2x16float(billboard.sizeAndAngle).y;
  let turned = mat2x2f(cos(angle), sin(angle), -sin(angle), cos(angle)) * corner;
  let reach = turned * size * 0.5;
  let streak = vec3f(unpack2x16float(billboard.extra.x), unpack2x16float(billboard.extra.y).x);
  let toEye = towardsViewer(centre);
  let seen = streak - toEye * dot(streak, toEye);
  if (dot(seen, seen) > 1e-12) {
    axes = mat3x3f(cross(normalize(seen), toEye), normalize(seen), toEye);
    centre -= select(streak, vec3f(), corner.y > 0.0);
  }
  placed.position = centre + axes * vec3f(reach, 0.0);
  // It is lit as a ball, unless it lies on the ground.
  placed.normal = axes * vec3f(select(turned, vec2f(), (*effect).facing == PARTICLE_FACES_FLAT), 0.7);
  placed.color = particleColor(billboard);
  var uv = corner * vec2f(0.5, -0.5) + 0.5;
#if MESH_TILES
  let grid = (*effect).flipbook.xy;
  let frame = billboard.extra.y >> 16u;
  let tile = vec2f(vec2u(frame % u32(grid.x), frame / u32(grid.x)));
  uv = (tile + uv) / grid;
  placed.custom = vec4f(tile, tile + 1.0) / grid.xyxy;
#else
  placed.custom = vec4f(corner, 0.0, 0.0);
#endif
  placed.uvs = vec4f(uv, (*effect).softness, 0.0);
  placed.clip = view.localToClip * vec4f(placed.position, 1.0);
  return placed;
}
#endif
#endif

// Particles have only colour: they are not picked, outlined or capped.
fn placeParticle(given: Placed, draw: DrawInput, origin: VertexOrigin) -> Placed {
  var placed = given;
  placed.clip = OUT_OF_SIGHT;
#if SHADED || SHOWS_PARTICLES
  let corner = vec2f(f32(origin.index & 1u) * 2.0 - 1.0, 1.0 - f32(origin.index & 2u));
  placed = placeCorner(placed, u32(meshData(origin.entity).x), origin.index / 4u, corner, localTranslation(origin.entity));
#endif
  return placed;
}

#if LIT
// A mirror or a negative scale changes which side counts as the front, but not which side is seen.
fn faceParticle(given: Surface, in: Varyings) -> Surface {
  var point = given;
  point.normal = safeNormalize(in.normal);
  return point;
}
#endif
